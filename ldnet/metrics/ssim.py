"""SSIM after Wang et al. (2004): an 11-tap Gaussian window of σ = 1.5, population covariance, border cropped."""

import numpy as np
from numba import uint64

from ldnet.base.compiled import in_bands, kernel

_TAPS = 11
_BELL = np.exp(-0.5 * ((np.arange(_TAPS) - _TAPS // 2) / 1.5) ** 2)
_WINDOW = (_BELL / _BELL.sum()).astype(np.float32)
_C1, _C2 = np.float32(0.01**2), np.float32(0.03**2)

Array = np.ndarray


def ssim(a: Array, b: Array) -> float:
    """Of two (H, W) planes with peak 1. NaN if they are smaller than the window."""
    rows, columns = a.shape[0] - _TAPS + 1, a.shape[1] - _TAPS + 1
    if min(rows, columns) < 1:
        return float("nan")
    planes = (np.ascontiguousarray(each, np.float32) for each in (a, b))
    return sum(in_bands(_total, rows, *planes)) / (rows * columns)


@kernel
def _total(start: int, stop: int, a: Array, b: Array) -> float:
    """Works on the sum and the difference of the planes, which needs four moments and loses little to rounding."""
    columns = a.shape[1] - _TAPS + 1
    raw = np.empty((4, a.shape[1]), np.float32)
    ring, moments = np.empty((4, _TAPS, columns), np.float32), np.empty((4, columns), np.float32)
    total, one, half = 0.0, np.float32(1), np.float32(0.5)
    for y in range(start, stop + _TAPS - 1):
        for x in range(a.shape[1]):
            both, apart = a[y, x] + b[y, x] - one, a[y, x] - b[y, x]
            raw[0, x], raw[1, x], raw[2, x], raw[3, x] = both, apart, both * both, apart * apart
        for moment in range(4):
            _across(raw[moment], ring[moment, y % _TAPS])
        if y - start >= _TAPS - 1:
            for moment in range(4):
                _down(ring[moment], y + 1, moments[moment])
            row = np.float32(0)
            for x in range(columns):
                both, apart = moments[0, x], moments[1, x]
                shared, differing = half * (moments[2, x] - both * both), half * (moments[3, x] - apart * apart)
                level, offset = half * (both + one) * (both + one), half * apart * apart
                row += (
                    (level - offset + _C1)
                    * (shared - differing + _C2)
                    / ((level + offset + _C1) * (shared + differing + _C2))
                )
            total += float(row)
    return total


@kernel
def _across(source: Array, target: Array) -> None:
    for x in range(len(target)):
        value = np.float32(0)
        for tap in range(_TAPS):
            value += _WINDOW[tap] * source[uint64(x + tap)]
        target[x] = value


@kernel
def _down(ring: Array, oldest: int, target: Array) -> None:
    target[:] = 0
    for tap in range(_TAPS):
        source, weight = ring[(oldest + tap) % _TAPS], _WINDOW[tap]
        for x in range(len(target)):
            target[x] += weight * source[x]
