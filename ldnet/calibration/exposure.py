"""Whether a map is fit to be used: neither saturated nor dark."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.ndimage import label, median_filter

from ldnet.base.errors import InputError

_HOT_PIXELS = 4  # a patch no larger is a sensor's fault, or the tip of a symmetric peak
_FAINTEST = 0.02  # of the typical LED


def noise_of(values: np.ndarray, where: np.ndarray | None = None) -> float:
    """The standard deviation of white noise, from mixed differences, which smooth light hardly has."""
    differences = np.diff(np.diff(values, axis=0), axis=1) / 2
    return float(np.sqrt(np.mean((differences if where is None else differences[where[1:, 1:]]) ** 2)))


def check_unsaturated(file: Path, values: np.ndarray, clipped: np.ndarray | None) -> None:
    """A sensor may clip below the top of its file's format. Then more pixels lie at the peak than just under it."""
    top = values.max()
    at_top = values == top
    if clipped is not None and _largest_patch(clipped) > _HOT_PIXELS:
        at_top = clipped
    elif at_top.all() or _largest_patch(at_top) <= _HOT_PIXELS:
        return
    else:
        step = np.diff(np.unique(values)).min()
        band = max(0.02 * (top - values.min()), 3.5 * step)
        if at_top.sum() <= (~at_top & (values > top - band)).sum():
            return
    raise InputError(f"{file}: is saturated: {at_top.sum():,} pixels are cut off at {top:g}. Shorten the exposure.")


def check_lit(files: Sequence[Path], maps: Sequence[np.ndarray]) -> None:
    heights = [_height(values) for values in maps]
    faintest = _FAINTEST * float(np.median(heights))
    for file, values, height in zip(files, maps, heights, strict=True):
        if height <= max(5 * noise_of(values), faintest):
            raise InputError(
                f"{file}: is dark: no light stands out from the noise. Was the LED off, dead or missing? "
                "If this is the dark frame, pass it as dark=."
            )


def _height(values: np.ndarray) -> float:
    smooth = median_filter(values, 3)
    return float(smooth.max() - np.quantile(smooth, 0.05))


def _largest_patch(mask: np.ndarray) -> int:
    return int(np.bincount(label(mask)[0][mask], minlength=1).max())
