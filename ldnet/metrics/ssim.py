"""SSIM after Wang et al. (2004): an 11-tap Gaussian window of σ = 1.5, population covariance, border cropped."""

from typing import Any

import numpy as np
import torch
from numba import uint64
from torch import Tensor

from ldnet.base.compiled import in_bands, kernel
from ldnet.base.errors import InputError
from ldnet.display.panel import Panel
from ldnet.display.precision import full_precision
from ldnet.display.transfer import LUMA

TAPS = 11
_BELL = np.exp(-0.5 * ((np.arange(TAPS) - TAPS // 2) / 1.5) ** 2)
_WINDOW = (_BELL / _BELL.sum()).astype(np.float32)
_TURNED = np.stack([np.roll(_WINDOW, oldest) for oldest in range(TAPS)])  # for rows that lie in a ring
_C1, _C2 = np.float32(0.01**2), np.float32(0.03**2)

Array = np.ndarray


@full_precision
def ssim(a: Tensor | Array, b: Tensor | Array) -> Any:
    """SSIM on BT.601 luma, with peak 1.

    (N, C, H, W) images give a differentiable (N,) tensor, and (C, H, W) a scalar one; C is 1 or 3. Two (H, W) NumPy
    planes go through a kernel, and give a float.
    """
    if a.shape != b.shape or a.ndim not in (2, 3, 4) or (a.ndim > 2 and a.shape[-3] not in (1, 3)):
        shapes = f"{tuple(a.shape)} and {tuple(b.shape)}"
        raise InputError(f"SSIM takes two images of one shape, (N, 3, H, W) or (H, W), not {shapes}.")
    if min(a.shape[-2:]) < TAPS:
        raise InputError(f"SSIM needs at least {TAPS} pixels a side.")
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and a.ndim == 2:
        return plane_ssim(a, b)
    first, second = _luma(torch.as_tensor(a)), _luma(torch.as_tensor(b))
    both, apart = first + second - 1, first - second
    both, apart, both_squared, apart_squared = map(_blurred, (both, apart, both * both, apart * apart))
    shared, differing = (both_squared - both * both) / 2, (apart_squared - apart * apart) / 2
    level, offset = (both + 1).square() / 2, apart.square() / 2
    brightness = (level - offset + float(_C1)) / (level + offset + float(_C1))
    return (brightness * (shared - differing + float(_C2)) / (shared + differing + float(_C2))).mean((-2, -1))


def visible_ssim(mean: Any, panel: Panel) -> Any:
    """Drop from the mean the windows that lie wholly outside the active area. Black in both images, each gave 1."""
    if panel.active_area is None or min(panel.height, panel.width) < TAPS:
        return mean
    seen = panel.active_area[None].float()
    for window in (TAPS, 1), (1, TAPS):
        seen = torch.nn.functional.max_pool2d(seen, window, stride=1)
    return 1 - (1 - mean) / float(seen.mean())


def _luma(image: Tensor) -> Tensor:
    image = image.to(torch.promote_types(image.dtype, torch.float32))
    if image.ndim == 2 or image.shape[-3] == 1:
        return image if image.ndim == 2 else image.squeeze(-3)
    return (image * image.new_tensor(LUMA)[:, None, None]).sum(-3)


def _blurred(planes: Tensor) -> Tensor:
    for axis in (-2, -1):
        length = planes.shape[axis] - TAPS + 1
        total = planes.narrow(axis, 0, length) * float(_WINDOW[0])
        for tap in range(1, TAPS):
            total = total.add(planes.narrow(axis, tap, length), alpha=float(_WINDOW[tap]))
        planes = total
    return planes


def plane_ssim(a: Array, b: Array) -> float:
    """Of two (H, W) planes. NaN if they are smaller than the window."""
    rows, columns = a.shape[0] - TAPS + 1, a.shape[1] - TAPS + 1
    if min(rows, columns) < 1:
        return float("nan")
    planes = (np.ascontiguousarray(each, np.float32) for each in (a, b))
    return sum(in_bands(_total, rows, *planes)) / (rows * columns)


@kernel
def _total(start: int, stop: int, a: Array, b: Array) -> float:
    """Works on the sum and the difference of the planes, which needs four moments and loses little to rounding."""
    columns = a.shape[1] - TAPS + 1
    raw = np.empty((4, a.shape[1]), np.float32)
    ring, moments = np.empty((4, TAPS, columns), np.float32), np.empty((4, columns), np.float32)
    total, one, half = 0.0, np.float32(1), np.float32(0.5)
    for y in range(start, stop + TAPS - 1):
        for x in range(a.shape[1]):
            both, apart = a[y, x] + b[y, x] - one, a[y, x] - b[y, x]
            raw[0, x], raw[1, x], raw[2, x], raw[3, x] = both, apart, both * both, apart * apart
        for moment in range(4):
            _across(raw[moment], ring[moment, y % TAPS])
        if y - start >= TAPS - 1:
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
        for tap in range(TAPS):
            value += _WINDOW[tap] * source[uint64(x + tap)]
        target[x] = value


@kernel
def _down(ring: Array, oldest: int, target: Array) -> None:
    weights = _TURNED[oldest % TAPS]
    for x in range(len(target)):
        value = np.float32(0)
        for slot in range(TAPS):
            value += weights[slot] * ring[slot, x]
        target[x] = value
