"""From the camera's pixels to the panel's: the dark frame, the crop and binning."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ldnet.base.errors import InputError
from ldnet.calibration.exposure import check_unsaturated
from ldnet.calibration.sources import Sources
from ldnet.display.grids import Points
from ldnet.display.layout import Layout
from ldnet.io.luminance import Measurement, read_measurement

Crop = tuple[float, float, float, float]
"""The panel's top, left, bottom and right edges in camera pixels, from the map's top left corner."""

_LEAST_SIDE = 8
_BINS_PER_PITCH = 16
_MOST_BINS = 2**27  # of all maps together


class Camera:
    """Reads maps of one size, and takes the dark frame off them."""

    def __init__(self, sources: Sources, variable: str | None) -> None:
        self._first, self._variable = sources.maps[0], variable
        first = read_measurement(self._first, variable).values
        self.shape = first.shape
        self._dark = np.zeros(self.shape)
        for file in sources.darks:
            self._dark += self._read(file).values / len(sources.darks)
        self._black = float(np.quantile(first - self._dark, 0.05))

    def find_panel(self, white: Path) -> Crop:
        """The rectangle that an all-on map lights."""
        light = self._read(white).values - self._dark - self._black
        if not light.mean() > 0.1 * light.std():
            raise InputError(f"{white}: is dark, but should show the panel with all LEDs on.")
        down, across = light.mean(1), light.mean(0)
        return _edge(down), _edge(across), len(down) - _edge(down[::-1]), len(across) - _edge(across[::-1])

    def light(self, file: Path, view: "View") -> np.ndarray:
        shot = self._read(file)
        check_unsaturated(file, shot.values[view.window], None if shot.clipped is None else shot.clipped[view.window])
        return view.binned(shot.values - self._dark)

    def _read(self, file: Path) -> Measurement:
        shot = read_measurement(file, self._variable)
        if shot.values.shape != self.shape:
            sizes = ["×".join(map(str, shape)) for shape in (shot.values.shape, self.shape)]
            raise InputError(
                f"{file}: its size of {sizes[0]} pixels differs from the {sizes[1]} of {self._first.name}. "
                "All maps must have the same size."
            )
        return shot


@dataclass(frozen=True)
class View:
    """The camera pixels that lie wholly on the panel, averaged in bins, and those bins' centres in panel pixels."""

    window: tuple[slice, slice]
    bins: tuple[int, int]
    points: Points

    def binned(self, values: np.ndarray) -> np.ndarray:
        blocks = values[self.window].reshape(len(self.points[0]), self.bins[0], -1, self.bins[1])
        return blocks.mean((1, 3))


def view_of(crop: Crop, size: tuple[float, float], layout: Layout, map_count: int) -> View:
    """`size` is what `crop` spans in panel pixels. Binning never interpolates, so it adds no shift."""
    step = max(min(layout.pitch) / _BINS_PER_PITCH, math.sqrt(map_count * size[0] * size[1] / _MOST_BINS))

    def along(start: float, end: float, length: float) -> tuple[slice, int, np.ndarray]:
        first, scale = math.ceil(start - 0.02), length / (end - start)
        pixels = math.floor(end + 0.02) - first
        width = max(1, min(int(step / scale), pixels // (4 * _LEAST_SIDE)))
        count = pixels // width
        return slice(first, first + count * width), width, (first - start + (np.arange(count) + 0.5) * width) * scale

    down, across = along(crop[0], crop[2], size[0]), along(crop[1], crop[3], size[1])
    return View((down[0], across[0]), (down[1], across[1]), (down[2], across[2]))


def check_crop(file: Path, crop: Crop, shape: tuple[int, ...]) -> None:
    top, left, bottom, right = crop
    if bottom > shape[0] or right > shape[1] or min(bottom - top, right - left) < _LEAST_SIDE:
        raise InputError(
            f"{file}: the crop [{top:g},{left:g},{bottom:g},{right:g}] (top, left, bottom, right) must lie within "
            f"the map's {shape[0]}×{shape[1]} pixels, and span at least {_LEAST_SIDE} each way."
        )


def _edge(profile: np.ndarray) -> float:
    """Where the light starts. A pixel that the edge cuts holds that share of the light just inside it."""
    first = int(np.argmax(profile > 0.1 * profile.max()))
    if first == 0 or first + 2 >= len(profile):
        return first
    inside = max(2 * profile[first + 1] - profile[first + 2], profile[first])
    return first + 1 - float((profile[first - 1 : first + 1] / inside).clip(0, 1).sum())
