"""The ldnet network: a small CNN guesses the duties, and a few learned steps refine them.

Each step reads how the present duties fare on the panel model, updates a memory for each zone, and blends a Newton
step, the floor's pull, momentum and a free term. The panel enters only through `Sensors`, so the weights have the same
shapes for every grid.
"""

from typing import Annotated, Any

import torch
from pydantic import Field
from torch import Tensor, nn

from ldnet.base.errors import InputError
from ldnet.base.schema import Section
from ldnet.display.panel import Panel
from ldnet.networks.sensors import CONTENT_READINGS, ERROR_READINGS, FLOOR_READINGS, Sensors, squash

GUARD_ROUNDS = 2
"""The network learns to end so close to the floor that the guard needs no more."""

_OWN_READINGS = 3


class Architecture(Section):
    width: Annotated[int, Field(ge=4, le=256)]
    steps: Annotated[int, Field(ge=1, le=32)]


class UnrolledNetwork(nn.Module):
    def __init__(self, architecture: Architecture, panel: Panel) -> None:
        super().__init__()
        if panel.grid is None:
            raise InputError(
                f"ldnet needs LEDs on a grid, and those of panel '{panel.name}' are not. Use solver or ssc."
            )
        self.architecture, self.grid, self.driver = architecture, panel.grid, panel.driver
        self.sensors = Sensors(panel)
        width = architecture.width
        self.guess = nn.Sequential(
            nn.Conv2d(CONTENT_READINGS + FLOOR_READINGS + 2, width, 1),
            nn.ReLU(),
            nn.Conv2d(width, width, 3, padding=1),
            nn.ReLU(),
            nn.Conv2d(width, width, 3, padding=1),
        )
        self.first = _head(width, 1)
        self.steps = nn.ModuleList(_Step(width) for _ in range(architecture.steps))

    def forward(
        self, histograms: Tensor, targets: Tensor | None, power_weight: Tensor, splines: Tensor | None = None
    ) -> Tensor:
        """(N, L) duties before the guard, from the cells' histograms, the guard's targets and (N,) weights."""
        with torch.autocast(histograms.device.type, enabled=False):  # the physics stays in float32
            splines = self.sensors.error.splines(histograms) if splines is None else splines
            content = self.sensors.content(histograms)
            still = torch.zeros_like(content[:, :1])
            no_floor = still.expand(-1, FLOOR_READINGS, -1, -1), still
            asked = no_floor[0] if targets is None else self.sensors.of_floor(targets, still)[0]
        price = (1 + power_weight * 1e5).log()[:, None, None, None] / 4 + still
        memory = self.guess(_laid_out([content, asked, price, still + 1]))
        lower, upper = (limit.reshape(self.grid) for limit in (self.driver.lower, self.driver.upper))
        leds, change = lower + (upper - lower) * self.first(memory).float().sigmoid(), still

        for step in self.steps:
            with torch.autocast(histograms.device.type, enabled=False):
                error, newton = self.sensors.of_error(splines, leds, power_weight)
                floor, pull = no_floor if targets is None else self.sensors.of_floor(targets, leds)
            reach = (leds + 0.02).sqrt()
            memory, gains = step(memory, _laid_out([error, floor, 2 * leds - 1, reach, squash(8 * change)]))
            moves = torch.cat([newton, pull, change, 0.25 * reach], 1)
            moved = _clamp(leds + (gains * moves).sum(1, keepdim=True), lower, upper)
            leds, change = self.driver.coupled(moved.flatten(1)).reshape(moved.shape), moved - leds
        return leds.flatten(1)


class _Step(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.read = nn.Conv2d(ERROR_READINGS + FLOOR_READINGS + _OWN_READINGS, width, 1)
        self.think = nn.Sequential(nn.Conv2d(width, width, 3, padding=1), nn.ReLU(), nn.Conv2d(width, width, 1))
        self.act = _head(width, 4)
        with torch.no_grad():
            self.act.get_parameter("bias").copy_(torch.tensor([0.5, 0.5, 0.2, 0.0]))

    def forward(self, memory: Tensor, readings: Tensor) -> tuple[Tensor, Tensor]:
        memory = memory + self.read(readings)
        memory = memory + self.think(memory)
        return memory, self.act(memory).float()


def _head(width: int, outputs: int) -> nn.Conv2d:
    layer = nn.Conv2d(width, outputs, 1)
    nn.init.zeros_(layer.weight)
    return layer


def _laid_out(maps: list[Tensor]) -> Tensor:
    joined = torch.cat(maps, 1)
    return joined if torch.compiler.is_exporting() else joined.contiguous(memory_format=torch.channels_last)


def _clamp(values: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
    if values.requires_grad and not torch.compiler.is_exporting():
        return _Clamp.apply(values, lower, upper)
    return torch.minimum(torch.maximum(values, lower), upper)


class _Clamp(torch.autograd.Function):
    """Outside the range, only gradients that lead back into it pass."""

    @staticmethod
    def forward(context: Any, values: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        clamped = values.clamp(lower, upper)
        context.save_for_backward(values - clamped)
        return clamped

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        (excess,) = context.saved_tensors
        return gradient * torch.where(excess == 0, 1.0, 0.1 * (excess * gradient > 0)), None, None
