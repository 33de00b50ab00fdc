"""The temporal filter in integers, for any method's guarded duty words.

LEDs rise at once and fall within a few frames. A highlight that clips shows every change of the backlight, so while
it stays the same, a few sweeps hold its light within a band. The guard's last sweeps then restore the floor.
"""

import numpy as np
from numba import int64, uint64

from ldnet.base.compiled import bare_kernel
from ldnet.dimmers.lite.guard import IntegerGuard, Needs
from ldnet.dimmers.lite.store import LIGHT_SHIFT, Store
from ldnet.dimmers.lite.sweeps import TAPS, Leds, influences, light_at, sum_down

Array = np.ndarray
HOLD_SWEEPS = 4
"""The last two have half the nudges of the first two, so that all fit a frame's clocks."""
ANCHOR_SHIFT = 18
"""An anchor is the lower edge of a point's band, as its light without this many bits."""
AGE_BITS, SETTLED = 2, 3
"""A point remembers its peak's high bits, and in the low ones the frames that it has been calm, up to `SETTLED`."""
SAME = 4
"""Those high bits may differ by this much, or about 16 codes: a like mark may have joined the one that is held."""
WEAKEST = 128
"""No LED with this influence or less, about 1%, is moved for a band."""
LEAST_NORM, RATE_BITS, MOST_RATE = 1 << 19, 10, (1 << 14) - 1


class IntegerFilter:
    def __init__(self, guard: IntegerGuard) -> None:
        self.guard, self.budget = guard, min(sweep.budget for sweep in guard.schedule) // 2
        self.budgets = [self.budget >> sweep // 2 for sweep in range(HOLD_SWEEPS)]
        self.before = np.zeros(len(guard.leds.upper), np.int32)
        self.peaks, self.anchors = np.zeros(guard.shape, np.uint8), np.zeros(guard.shape, np.int32)
        self.is_first = True

    def reset(self) -> None:
        self.before[:], self.peaks[:], self.anchors[:], self.is_first = 0, 0, 0, True

    def __call__(self, duties: Array, peaks: Array, needs: Needs, asked: Array) -> None:
        """Steady the (L,) words in place. They come from the guard, which was given `asked`."""
        guard = self.guard
        fall(duties, self.before)
        frame, state = (peaks, asked, needs.highlights), (self.peaks, self.anchors, self.is_first)
        for sweep, budget in enumerate(self.budgets):
            hold_sweep(guard.stores[0], guard.leds, duties, frame, state, sweep, budget, guard.sums)
        guard(duties, asked, whole_only=True)
        self.before[:], self.is_first = duties, False


@bare_kernel
def fall(duties: Array, before: Array) -> None:
    """Of its excess an LED keeps half, or seven eighths while that is under an eighth of its word."""
    for led in range(len(duties)):
        excess = max(before[led] - duties[led], 0)
        duties[led] += min(excess * 7 >> 3, max(excess >> 1, duties[led] >> 3))


@bare_kernel
def hold_sweep(
    store: Store,
    leds: Leds,
    duties: Array,
    frame: tuple[Array, Array, Array],
    state: tuple[Array, Array, bool],
    sweep: int,
    budget: int,
    sums: Array,
) -> None:
    """Nudge each held point into its band, and every other up to its need, while the budget of nudges lasts.

    The first sweep lets a band that binds drift by one step. The last one gives each settled highlight its band.
    A change stirs up the run of highlights to its right, so a mark that moves never settles: a band from where its
    edge was would hold its middle down.
    """
    (peaks, asked, highlights), (old_peaks, anchors, is_first), stirred = frame, state, False
    across, (_, taps, _) = store.across, store.across.shape
    for y in range(len(peaks)):
        summed = False
        for x in range(peaks.shape[1]):
            peak, unit = peaks[y, x], int64(store.all_on[y, x]) << LIGHT_SHIFT
            old, is_last = int64(old_peaks[y, x]), sweep == HOLD_SWEEPS - 1
            changed = abs((int64(peak) >> AGE_BITS) - (old >> AGE_BITS)) > SAME
            if highlights[peak] == 0 or changed:
                anchors[y, x] = 0
            stirred = changed or (stirred and highlights[peak] > 0)
            age = SETTLED if is_first else 0 if stirred else min((old & SETTLED) + 1, SETTLED)
            if is_last and anchors[y, x] == 0:
                old_peaks[y, x] = int64(peak) & ~SETTLED | age
            if asked[y, x] == 0:
                continue
            if not summed:
                sum_down(store, leds, duties, y, int64(0), leds.columns, sums)
                summed = True
            first, need, full = store.first_columns[x], asked[y, x] * unit, highlights[peak] * unit
            light, anchor = light_at(across, x, first, sums), int64(anchors[y, x]) << ANCHOR_SHIFT
            low, high = max(min(anchor, full), need), anchor + (anchor >> 5) + (2 << ANCHOR_SHIFT)
            too_bright = anchor > 0 and min(light, full) > high
            if sweep == 0 and anchor > 0:
                anchors[y, x] += 1 if too_bright else -1 if light < min(anchor, full) else 0

            if budget and (too_bright or light < low):
                budget -= 1
                lack = high - (high >> 8) - light if too_bright else low + (low >> 8) - light
                nudge(store, leds, duties, y, x, lack, sums)
                moved = (0, leds.columns) if leds.has_clusters else (first, first + taps)
                sum_down(store, leds, duties, y, moved[0], moved[1], sums)
                light = light_at(across, x, first, sums)

            if is_last and anchor == 0 and full > 0 and age == SETTLED:
                seen = max(min(light, full), 0)
                anchors[y, x] = max(seen - (seen >> 6), need) >> ANCHOR_SHIFT


@bare_kernel
def nudge(store: Store, leds: Leds, duties: Array, y: int, x: int, lack: int, sums: Array) -> None:
    """The least change of the LEDs that gives a point what it lacks, which may be negative (Kaczmarz's step)."""
    limits, first = leds.upper if lack > 0 else leds.lower, influences(store, leds, y, x, sums)
    norm, rows, columns = LEAST_NORM, store.down.shape[1], store.across.shape[1]
    for i in range(rows):
        for j in range(columns):
            if sums[TAPS + i, j] > WEAKEST:
                channel = uint64(leds.channels[uint64(first + i * leds.columns + j)])
                norm += sums[TAPS + i, j] * sums[TAPS + i, j] if duties[channel] != limits[channel] else 0
    rate = min((abs(lack) << RATE_BITS) // norm, MOST_RATE)
    for i in range(rows):
        for j in range(columns):
            if sums[TAPS + i, j] > WEAKEST:
                channel = uint64(leds.channels[uint64(first + i * leds.columns + j)])
                duty, limit, change = duties[channel], limits[channel], sums[TAPS + i, j] * rate >> RATE_BITS
                duties[channel] = min(duty + change, limit) if lack > 0 else max(duty - change, limit)
