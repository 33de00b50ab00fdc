"""Duties, light and signal as 8-bit pictures for people."""

import numpy as np
from matplotlib import colormaps

from ldnet.display.grids import centres
from ldnet.display.panel import Panel
from ldnet.io.images import WHITE_NITS, as_codes
from ldnet.metrics.evaluator import Picture
from ldnet.report.page import PICTURE_WIDTH

ERROR_GAIN = 8


def of_signal(picture: Picture) -> np.ndarray:
    """An HDR panel's light is rolled off above SDR white, for a preview only."""
    signal = picture.signal
    if picture.panel.is_hdr:
        light = picture.light * ((picture.panel.peak_nits or 0) / WHITE_NITS)
        signal = (light / np.sqrt(1 + light * light)) ** (1 / 2.2)
    return np.ascontiguousarray(as_codes(signal).transpose(1, 2, 0))


def of_light(light: np.ndarray, panel: Panel) -> np.ndarray:
    """Gray, in proportion to the light; white is the most that the LEDs give."""
    return as_codes(light / panel.driver.boost)


def of_leds(leds: np.ndarray, panel: Panel) -> np.ndarray:
    """Each zone in the gray of its duty."""
    scale = PICTURE_WIDTH / max(panel.height, panel.width)
    ys, xs = (centres(length, max(1, round(length * scale))) for length in (panel.height, panel.width))
    points = np.stack(np.meshgrid(ys, xs, indexing="ij"), -1)
    return as_codes(leds[panel.layout.nearest(points.reshape(-1, 2), 1)].reshape(points.shape[:2]))


def of_error(shown: Picture, target: Picture) -> np.ndarray:
    """The largest error of each block of pixels, so that a starved symbol survives shrinking."""
    error = np.abs(shown.signal - target.signal).max(0)
    step = max(1, max(error.shape) // PICTURE_WIDTH)
    for axis in (0, 1):
        error = np.maximum.reduceat(error, np.arange(0, error.shape[axis], step), axis)
    return np.ascontiguousarray(colormaps["inferno"](as_codes(error * ERROR_GAIN), bytes=True)[..., :3])
