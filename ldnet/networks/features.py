"""What the ldnet network is told, zone by zone: the frame's content, and how its present duties fare on the panel.

Readings are free of the error's scale, so one set of weights suits bright and dark frames.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ldnet.display.buffers import BufferModule
from ldnet.display.cell_error import CellError
from ldnet.display.condenser import cell_centres, patch_corners
from ldnet.display.grids import BlockMax, Points, block_members, centres
from ldnet.display.panel import Panel
from ldnet.display.spread import Spread
from ldnet.losses.goal import Goal

LEVELS = 48
CONTENT_FEATURES = LEVELS // 2
ERROR_GAINS, FLOOR_GAINS = (1.5, 1, 2, 1, 0.3, 0.3, 8, 32, 4), (4, 48, 32, 256, 8)
"""For each reading, the factor that brings its range of interest to about ±1."""
NO_FLOOR = -0.5, -0.5, 0, 0, 0

_POOL = 4  # the guard's corners that are pooled along each axis


class FeatureSet(NamedTuple):
    features: Tensor
    """(N, readings, zones down, zones across)."""
    moves: Tensor
    """Likewise, changes of duty for the network to blend."""


class Features(BufferModule):
    def __init__(self, panel: Panel) -> None:
        super().__init__()
        assert panel.grid
        self.boost = panel.driver.boost
        self.error = CellError(panel, LEVELS, darkest=1e-4)
        self.cells = _ZonePooling(panel, cell_centres(panel))
        corners = patch_corners(panel)
        self.corners = panel.spread.sketch(corners)
        self.blocks = _ZonePooling(panel, (_block_centres(corners[0]), _block_centres(corners[1])))
        self.above = self.constant(np.arange(LEVELS)[:, None] > np.arange(0, LEVELS, 2))

    def content(self, histograms: Tensor) -> Tensor:
        """The share of each zone's sub-pixels above every other level, stretched so that a few bright ones show."""
        shares = self.cells.mean(histograms.permute(0, 3, 1, 2)).permute(0, 2, 3, 1) @ self.above.to(histograms.dtype)
        return (shares + 1e-4).sqrt().sqrt().permute(0, 3, 1, 2) * 2 - 1

    def of_error(self, splines: Tensor, leds: Tensor, goal: Goal, all_on: Tensor) -> FeatureSet:
        """The objective's gradient and curvature for each LED. The goal and the MSE with `all_on` are (N, 1, 1, 1).

        The moves are a damped Newton step and a free one. Both shrink in the dark, where small duties matter.
        """
        backlight = self.cells.spread(leds.flatten(1) * self.boost)
        value, slope, curvature = self.error(splines[:, None], backlight[:, None])
        mse = value.mean((2, 3), keepdim=True).relu()
        price = goal.price(torch.minimum(mse, all_on).detach())  # a poor first guess must not make power look dear
        objective = mse + price * leds.mean((2, 3), keepdim=True) + 1e-7
        seen = self.cells.seen(torch.cat([slope, slope.abs(), curvature, backlight[:, None]], 1))
        gradient, tension, bend, light = seen.split(1, 1)
        scale = (light.relu() + 1e-4).sqrt()
        gradient, tension = gradient + price, tension.relu() + (price + 0.01 * objective)
        stiffness = bend.relu() * self.boost + 1.5 * tension / scale
        step = -gradient / stiffness
        relative = torch.cat([gradient, self.cells.mean(slope) + price, price.expand_as(step)], 1) / tension
        strengths = (torch.cat([tension, stiffness], 1) / objective).log()
        features = torch.cat([relative, gradient / objective, strengths, step, step / scale, scale], 1)
        return FeatureSet(features, torch.cat([step, 0.25 * scale], 1))

    def of_floor(self, targets: Tensor, leds: Tensor) -> FeatureSet:
        """How much light the floor lacks or has to spare around each LED. Without a floor, `NO_FLOOR` stands in."""
        lack = targets - self.corners(leds.flatten(1) * self.boost)
        lack = functional.max_pool2d(lack[:, None], _POOL, ceil_mode=True).clamp_min(NO_FLOOR[0])
        short, near = lack.relu(), (1 + lack * 16).clamp(0, 1)
        mean, square, tight = self.blocks.seen(torch.cat([short, short * short, near * near], 1)).relu().split(1, 1)
        worst, step = self.blocks.worst(lack), square / (mean + 1e-3)
        return FeatureSet(torch.cat([worst, worst, step, mean, tight], 1), step)


class _ZonePooling(BufferModule):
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
