"""Keeping clipped highlights steady in video.

A highlight that gets less light than it asks for shows every change of the backlight. So each of the guard's corners
with such a pixel gets a band for its light: around what it has shown while the pixel stays, and around what its
neighbourhood showed if the pixel has just moved there. The duties then change as little as meets the bands.
"""

import numpy as np
import torch
from numpy import float32
from torch import Tensor

from ldnet.base.compiled import bare_kernel, inlined, kernel
from ldnet.constraints.bands import BandSolver
from ldnet.constraints.corners import CornerLight, corner_maxima, list_below
from ldnet.constraints.guard import CLIPS, SPARSE
from ldnet.constraints.limits import Limits

BAND = 1.03
"""The most light of a held highlight over its least: 3.4 codes at white, behind a gamma of 2.2."""
SAME = 0.025
"""A peak whose light differs by less than this share has not changed: 3 codes at white."""
PATIENCE, DRIFT = 120, 1.001
"""After this many frames in which the method wants another level, the band follows by this factor a frame."""

_DARK = 1e-3  # darker pixels follow the leakage
_BLOCK = 6  # corners along a block's side; a neighbourhood is 3×3 blocks
_FOLLOW = 0.05  # of the way a frame, by which a moving highlight's level follows the method's
_EDGE = 0.25  # share of its light by which a peak changes when a mark arrives; less is a fade
_LEAVING = 0.1  # highlights that leave for each that arrives, at the least, when marks move
_LINGERING = 0.7  # of those that left, the share that counts a frame later: a slow mark arrives and leaves in turns
_GROWN = 0.4  # share of a neighbourhood that turns bright, at which a mark has become an area and is let go
_OVERLAY = 30  # frames that a highlight must have stayed exactly the same in a busy picture, to count as laid over it
_STILL_FORCE, _MOVING_FORCE = 60.0, 4.0

# A corner's state. A level is the share of its light that the peak shows.
_PEAK, _LEAST, _MOST, _LEVEL, _WAITED, _DENSITY, _AGE = range(7)

Array = np.ndarray


class HighlightHold:
    def __init__(self, limits: Limits) -> None:
        self.limits, self.guard, self.light = limits, limits.guard, CornerLight(limits.panel)
        self.solver, shape = BandSolver(limits.panel, self.light), limits.guard.most.shape
        self._state, self._bands = np.zeros((*shape, 7), np.float32), np.zeros((4, *shape), np.float32)
        self._maps, self._lists = np.zeros((4, *shape), np.float32), np.empty((2, shape.numel() + 1, 2), np.uint32)
        self._leaving = np.zeros(1, np.float32)
        self.reset()

    def reset(self) -> None:
        self._leaving[:] = 0
        self._state[:], self._maps[:], self._held, self._is_first = 0, 0, self._lists[0, :0], True

    def __call__(self, leds: Tensor, wanted: Tensor, peaks: Tensor, targets: Tensor, *, is_busy: bool) -> Tensor:
        """Duties near `leds` that meet the bands as far as `targets` allow. `wanted` are the unfiltered ones.

        `is_busy` says that the picture moves as a whole. A peak that happens to stay is then no still mark.
        """
        lights, needs = self.guard.transfer.most_light(peaks).cpu().numpy()[0], targets.cpu().numpy()[0]
        if self.limits.midtones and lights.mean() * self.limits.midtone_top < SPARSE:
            targets = self.limits.targets_for(peaks, sparse=0)  # else a still mark brightens as its frame turns sparse
        (asked, earlier, enough, light), least = self._maps, targets.cpu().numpy()[0]
        duties, unfiltered = (each.cpu().numpy()[0] for each in (leds, wanted))
        earlier[:], self._lists = asked, self._lists[::-1]
        corner_maxima(lights, asked)
        _prepare(asked, needs, enough, self._bands)
        before, self._held = self._held, self._lists[0, : list_below(least, enough, self._lists[0])]

        frame = asked, earlier, least, enough, self.light.at(unfiltered, self._held)
        state = self._state, self._leaving
        if _set_bands(self._held, before, *frame, *state, self._bands, is_busy) and not self._is_first:
            moved = self.solver(duties, self.light.everywhere(duties, light), self._bands)
            if moved is not duties:
                leds = self.guard.enforce_below(torch.from_numpy(moved[None]).to(leds), targets, wanted)
        _remember(self._held, asked, self.light.at(leds.cpu().numpy()[0], self._held), self._state)
        self._is_first = False
        return leds


@bare_kernel
def _prepare(asked: Array, targets: Array, enough: Array, bands: Array) -> None:
    """Bands that ask for the floor alone. A highlight is where the least that it may get is not `enough`."""
    for y in range(len(asked)):
        for x in range(asked.shape[1]):
            light = asked[y, x] = min(asked[y, x], float32(1))
            enough[y, x] = float32(CLIPS) * light if light > float32(_DARK) else float32(-2)
        for x in range(asked.shape[1]):
            bands[0, y, x] = max(targets[y, x], float32(0))
        for x in range(asked.shape[1]):
            bands[1, y, x], bands[2, y, x], bands[3, y, x] = 1e9, 0, bands[0, y, x]


@kernel
def _set_bands(
    held: Array,
    before: Array,
    asked: Array,
    earlier: Array,
    least: Array,
    enough: Array,
    wanted: Array,
    state: Array,
    leaving: Array,
    bands: Array,
    is_busy: bool,
) -> bool:
    """Give the highlights, which are listed in `held`, their least light, most light and force. Returns if any has one.

    `before` lists the last frame's, and `earlier` is what that frame asked for. A still one may get as little as
    `least`, which leaves out what a sparse frame asks on top. `leaving` keeps the count of those that left of late.
    """
    rows, columns = asked.shape
    # For each block, with a border: the highlights now and their wanted levels; those before and their levels.
    sums = np.zeros(((rows - 1) // _BLOCK + 3, (columns - 1) // _BLOCK + 3, 4), np.float32)
    arrived = left = 0
    for index in range(len(held)):
        y, x = held[index, 0], held[index, 1]
        arrived += earlier[y, x] < (1 - _EDGE) * asked[y, x]
        sums[y // _BLOCK + 1, x // _BLOCK + 1, 0] += 1
        sums[y // _BLOCK + 1, x // _BLOCK + 1, 1] += min(wanted[index] / asked[y, x], 1)
        if state[y, x, _LEVEL] <= 0:
            state[y, x, _PEAK] = earlier[y, x]
    for index in range(len(before)):
        y, x = before[index, 0], before[index, 1]
        sums[y // _BLOCK + 1, x // _BLOCK + 1, 2] += state[y, x, _LEVEL] > 0
        sums[y // _BLOCK + 1, x // _BLOCK + 1, 3] += state[y, x, _LEVEL]
        left += asked[y, x] < (1 - _EDGE) * earlier[y, x]
        if least[y, x] >= enough[y, x]:
            state[y, x, _LEVEL] = 0
    leaving[0] = max(left, _LINGERING * leaving[0])
    if leaving[0] < max(_LEAVING * arrived, 0.5):  # marks have appeared, so none has a level to bring along
        sums[:, :, 2] = 0
    near = sums[:-2] + sums[1:-1] + sums[2:]
    return _each_band(held, near[:, :-2] + near[:, 1:-1] + near[:, 2:], asked, least, wanted, state, bands, is_busy)


@bare_kernel
def _each_band(
    held: Array, near: Array, asked: Array, least: Array, wanted: Array, state: Array, bands: Array, is_busy: bool
) -> bool:
    any_held = False
    for index in range(len(held)):
        y, x = held[index, 0], held[index, 1]
        light, target, around = asked[y, x], bands[3, y, x], near[y // _BLOCK, x // _BLOCK]
        low, high, force = _band(state[y, x], around, light, min(wanted[index] / light, 1), target / light, is_busy)
        target = least[y, x] if force == _STILL_FORCE else target
        bands[0, y, x], bands[2, y, x], bands[3, y, x] = max(low * light, target), force, target
        bands[1, y, x] = max(high * light, target * 1.01) if high < 1 else 1e9
        any_held |= force > 0
    return any_held


@inlined
def _band(
    own: Array, around: Array, light: float, wanted: float, floor: float, is_busy: bool
) -> tuple[float, float, float]:
    """One highlight's least and most level, and the force that holds it there. Updates its state, `own`."""
    density = around[0] / (9 * _BLOCK * _BLOCK)
    was_still = own[_LEVEL] > 0 and (own[_AGE] > 0 or not around[2])
    left = light < (1 - SAME) * own[_PEAK]
    joined = (1 + SAME) * own[_PEAK] < light < (1 + _EDGE) * own[_PEAK]
    if was_still and not is_busy and (left or (joined and own[_LEAST] * BAND < 1)):  # unclipped, it can gain nothing
        share, own[_PEAK] = own[_PEAK] / light, light  # what was there before, or is left, keeps its light
        for index in _LEAST, _MOST, _LEVEL:
            own[index] = min(own[index] * share, 1)
    stays = own[_LEVEL] > 0 and abs(light - own[_PEAK]) <= SAME * own[_PEAK] and density < own[_DENSITY] + _GROWN
    own[_AGE] = own[_AGE] + 1 if stays and (own[_AGE] > _OVERLAY or light == own[_PEAK]) else 0
    if stays and (not is_busy or own[_AGE] > _OVERLAY):
        own[_DENSITY] = min(own[_DENSITY], density)
        own[_WAITED] = 0 if own[_MOST] / BAND <= wanted <= own[_LEAST] * BAND else own[_WAITED] + 1
        if own[_WAITED] > PATIENCE:
            drift = DRIFT if wanted > own[_LEAST] * BAND else 1 / DRIFT
            own[_LEAST], own[_MOST], own[_LEVEL] = own[_LEAST] * drift, own[_MOST] * drift, own[_LEVEL] * drift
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


@bare_kernel
def _remember(held: Array, asked: Array, light: Array, state: Array) -> None:
    """Where a band could not be met, it moves to what was shown."""
    for index in range(len(held)):
        y, x = held[index, 0], held[index, 1]
        level = min(light[index] / asked[y, x], 1)
        least, most = min(state[y, x, _LEAST], level), max(state[y, x, _MOST], level)
        if most > least * BAND * 1.005:
            least, most = (level / BAND, level) if level == most else (level, level * BAND)
        state[y, x, _LEAST], state[y, x, _MOST] = least, most
