"""The least change of the duties that brings the light at the guard's corners into bands.

Few bands bind. Each round takes the worst corner of every block, and solves for all taken so far by coordinate ascent
on their multipliers (Hildreth's method). A band's force bounds its multiplier, so one that cannot be met gives way.
"""

import numpy as np
import torch
from torch import Tensor

from ldnet.base.compiled import kernel
from ldnet.constraints.guard import Guard
from ldnet.display.condenser import patch_corners
from ldnet.display.panel import Panel

_ROUNDS, _SWEEPS = 4, 60
_BLOCK = 4  # corners along a side
_NEAREST = 64  # LEDs that may move for a corner
_SLACK = 2e-3  # share of its light by which a corner may miss a band, and by which the solver aims inside
_BELOW, _ABOVE = np.float32(1 - _SLACK), np.float32(1 + _SLACK)
_FLOOR_FORCE = 1e3

Array = np.ndarray


class BandSolver:
    def __init__(self, panel: Panel, guard: Guard) -> None:
        self.panel, self.guard, self.corners = panel, guard, patch_corners(panel)
        self._lower, self._upper = (limit.cpu().numpy() for limit in (panel.driver.lower, panel.driver.upper))
        shape = guard.most.numel(), min(_NEAREST, panel.led_count)
        self._known = np.zeros(shape[0], bool)
        self._leds, self._influences = np.empty(shape, np.uint32), np.empty(shape, np.float32)  # filled when needed

    def __call__(self, leds: Tensor, light: Array, low: Array, high: Array, force: Array) -> tuple[Tensor, Array]:
        """(1, L) duties, which are `leds` itself if those will do, and their `light`. The maps are (y, x)."""
        free, taken, multipliers = leds[0].cpu().numpy().copy(), np.zeros(0, np.int64), np.zeros(0, np.float32)
        is_taken = np.zeros(light.size, bool)
        for _ in range(_ROUNDS):
            worst = _worst_corners(light, low, high)
            if not len(worst):
                break
            added = worst[~is_taken[worst]]
            is_taken[added] = True
            self._learn(added[~self._known[added]])
            taken = np.concatenate([taken, added])
            multipliers = np.concatenate([multipliers, np.zeros(len(added), np.float32)])
            bands = np.array([each.take(taken) for each in (light, low, high, force)])
            _ascend(free, self._lower, self._upper, self._leds[taken], self._influences[taken], bands, multipliers)
            leds = torch.from_numpy(free.clip(self._lower, self._upper))[None].to(leds)
            light = self.guard.light(leds)[0].cpu().numpy()
        return leds, light

    def _learn(self, corners: Array) -> None:
        if len(corners):
            rows, columns = np.divmod(corners, len(self.corners[1]))
            points = np.column_stack([self.corners[0][rows], self.corners[1][columns]])
            leds = self._leds[corners] = self.panel.layout.nearest(points, _NEAREST)
            influences = self.panel.spread.influence(points[:, :1], points[:, 1:], leds)
            self._influences[corners], self._known[corners] = influences * self.panel.driver.boost, True


@kernel
def _worst_corners(light: Array, low: Array, high: Array) -> Array:
    """Row-major indices: in each block the corner furthest below its band, and that furthest above."""
    rows, columns = light.shape
    across = (columns - 1) // _BLOCK + 1
    misses = np.zeros(((rows - 1) // _BLOCK + 1) * across * 2, np.float32)
    places = np.zeros(len(misses), np.int64)
    for y in range(rows):
        outside = 0
        for x in range(columns):  # counting vectorises, and few rows have any
            outside += (low[y, x] * _BELOW > light[y, x]) | (light[y, x] > high[y, x] * _ABOVE)
        for x in range(columns if outside else 0):
            below, above = low[y, x] * _BELOW - light[y, x], light[y, x] - high[y, x] * _ABOVE
            if below > 0 or above > 0:
                slot = 2 * (y // _BLOCK * across + x // _BLOCK) + (above > 0)
                if max(below, above) > misses[slot]:
                    misses[slot], places[slot] = max(below, above), y * columns + x
    return places[misses > 0]


@kernel
def _ascend(
    free: Array, lower: Array, upper: Array, leds: Array, influences: Array, bands: Array, multipliers: Array
) -> None:
    """`free` are the duties before they are clamped. The rows of `bands` are the light now, low, high and the force."""
    duties, rest, norms = np.empty_like(free), np.empty_like(multipliers), np.empty_like(multipliers)
    for led in range(len(free)):
        duties[led] = min(max(free[led], lower[led]), upper[led])
    for row in range(len(rest)):
        light, norm = bands[0, row], np.float32(1e-9)
        for k in range(leds.shape[1]):
            light, norm = light - influences[row, k] * duties[leds[row, k]], norm + influences[row, k] ** 2
        rest[row], norms[row] = light, norm
    for _ in range(_SWEEPS):
        largest = 0.0
        for row in range(len(rest)):
            light, low, high, force = rest[row], bands[1, row], bands[2, row], bands[3, row]
            for k in range(leds.shape[1]):
                light += influences[row, k] * duties[leds[row, k]]
            up = multipliers[row] + 1.5 * (low * (1 + _SLACK) - light) / norms[row]
            down = multipliers[row] + 1.5 * (high * (1 - _SLACK) - light) / norms[row]
            step = np.float32((min(up, _FLOOR_FORCE) if up > 0 else max(min(down, 0), -force)) - multipliers[row])
            if step:
                multipliers[row] += step
                largest = max(largest, abs(step) * norms[row])
                for k in range(leds.shape[1]):
                    led = leds[row, k]
                    moved = free[led] = free[led] + step * influences[row, k]
                    duties[led] = min(max(moved, lower[led]), upper[led])
        if largest < _SLACK / 8:
            return
