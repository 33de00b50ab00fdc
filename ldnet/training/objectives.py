"""What each network minimises. None needs labels: the panel model scores the duties."""

import math

import torch
from torch import Tensor, nn

from ldnet.constraints.guard import Guard
from ldnet.constraints.limits import LimitOptions, Limits
from ldnet.dimmers.module import module_duties
from ldnet.display.cell_error import CellError
from ldnet.display.condenser import HistogramCondenser, cell_centres
from ldnet.display.panel import Panel
from ldnet.display.precision import without_autocast
from ldnet.networks.features import LEVELS
from ldnet.networks.jo import JoNetwork
from ldnet.networks.unrolled import GUARD_ROUNDS, UnrolledNetwork
from ldnet.training.settings import GoalSettings


class PixelObjective(nn.Module):
    """Jo's autoencoder: the error of the image that the panel shows, plus the panel's own price of power."""

    def __init__(self, network: JoNetwork, panel: Panel) -> None:
        super().__init__()
        self.network, self.panel = network, panel

    def forward(self, image: Tensor, rng: torch.Generator | None) -> Tensor:
        leds = self.network(image, self.panel.grid)
        with without_autocast():
            error = nn.functional.mse_loss(self.panel(image, leds), image, reduction="none").mean((1, 2, 3))
            return error + self.panel.spec.defaults.power_weight * self.panel.driver.power(leds)


class ModuleObjective(nn.Module):
    """A user's module, which reads pixels. Its duties pass the guard and are scored on cells, which costs far less."""

    def __init__(self, network: nn.Module, panel: Panel) -> None:
        super().__init__()
        self.network, self.panel = network, panel
        self.limits = Limits(panel, LimitOptions(floor=panel.spec.defaults.floor))
        self.histograms, self.spread = HistogramCondenser(panel, LEVELS), panel.spread.at(cell_centres(panel))
        self.error = CellError(panel, LEVELS, darkest=2e-5)

    def forward(self, image: Tensor, rng: torch.Generator | None) -> Tensor:
        leds, driver = module_duties(self.network, image, self.panel), self.panel.driver
        with without_autocast():
            leds = self.limits(leds, image, self.limits.targets(image))
            splines = self.error.splines(self.histograms(image))
            error = self.error(splines, self.spread(driver.emitted(leds))).value.mean((1, 2))
            return error.relu() + self.panel.spec.defaults.power_weight * driver.power(leds)


class CellObjective(nn.Module):
    """MSE + power_weight × power on the cells, after the guard, so the network pays for what the guard must add."""

    def __init__(self, network: UnrolledNetwork, panel: Panel, goals: GoalSettings) -> None:
        super().__init__()
        self.network, self.goals, self.defaults = network, goals, panel.spec.defaults
        self.guard, self.spread = Guard(panel), panel.spread.at(cell_centres(panel))
        self.error = CellError(panel, LEVELS, darkest=2e-5)

    def forward(self, cells: tuple[Tensor, Tensor], rng: torch.Generator | None) -> Tensor:
        """With `rng` the weight and floor are drawn anew; without, they are the panel's defaults."""
        histograms, peaks = cells
        power_weight, floor = (each.to(peaks.device) for each in self._goals(len(peaks), rng))
        with without_autocast():
            targets = self.guard.targets(self.guard.asked(peaks, floor[:, None, None])) if floor.any() else None
            splines = self.error.splines(histograms)
        leds = self.network(histograms, targets, power_weight, splines)
        with without_autocast():
            driver = self.guard.driver
            leds = driver.limit(leds) if targets is None else self.guard(leds, targets, GUARD_ROUNDS)
            error = self.error(splines, self.spread(driver.emitted(leds))).value.mean((1, 2))
            return error.relu() + power_weight * driver.power(leds)

    def _goals(self, count: int, rng: torch.Generator | None) -> tuple[Tensor, Tensor]:
        power_weight, floor = (
            torch.full((count,), self.defaults.power_weight),
            torch.full((count,), self.defaults.floor),
        )
        if rng is None:
            return power_weight, floor
        default, floored = torch.rand(2, generator=rng).tolist()  # drawn per batch: one without a floor is cheaper
        if default < self.goals.default_share:
            return power_weight, floor
        weight, weighted, level = torch.rand(3, count, generator=rng)
        (least, most), (low, high) = map(math.log, self.goals.power_weights), self.goals.floors
        return (least + weight * (most - least)).exp() * (weighted < 0.85), (high - level**2 * (high - low)) * (
            floored < 0.6
        )
