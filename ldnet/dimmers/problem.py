"""One frame's optimisation problem, as the smooth function that L-BFGS-B sees."""

from typing import Any

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from ldnet.constraints.guard import Guard
from ldnet.display.cell_error import CellError
from ldnet.display.panel import Panel
from ldnet.display.pixel_error import pixel_error
from ldnet.display.spread import Spread
from ldnet.losses.goal import Goal

_NEGLIGIBLE = 1e-10  # an MSE of 100 dB


class Problem:
    """The augmented Lagrangian over the duties of the driver's channels, divided by a recent value of the objective.

    `floor` is the guard with its (1, y, x) targets. `options` gives the goal and `max_power`.
    """

    def __init__(
        self,
        panel: Panel,
        spread: Spread,
        error: CellError,
        splines: Tensor,
        options: Any,
        floor: tuple[Guard, Tensor] | None,
    ) -> None:
        driver, count = panel.driver, panel.led_count
        self.panel, self.spread, self.error, self.splines, self.floor = panel, spread, error, splines, floor
        self.lower, self.upper = (limit.cpu().double().numpy() for limit in (driver.lower, driver.upper))
        self.goal = Goal.of(options)
        self.power_per_duty = np.full(count, driver.boost / driver.present_count)
        self.image: Tensor | None = None
        """Once this is set, the error is taken on its pixels and no longer on the cells."""

        self.rows, self.least = driver.ratio_matrix(), np.zeros(len(driver.pairs))
        """Besides the floor, rows · duties ≥ least."""
        if options.max_power is not None:
            weight = np.sqrt(count)  # gives the row about the length of the others
            self.rows = sparse.vstack([self.rows, -weight * self.power_per_duty[None]], format="csr")
            self.least = np.append(self.least, -weight * options.max_power)
        self.row_multipliers = np.zeros(len(self.least))
        self.floor_multipliers = splines.new_zeros(())
        self.scale, self.stiffness = 1.0, 30 / count

    def __call__(self, channels: np.ndarray) -> tuple[float, np.ndarray]:
        leds = channels[self.panel.driver.channels]
        value, gradient = self.objective(leds)
        value, gradient = value / self.scale, gradient / self.scale
        if self.floor or len(self.least):
            corners, rows = self._pressures(leds)
            value += (float(corners.cpu().square().sum(dtype=torch.float64)) + rows @ rows) * self.stiffness / 2
            gradient -= self._pull(corners, rows) * self.stiffness
        return value, self._per_channel(gradient)

    def objective(self, leds: np.ndarray) -> tuple[float, np.ndarray]:
        """The goal's cost, and its gradient."""
        if self.image is None:
            boost = self.panel.driver.boost
            values, slope, _ = self.error(self.splines, self.spread(self._tensor(leds * boost)))
            value, gradient = (
                float(values.cpu().mean(dtype=torch.float64)),
                self.spread.adjoint(slope) * (boost / slope.numel()),
            )
        else:
            value, gradient = pixel_error(self.panel, self.image, self._tensor(leds))
        value, power = max(value, 0.0), float(self.power_per_duty @ leds)
        slope = gradient[0].cpu().numpy() + self.goal.price(value) * self.power_per_duty
        return self.goal.cost(value, power), slope * self.goal.slope(value, power)

    def lower_bound(self, channels: np.ndarray) -> float:
        """If the problem is convex, no feasible duties score below the least of the Lagrangian's tangent plane here."""
        leds = channels[self.panel.driver.channels]
        value, gradient = self.objective(leds)
        unit = self.stiffness * self.scale
        corners, rows = self._lacks(leds)
        value += unit * (float((self.floor_multipliers * corners).sum()) + self.row_multipliers @ rows)
        slope = self._per_channel(gradient - unit * self._pull(self.floor_multipliers, self.row_multipliers))
        return value + float(slope @ (np.where(slope > 0, self.lower, self.upper) - channels))

    def rescale(self, channels: np.ndarray) -> float:
        """Make the objective about 1 here, so that tolerances are relative, and return its value."""
        scale = max(self.objective(channels[self.panel.driver.channels])[0], _NEGLIGIBLE)
        self.floor_multipliers = self.floor_multipliers * (self.scale / scale)
        self.row_multipliers *= self.scale / scale
        self.scale = scale
        return scale

    def update_multipliers(self, channels: np.ndarray) -> float:
        """One step of the method of multipliers. Returns the most that any constraint lacks."""
        leds = channels[self.panel.driver.channels]
        corners, rows = self._pressures(leds)
        self.floor_multipliers, self.row_multipliers, self.stiffness = corners / 3, rows / 3, self.stiffness * 3
        corners, rows = self._lacks(leds)
        return max(float(corners.max()), float(rows.max(initial=0)))

    def _lacks(self, leds: np.ndarray) -> tuple[Tensor, np.ndarray]:
        corners = (
            self.floor[1] - torch.cat(self.floor[0].lights(self._tensor(leds)))
            if self.floor
            else self.splines.new_zeros(())
        )
        return corners, self.least - self.rows @ leds

    def _pressures(self, leds: np.ndarray) -> tuple[Tensor, np.ndarray]:
        """Multipliers are held in units of the stiffness, so they add to the lack."""
        corners, rows = self._lacks(leds)
        return (corners + self.floor_multipliers).relu(), (rows + self.row_multipliers).clip(0)

    def _pull(self, corners: Tensor, rows: np.ndarray) -> np.ndarray:
        pull = rows @ self.rows if len(rows) else np.zeros(len(self.lower))
        if self.floor:
            spreads: Any = self.floor[0].spreads
            for spread, pressure in zip(spreads, corners.split(1), strict=False):
                pull = pull + spread.adjoint(pressure)[0].cpu().numpy() * self.panel.driver.boost
        return pull

    def _per_channel(self, gradient: np.ndarray) -> np.ndarray:
        return np.bincount(self.panel.driver.channels, gradient, len(gradient))

    def _tensor(self, leds: np.ndarray) -> Tensor:
        return torch.tensor(leds[None], dtype=torch.float32, device=self.splines.device)
