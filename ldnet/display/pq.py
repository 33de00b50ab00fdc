"""The perceptual quantiser of SMPTE ST 2084, for NumPy arrays and torch tensors alike."""

from typing import Any

_M1, _M2 = 2610 / 16384, 2523 / 32
_C1, _C2, _C3 = 3424 / 4096, 2413 / 128, 2392 / 128
PEAK_NITS = 10_000.0


def pq_to_nits(code: Any) -> Any:
    """Luminance in cd/m² of a PQ code in [0, 1]."""
    power = code ** (1 / _M2)
    return PEAK_NITS * ((power - _C1).clip(0, None) / (_C2 - _C3 * power)) ** (1 / _M1)


def nits_to_pq(nits: Any) -> Any:
    """PQ code in [0, 1] of a luminance in cd/m²."""
    power = (nits / PEAK_NITS) ** _M1
    return ((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2
