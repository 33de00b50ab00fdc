"""The least change of the duties that brings the light at the guard's corners into bands.

Few bands bind. Each round takes the worst corner of every block, and solves for all taken so far by coordinate ascent
on their multipliers (Hildreth's method). A band's force bounds its multiplier, so one that cannot be met gives way.
"""

import numpy as np

from ldnet.base.compiled import bare_kernel, kernel
from ldnet.constraints.corners import CornerLight
from ldnet.display.condenser import patch_corners
from ldnet.display.panel import Panel

_ROUNDS, _SWEEPS = 12, 120
_WHOLE = 10  # sweeps, of which one visits all corners taken, and the others only those that bind
_BLOCK, _TILE = 4, 4  # corners along a side
_NEAREST = 64  # LEDs that may move for a corner
_SLACK = 2e-3  # share of its light by which a corner may miss a band, and by which the solver aims inside
_BELOW, _ABOVE = np.float32(1 - _SLACK), np.float32(1 + _SLACK)
_FLOOR_FORCE = 1e3

Array = np.ndarray


class BandSolver:
    def __init__(self, panel: Panel, light: CornerLight) -> None:
        self.panel, self.light, self.corners = panel, light, patch_corners(panel)
        self._lower, self._upper = (limit.cpu().numpy() for limit in (panel.driver.lower, panel.driver.upper))
        shape = len(self.corners[0]), len(self.corners[1])
        self._known, self._is_taken = np.zeros(shape, bool), np.zeros(shape, bool)
        self._taken, self._multipliers = np.empty((self._known.size, 2), np.uint32), np.empty(self._known.size, "f4")
        rows = *shape, min(_NEAREST, panel.led_count)
        self._leds, self._influences = np.empty(rows, np.uint32), np.empty(rows, np.float32)  # filled when needed

    def __call__(self, duties: Array, light: Array, bands: Array) -> Array:
        """(L,) duties, which are `duties` itself if those will do. Their (y, x) `light` is kept up to date.

        `bands` holds each corner's least light, most light and force, and its floor, which never gives way.
        """
        free, count = duties.copy(), 0
        for _ in range(_ROUNDS):
            before, count = count, _take_worst(light, bands, self._is_taken, self._taken, count)
            if count == before:
                break
            self._multipliers[before:count], taken = 0, self._taken[:count]
            while (unknown := _first_unknown(taken[before:], self._known)) >= 0:
                self._learn(*taken[before + unknown].tolist())
            tables = self._lower, self._upper, self._leds, self._influences
            duties = _ascend(free, *tables, taken, light, bands, self._multipliers[:count])
            self.light.everywhere(duties, light)
        self._is_taken.fill(False)
        return duties

    def _learn(self, row: int, column: int) -> None:
        """The nearest LEDs and their influences, for the tile around a corner: its neighbours are often next."""
        tile = tuple(slice(each - each % _TILE, each - each % _TILE + _TILE) for each in (row, column))
        y, x = np.meshgrid(self.corners[0][tile[0]], self.corners[1][tile[1]], indexing="ij")
        leds = self.panel.layout.nearest(np.column_stack([y.ravel(), x.ravel()]), _NEAREST).reshape(*y.shape, -1)
        influences = self.panel.spread.influence(y[..., None], x[..., None], leds) * self.panel.driver.boost
        self._leds[tile], self._influences[tile], self._known[tile] = leds, influences, True


@bare_kernel
def _first_unknown(corners: Array, known: Array) -> int:
    for index in range(len(corners)):
        if not known[corners[index, 0], corners[index, 1]]:
            return index
    return -1


@kernel
def _take_worst(light: Array, bands: Array, is_taken: Array, taken: Array, count: int) -> int:
    """Take each block's corner furthest below its band, and that furthest above. Returns the new count."""
    (rows, columns), low, high = light.shape, bands[0], bands[1]
    misses, places = np.empty(2 * (columns // _BLOCK + 1), np.float32), np.empty((2 * columns, 2), np.uint32)
    for top in range(0, rows, _BLOCK):
        misses.fill(0)
        for y in range(top, min(top + _BLOCK, rows)):
            outside = 0
            for x in range(columns):  # counting vectorises, and few rows have any
                outside += (low[y, x] * _BELOW > light[y, x]) | (light[y, x] > high[y, x] * _ABOVE)
            for x in range(columns if outside else 0):
                below, above = low[y, x] * _BELOW - light[y, x], light[y, x] - high[y, x] * _ABOVE
                if below > 0 or above > 0:
                    slot = 2 * (x // _BLOCK) + (above > 0)
                    if max(below, above) > misses[slot]:
                        misses[slot], places[slot, 0], places[slot, 1] = max(below, above), y, x
        for slot in range(len(misses)):
            row, column = places[slot, 0], places[slot, 1]
            if misses[slot] > 0 and not is_taken[row, column]:
                is_taken[row, column], taken[count, 0], taken[count, 1], count = True, row, column, count + 1
    return count


@kernel
def _ascend(
    free: Array,
    lower: Array,
    upper: Array,
    leds: Array,
    influences: Array,
    taken: Array,
    lights: Array,
    bands: Array,
    multipliers: Array,
) -> Array:
    """`free` are the duties before they are clamped, and `lights` what they give. Returns the clamped ones."""
    duties, rest, norms = np.empty_like(free), np.empty_like(multipliers), np.empty_like(multipliers)
    for led in range(len(free)):
        duties[led] = min(max(free[led], lower[led]), upper[led])
    for row in range(len(taken)):
        y, x = taken[row, 0], taken[row, 1]
        light, norm = lights[y, x], np.float32(1e-9)
        for k in range(leds.shape[2]):
            light, norm = light - influences[y, x, k] * duties[leds[y, x, k]], norm + influences[y, x, k] ** 2
        rest[row], norms[row] = light, norm
    largest = 0.0
    for sweep in range(_SWEEPS):
        is_whole, largest = largest < _SLACK / 8 or sweep % _WHOLE == 0, 0.0
        for row in range(len(taken)):
            if not (is_whole or multipliers[row]):
                continue
            y, x = taken[row, 0], taken[row, 1]
            light, low, high, force = rest[row], bands[0, y, x], bands[1, y, x], bands[2, y, x]
            for k in range(leds.shape[2]):
                light += influences[y, x, k] * duties[leds[y, x, k]]
            own, rate = multipliers[row], 1.5 / norms[row]
            floor = min(own + rate * (bands[3, y, x] * (1 + _SLACK) - light), _FLOOR_FORCE)
            up = max(min(own + rate * (low * (1 + _SLACK) - light), force), floor)
            down = own + rate * (high * (1 - _SLACK) - light)
            step = np.float32((up if up > 0 else max(min(down, 0), -force)) - own)
            if step:
                multipliers[row] += step
                largest = max(largest, abs(step) * norms[row])
                for k in range(leds.shape[2]):
                    led = leds[y, x, k]
                    moved = free[led] = free[led] + step * influences[y, x, k]
                    duties[led] = min(max(moved, lower[led]), upper[led])
        if is_whole and largest < _SLACK / 8:
            break
    return duties
