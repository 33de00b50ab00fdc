"""What the ldnet network is told, zone by zone: the frame's content, and how its present duties fare on the panel.

Readings are bounded and free of the error's scale, so one set of weights suits bright and dark frames, and INT8.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ldnet.display.cell_error import CellError
from ldnet.display.condenser import cell_centres, patch_corners
from ldnet.display.grids import BlockMax, Constants, Points, block_members, centres
from ldnet.display.panel import Panel
from ldnet.display.spread import Spread

LEVELS = 48
CONTENT_READINGS, ERROR_READINGS, FLOOR_READINGS = LEVELS // 2, 9, 6

_POOL = 4  # the guard's corners that are pooled along each axis


class Reading(NamedTuple):
    features: Tensor
    """(N, readings, zones down, zones across)."""
    step: Tensor
    """(N, 1, zones down, zones across) change of duty that a classic method would make."""


class Sensors(Constants):
    def __init__(self, panel: Panel) -> None:
        super().__init__()
        assert panel.grid
        self.boost = panel.driver.boost
        self.error = CellError(panel, LEVELS, darkest=2e-3)
        self.cells = _Zoning(panel, cell_centres(panel))
        corners = patch_corners(panel)
        self.corners = panel.spread.sketch(corners)
        self.blocks = _Zoning(panel, (_block_centres(corners[0]), _block_centres(corners[1])))
        self.above = self.constant(np.arange(LEVELS)[:, None] > np.arange(0, LEVELS, 2))

    def content(self, histograms: Tensor) -> Tensor:
        """The share of each zone's sub-pixels above every other level, stretched so that a few bright ones show."""
        shares = self.cells.mean(histograms.permute(0, 3, 1, 2)).permute(0, 2, 3, 1) @ self.above.to(histograms.dtype)
        return (shares + 1e-4).sqrt().sqrt().permute(0, 3, 1, 2) * 2 - 1

    def of_error(self, splines: Tensor, leds: Tensor, power_weight: Tensor) -> Reading:
        """The objective's gradient and curvature for each LED, and a damped Newton step."""
        backlight = self.cells.spread(leds.flatten(1) * self.boost)
        value, slope, curvature = self.error(splines, backlight)
        price = power_weight[:, None, None, None]
        objective = value[:, None].mean((2, 3), keepdim=True).relu() + price * leds.mean((2, 3), keepdim=True) + 1e-7
        gradient, tension, bend, light = self.cells.seen(
            torch.stack([slope, slope.abs(), curvature, backlight], 1)
        ).split(1, 1)
        gradient, tension = gradient + price, tension.relu() + price + 0.01 * objective
        step = -gradient / (bend.relu() * self.boost + 2 * tension)
        features = [
            gradient / tension,
            squash(gradient / objective),
            squash((self.cells.mean(slope[:, None]) + price) / tension),
            squash(8 * step),
            squash(64 * step),
            (tension / objective).log() / 4,
            ((bend.relu() + tension) / objective).log() / 4,
            price / tension,
            (light.relu() + 0.01).sqrt(),
        ]
        return Reading(torch.cat(features, 1), step)

    def of_floor(self, targets: Tensor, leds: Tensor) -> Reading:
        """How much light the floor lacks or has to spare around each LED. All is zero where it asks for nothing."""
        lack = targets - self.corners(leds.flatten(1) * self.boost)
        lack = functional.max_pool2d(lack[:, None], _POOL, ceil_mode=True).clamp_min(-0.5)
        short, near = lack.relu(), (1 + lack * 16).clamp(0, 1)
        mean, square, tight = self.blocks.seen(torch.cat([short, short * short, near * near], 1)).relu().split(1, 1)
        worst = self.blocks.worst(lack)
        step = square / (mean + 1e-3)
        features = [
            2 * worst + 1,
            squash(16 * worst) - _squashed(-8),
            squash(64 * worst.relu()),
            squash(32 * step),
            squash(256 * mean),
            squash(8 * tight),
        ]
        return Reading(torch.cat(features, 1), step)


def squash(values: Tensor) -> Tensor:
    return values / (1 + values.abs())


def _squashed(value: float) -> float:
    return value / (1 + abs(value))


class _Zoning(Constants):
    """Three ways from (N, maps, y, x) values on a grid of points to the zones."""

    def __init__(self, panel: Panel, points: Points) -> None:
        super().__init__()
        assert panel.grid
        self.grid = panel.grid
        self.spread: Spread = panel.spread.sketch(points)
        self.weights = self.constant(
            1 / self.spread.adjoint(panel.leakage.new_ones(1, *self.spread.shape)).clamp_min(1e-6)
        )
        down, across = (_members(*each) for each in zip(points, (panel.height, panel.width), panel.grid, strict=True))
        self.worst = BlockMax(down, across)
        self.down, self.across = (
            self.constant(_averaging(down, len(points[0]))),
            self.constant(_averaging(across, len(points[1])).T),
        )

    def seen(self, values: Tensor) -> Tensor:
        """The mean with each LED's influence as weights."""
        return (self.spread.adjoint(values.flatten(0, 1)) * self.weights).reshape(-1, values.shape[1], *self.grid)

    def mean(self, values: Tensor) -> Tensor:
        return self.down @ values @ self.across


def _members(points: np.ndarray, length: int, zones: int) -> np.ndarray:
    """The points within each zone; a zone with none takes the next."""
    edges = np.searchsorted(points, centres(length, zones) - length / zones / 2)
    return block_members(np.append(edges, len(points)))


def _averaging(members: np.ndarray, count: int) -> np.ndarray:
    matrix = np.zeros((len(members), count))
    matrix[np.arange(len(members))[:, None], members] = 1
    return matrix / matrix.sum(1, keepdims=True)


def _block_centres(points: np.ndarray) -> np.ndarray:
    return np.array([points[start : start + _POOL].mean() for start in range(0, len(points), _POOL)])
