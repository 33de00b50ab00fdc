"""Placing a frame on a panel of another size."""

import numpy as np
from PIL import Image

from ldnet.base.errors import InputError, unknown

FITS = ("stretch", "contain", "cover")


def check_fit(fit: str) -> None:
    if fit not in FITS:
        raise InputError(unknown("fit", fit, FITS))


def fit_frame(frame: np.ndarray, height: int, width: int, fit: str = "stretch") -> np.ndarray:
    """Resize an (H, W, 3) frame, uint8 or float in [0, 1], with Pillow's bicubic filter.

    `stretch` changes the aspect ratio, `contain` adds black bars, and `cover` crops around the centre.
    """
    check_fit(fit)
    rows, columns = frame.shape[:2]
    if (rows, columns) == (height, width):
        return frame
    box = (0.0, 0.0, float(columns), float(rows))
    if fit == "cover":
        scale = max(height / rows, width / columns)
        left, top = max(columns - width / scale, 0) / 2, max(rows - height / scale, 0) / 2
        box = (left, top, columns - left, rows - top)
    size = scaled_size(rows, columns, height, width, fit) if fit == "contain" else (height, width)
    return centred(_resized(frame, *size, box), height, width)


def scaled_size(rows: float, columns: float, height: int, width: int, fit: str) -> tuple[int, int]:
    """The size of a picture on a panel of `height` by `width`, before bars are added or edges cropped."""
    if fit == "stretch":
        return height, width
    scale = (min if fit == "contain" else max)(height / rows, width / columns)
    return max(round(rows * scale), 1), max(round(columns * scale), 1)


def centred(frame: np.ndarray, height: int, width: int) -> np.ndarray:
    """Crop a frame, or pad it with black, evenly on opposite sides."""
    top, left = max(frame.shape[0] - height, 0) // 2, max(frame.shape[1] - width, 0) // 2
    frame = frame[top : top + height, left : left + width]
    rows, columns = height - frame.shape[0], width - frame.shape[1]
    if not rows and not columns:
        return frame
    return np.pad(frame, [(rows // 2, rows - rows // 2), (columns // 2, columns - columns // 2), (0, 0)])


def _resized(frame: np.ndarray, height: int, width: int, box: tuple[float, float, float, float]) -> np.ndarray:
    def resize(pixels: np.ndarray) -> np.ndarray:
        return np.array(Image.fromarray(pixels).resize((width, height), Image.Resampling.BICUBIC, box))

    if frame.dtype == np.uint8:
        return resize(frame)
    return np.stack([resize(plane.astype(np.float32)) for plane in np.moveaxis(frame, 2, 0)], axis=2).clip(0, 1)
