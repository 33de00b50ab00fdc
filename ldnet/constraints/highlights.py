"""Keeping clipped highlights steady in video.

A highlight that gets less light than it asks for shows every change of the backlight. So each of the guard's corners
with such a pixel gets a band for its light: around what it has shown while the pixel stays, and around what its
neighbourhood showed if the pixel has just moved there. The duties then change as little as meets the bands.
"""

import numpy as np
import torch
from torch import Tensor

from ldnet.base.compiled import kernel
from ldnet.constraints.bands import BandSolver
from ldnet.constraints.guard import STEADY_FLOOR, Guard, at_corners
from ldnet.display.panel import Panel

BAND = 1.034
"""The most light of a held highlight over its least: 4 codes at white, behind a gamma of 2.2."""
SAME = 0.025
"""A peak whose light differs by less than this share has not changed: 3 codes at white."""
PATIENCE, DRIFT = 120, 1.001
"""After this many frames in which the method wants another level, the band follows by this factor a frame."""

_DARK = 1e-3  # darker pixels follow the leakage
_BLOCK = 6  # corners along a block's side; a neighbourhood is 3×3 blocks
_FOLLOW = 0.05  # of the way a frame, by which a moving highlight's level follows the method's
_EDGE = 0.25  # share of its light by which a peak changes when a mark arrives; less is a fade
_GROWN = 0.4  # share of a neighbourhood that turns bright, at which a mark has become an area and is let go
_OVERLAY = 30  # frames that a highlight must have stayed exactly the same in a busy picture, to count as laid over it
_STILL_FORCE, _MOVING_FORCE = 60.0, 4.0

# The planes of the state. A level is the share of its light that the peak shows.
_PEAK, _LEAST, _MOST, _LEVEL, _WAITED, _DENSITY, _AGE = range(7)

Array = np.ndarray


class HighlightHold:
    def __init__(self, panel: Panel, guard: Guard) -> None:
        self.guard, self.solver = guard, BandSolver(panel, guard)
        self._state = np.zeros((7, *guard.most.shape), np.float32)
        self._bands = np.zeros((3, *guard.most.shape), np.float32)
        self._is_first = True

    def reset(self) -> None:
        self._state[:], self._is_first = 0, True

    def __call__(self, leds: Tensor, wanted: Tensor, peaks: Tensor, targets: Tensor, *, is_busy: bool) -> Tensor:
        """Duties near `leds` that meet the bands as far as `targets` allow. `wanted` are the unfiltered ones.

        `is_busy` says that the picture moves as a whole. A peak that happens to stay is then no still mark.
        """
        guard = self.guard
        asked = at_corners(guard.transfer.most_light(peaks).clamp_max(1))[0].cpu().numpy()
        lights = guard.light(torch.cat([wanted, leds])).cpu().numpy()
        light = lights[1]
        if (
            _set_bands(asked, targets[0].cpu().numpy(), lights[0], self._state, self._bands, is_busy)
            and not self._is_first
        ):
            moved, light = self.solver(leds, light, *self._bands)
            if moved is not leds:
                leds = guard.enforce_below(moved, targets, wanted)
                light = guard.light(leds)[0].cpu().numpy()
        _remember(asked, light, self._state)
        self._is_first = False
        return leds


@kernel
def _set_bands(asked: Array, targets: Array, wanted: Array, state: Array, bands: Array, is_busy: bool) -> bool:
    """Fill `bands` with each corner's least light, most light and force. Returns whether any corner is held."""
    rows, columns = asked.shape
    # For each block, with a border: the highlights now and their wanted levels; those before and their levels.
    sums = np.zeros(((rows - 1) // _BLOCK + 3, (columns - 1) // _BLOCK + 3, 4), np.float32)
    for y in range(rows):
        for x in range(columns):
            light = asked[y, x]
            if _clips(light, targets[y, x]):
                sums[y // _BLOCK + 1, x // _BLOCK + 1, 0] += 1
                sums[y // _BLOCK + 1, x // _BLOCK + 1, 1] += min(wanted[y, x] / light, 1)
            if state[_LEVEL, y, x] > 0:
                sums[y // _BLOCK + 1, x // _BLOCK + 1, 2] += 1
                sums[y // _BLOCK + 1, x // _BLOCK + 1, 3] += state[_LEVEL, y, x]
    near = sums[:-2] + sums[1:-1] + sums[2:]
    near = near[:, :-2] + near[:, 1:-1] + near[:, 2:]
    any_held = False
    for y in range(rows):
        for x in range(columns):
            light, low, high, force = asked[y, x], 0.0, 2.0, 0.0
            if _clips(light, targets[y, x]):
                own, around = state[:, y, x], near[y // _BLOCK, x // _BLOCK]
                low, high, force = _band(
                    own, around, light, min(wanted[y, x] / light, 1), targets[y, x] / light, is_busy
                )
                any_held |= force > 0
            else:
                state[_PEAK, y, x], state[_LEVEL, y, x] = light, 0
            bands[0, y, x] = max(low * light, targets[y, x])
            bands[1, y, x] = max(high * light, targets[y, x] * 1.01) if high < 1 else 1e9
            bands[2, y, x] = force
    return any_held


@kernel
def _clips(light: float, target: float) -> bool:
    return light > _DARK and target < (STEADY_FLOOR - 0.005) * light


@kernel
def _band(
    own: Array, around: Array, light: float, wanted: float, floor: float, is_busy: bool
) -> tuple[float, float, float]:
    """One highlight's least and most level, and the force that holds it there. Updates its state, `own`."""
    density = around[0] / (9 * _BLOCK * _BLOCK)
    stays = own[_LEVEL] > 0 and abs(light - own[_PEAK]) <= SAME * own[_PEAK] and density < own[_DENSITY] + _GROWN
    own[_AGE] = own[_AGE] + 1 if stays and (own[_AGE] > _OVERLAY or light == own[_PEAK]) else 0
    if stays and (not is_busy or own[_AGE] > _OVERLAY):
        own[_DENSITY] = min(own[_DENSITY], density)
        own[_WAITED] = 0 if own[_MOST] / BAND <= wanted <= own[_LEAST] * BAND else own[_WAITED] + 1
        if own[_WAITED] > PATIENCE:
            own[_LEAST : _LEVEL + 1] *= DRIFT if wanted > own[_LEAST] * BAND else 1 / DRIFT
        return own[_MOST] / BAND, own[_LEAST] * BAND, _STILL_FORCE
    arrived = abs(light - own[_PEAK]) > _EDGE * light
    own[_PEAK], own[_WAITED], own[_DENSITY] = light, 0, density
    if is_busy or not arrived or not 0.5 * around[0] < around[2] < 2 * around[0]:  # it is new, and has not moved here
        own[_LEAST], own[_MOST], own[_LEVEL] = 2, 0, wanted
        return 0.0, 2.0, 0.0
    level = around[3] / around[2] * (1 - _FOLLOW) + around[1] / around[0] * _FOLLOW
    low = max(level / BAND**0.5, floor)
    own[_LEAST], own[_MOST], own[_LEVEL] = low, low * BAND, level
    return low, low * BAND, _MOVING_FORCE


@kernel
def _remember(asked: Array, light: Array, state: Array) -> None:
    """Where a band could not be met, it moves to what was shown."""
    for y in range(asked.shape[0]):
        for x in range(asked.shape[1]):
            if state[_LEVEL, y, x] > 0:
                level = min(light[y, x] / asked[y, x], 1)
                least, most = min(state[_LEAST, y, x], level), max(state[_MOST, y, x], level)
                if most > least * BAND * 1.005:
                    least, most = (level / BAND, level) if level == most else (level, level * BAND)
                state[_LEAST, y, x], state[_MOST, y, x] = least, most
