"""The encoder of Jo et al. (2020). Its decoder is the panel.

The paper gives 8 convolutions of dilation 3, 4 max-pools with a total stride of 96, ReLU, a final sigmoid and about
108K parameters. The widths and the places of the pools are ours.
"""

import torch
from torch import Tensor, nn

from ldnet.base.errors import InputError
from ldnet.base.schema import Section
from ldnet.display.panel import Panel

STRIDE = 96
# Each layer's width, and the pool after it. Other widths than multiples of 16 gave NaN gradients in bfloat16 on a CPU.
_LAYERS = ((16, 4), (16, 4), (48, 1), (48, 2), (48, 1), (64, 1), (48, 3))
_MAX_ZONES = 4096


class JoArchitecture(Section):
    """It has no settings."""


class JoNetwork(nn.Module):
    def __init__(self, architecture: JoArchitecture, panel: Panel) -> None:
        super().__init__()
        self.architecture, self.grid = architecture, panel.grid_for("cnn")
        if panel.led_count > _MAX_ZONES:
            raise InputError(
                f"cnn reads {STRIDE}×{STRIDE} pixels a zone, too many past {_MAX_ZONES:,} zones. Use ldnet."
            )
        layers: list[nn.Module] = []
        before = 3
        for width, pool in _LAYERS:  # pooling first gives the same result as ReLU first, with less work
            layers += [_convolution(before, width, 1.0), *([nn.MaxPool2d(pool)] if pool > 1 else []), nn.ReLU()]
            before = width
        self.layers = nn.Sequential(*layers, _convolution(before, 1, 0.1))

    def forward(self, image: Tensor, grid: tuple[int, int] | None = None) -> Tensor:
        """(N, 3, H, W) signal to duties on the panel's grid, or a crop's. Zones are resampled to 96×96 pixels."""
        size = tuple(STRIDE * count for count in grid or self.grid)
        return self.encode(
            image if image.shape[-2:] == size else nn.functional.interpolate(image, size, mode="bilinear")
        )

    def encode(self, image: Tensor) -> Tensor:
        if not torch.compiler.is_exporting():
            image = image.contiguous(memory_format=torch.channels_last)
        return (self.layers(image - 0.5).float() + 1).sigmoid().flatten(1)


def _convolution(before: int, after: int, gain: float) -> nn.Conv2d:
    """It starts mostly as a 1×1 convolution, so that each zone begins by reading its own pixels."""
    layer = nn.Conv2d(before, after, 3, padding=3, dilation=3)
    taps = torch.full((3, 3), 0.12)
    taps[1, 1] = 0.9
    with torch.no_grad():
        layer.weight.normal_(0, gain * (2 / before) ** 0.5).mul_(taps)
    nn.init.zeros_(layer.get_parameter("bias"))
    return layer
