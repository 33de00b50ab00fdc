"""What the classic methods know of a frame: a gray value for each pixel, and its moments in each zone."""

from typing import Literal, NamedTuple

import numpy as np
import torch

from ldnet.base.compiled import in_bands, kernel
from ldnet.display.condenser import planes_of
from ldnet.display.kernels import code_sum
from ldnet.display.transfer import LUMA, Transfer

Gray = Literal["max_rgb", "luma"]


class Moments(NamedTuple):
    peak: np.ndarray
    mean: np.ndarray
    mean_square: np.ndarray


def gray_plane(frame: np.ndarray, gray: Gray, transfer: Transfer | None = None) -> np.ndarray:
    """(H, W) signal of each pixel's brightest sub-pixel or its luma, or with `transfer` the light of that signal."""
    planes, step = planes_of(frame)
    channels = [frame[..., index] for index in range(3)] if step == 3 else list(planes)
    plane = np.empty(channels[0].shape, np.float32)
    in_bands(_gray, len(plane), *channels, gray == "luma", np.float32(255 if step == 3 else 1), plane)
    return plane if transfer is None else light_of(plane, transfer)


def light_of(signal: np.ndarray, transfer: Transfer) -> np.ndarray:
    return transfer.most_light(torch.as_tensor(signal, dtype=torch.float32, device=transfer.device)).cpu().numpy()


def mean_signal(frame: np.ndarray) -> float:
    """Over all sub-pixels."""
    if frame.dtype != np.uint8:
        return float(frame.mean(dtype=np.float64))
    return code_sum(0, len(frame), planes_of(frame)[0]) / (255 * frame.size)


def moments(plane: np.ndarray, zones: tuple[np.ndarray, np.ndarray], count: int) -> Moments:
    """`zones` is as `Layout.zone_rows` gives it. A zone without pixels reads zero."""
    bands = np.stack(in_bands(_sums, len(plane), plane, *zones, count))
    _, total, squares, pixels = bands.sum(0).T
    return Moments(bands[..., 0].max(0), total / pixels.clip(1), squares / pixels.clip(1))


@kernel
def _gray(
    start: int, stop: int, red: np.ndarray, green: np.ndarray, blue: np.ndarray, luma: bool, top: float, out: np.ndarray
) -> None:
    for y in range(start, stop):
        for x in range(out.shape[1]):
            r, g, b = np.float32(red[y, x]), np.float32(green[y, x]), np.float32(blue[y, x])
            out[y, x] = (LUMA[0] * r + LUMA[1] * g + LUMA[2] * b if luma else max(r, g, b)) / top


@kernel
def _sums(start: int, stop: int, plane: np.ndarray, which: np.ndarray, rows: np.ndarray, count: int) -> np.ndarray:
    sums = np.zeros((count, 4))
    for y in range(start, stop):
        zones, values, x = rows[which[y]], plane[y], 0
        while x < len(values):  # one run of equal zones at a time
            zone, first, peak, total, squares = zones[x], x, 0.0, 0.0, 0.0
            while x < len(values) and zones[x] == zone:
                value = np.float64(values[x])
                peak, total, squares, x = max(peak, value), total + value, squares + value * value, x + 1
            sums[zone, 0] = max(sums[zone, 0], peak)
            sums[zone, 1] += total
            sums[zone, 2] += squares
            sums[zone, 3] += x - first
    return sums
