"""The guard's kernels. A sweep visits the points row by row, and raises LEDs at once where a point lacks light."""

from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint64

from ldnet.base.compiled import kernel
from ldnet.dimmers.lite.store import DOWN_BITS, GAIN_BITS, LIGHT_SHIFT, Store

Array = np.ndarray
SHARE_BITS = 8
SPARE = 1 << 16
"""Light that a raise adds on top, so that rounding leaves nothing to raise again."""
STUCK = -1


class Leds(NamedTuple):
    """The driver's limits as (L,) duty words. A cluster's duty is kept at its channel."""

    channels: Array
    lower: Array
    upper: Array
    columns: int
    has_clusters: bool


@kernel
def sum_down(store: Store, leds: Leds, duties: Array, y: int, first: int, last: int, sums: Array) -> None:
    """For point row `y`, each term's sum down the LED columns from `first` to before `last`: signed, 17 bits.

    Row 0 of `sums` takes them, column by column. The other two are scratch.
    """
    down, channels, gains, columns, terms = store.down, leds.channels, store.gains, leds.columns, store.down.shape[2]
    count, top = uint64(last - first), store.first_rows[y]
    for term in range(terms):
        for place in range(count):
            sums[1, uint64(term) * count + place] = 0
    for tap in range(down.shape[1]):
        start = uint64((top + tap) * columns + first)
        for place in range(count):
            sums[2, place] = duties[uint64(channels[start + place])] * gains[start + place] >> GAIN_BITS
        for term in range(terms):
            factor, offset = down[y, tap, term], uint64(term) * count
            for place in range(count):
                sums[1, offset + place] += factor * sums[2, place]
    for term in range(terms):
        for place in range(count):
            sums[0, (uint64(first) + place) * uint64(terms) + uint64(term)] = (
                sums[1, uint64(term) * count + place] >> DOWN_BITS
            )


@kernel
def light_at(across: Array, x: int, first: int, sums: Array) -> int:
    """One point's light from the sums down: signed, 32 bits. `across` is flat over taps and terms."""
    light = int32(0)
    for place in range(uint64(across.shape[1])):
        light = int32(light + across[uint64(x), place] * sums[0, uint64(first) + place])
    return light


@kernel
def strongest(store: Store, leds: Leds, duties: Array, limits: Array, y: int, x: int, weakest: int) -> tuple[int, int]:
    """The first LED of most influence on a point, above `weakest`, whose duty is not at its limit; else −1."""
    down, across, channels, gains = store.down[y], store.across[x], leds.channels, store.gains
    best, most, first = -1, weakest, store.first_rows[y] * leds.columns + store.first_columns[x]
    for i in range(len(down)):
        for j in range(len(across)):
            led = first + i * leds.columns + j
            product = 0
            for term in range(down.shape[1]):
                product += down[i, term] * across[j, term]
            influence = (product >> DOWN_BITS) * gains[uint64(led)] >> GAIN_BITS
            if influence > most and duties[uint64(channels[uint64(led)])] != limits[uint64(channels[uint64(led)])]:
                best, most = led, influence
    return best, most


@kernel
def move(store: Store, leds: Leds, duties: Array, limits: Array, y: int, led: int, change: int, sums: Array) -> bool:
    """Add `change` to an LED's word as far as its limit, and renew the sums. Returns whether all of it was added."""
    channel, column = leds.channels[led], led % leds.columns
    moved = duties[channel] + change
    duties[channel] = min(moved, limits[channel]) if change > 0 else max(moved, limits[channel])
    first, last = (0, leds.columns) if leds.has_clusters else (column, column + 1)
    sum_down(store, leds, duties, y, first, last, sums)
    return duties[channel] == moved


@kernel
def raise_sweep(
    store: Store,
    leds: Leds,
    duties: Array,
    needs: Array,
    shares: tuple[int, int],
    budget: int,
    lights: Array,
    sums: Array,
    log: Array,
) -> int:
    """Bring each point below `shares[0]` of its need up to `shares[1]` of it. Returns what is left of `budget`.

    Each search for an LED takes one of the budget. A sweep for the whole need returns STUCK if a point stays short.
    `lights` holds each point's light when it was last computed, or 0. While duties only rise, that saves computing
    it again. `log` notes each raise as point and LED, at the place of the budget that it left, if it is long enough.
    """
    trigger, aim = shares
    terms, across = store.down.shape[2], store.across.reshape(len(store.across), -1)
    all_on, first_columns, drift = store.all_on, store.first_columns, store.drift
    for y in range(len(needs)):
        summed = False
        for x in range(needs.shape[1]):
            need, unit = int64(needs[y, x]), int64(all_on[y, x]) << LIGHT_SHIFT
            least = (need * trigger >> SHARE_BITS) * unit
            if lights[y, x] - drift >= least or need == 0:
                continue
            if not summed:
                sum_down(store, leds, duties, y, 0, leds.columns, sums)
                summed = True
            light = lights[y, x] = light_at(across, x, first_columns[x] * terms, sums)
            wanted = (need * aim >> SHARE_BITS) * unit if light < least else light
            while light < wanted:
                led, influence = strongest(store, leds, duties, leds.upper, y, x, 0) if budget else (-1, 0)
                budget = max(budget - 1, 0)
                if led < 0:
                    if trigger >> SHARE_BITS:
                        return STUCK
                    break
                done = move(store, leds, duties, leds.upper, y, led, (wanted - light + SPARE) // influence, sums)
                if budget < len(log):
                    log[budget, 0], log[budget, 1] = y * needs.shape[1] + x, led if done else ~led
                light = wanted if done else light_at(across, x, first_columns[x] * terms, sums)
    return budget


@kernel
def look_up_needs(peaks: Array, words: Array, reserved: Array, most: Array, out: Array) -> None:
    """`most` is empty if every need is within reach."""
    for y in range(len(peaks)):
        for x in range(peaks.shape[1]):
            need = words[reserved[y, x], peaks[y, x]]
            out[y, x] = most[y, x] - (most[y, x] >> 5) if len(most) and need > most[y, x] else need
