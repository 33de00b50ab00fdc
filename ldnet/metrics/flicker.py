"""Flicker, and recovery after a cut, measured on a stream of frames in constant memory."""

from collections.abc import Callable

import numpy as np
from numpy import float32

from ldnet.base.compiled import kernel

_CUT = 0.1  # mean change of luma, over blocks, that marks a cut
_BLOCKS = 16
_RECOVERED = 0.02


class FlickerMeter:
    """Scores each frame against the one before.

    `flicker` is the mean change of duty. `shown_flicker` is the RMS change of the shown luma where the input's luma
    stays within half a code, so it is what a viewer sees move in a still region.
    """

    def __init__(self) -> None:
        self._before: np.ndarray | None = None
        self._planes = np.empty(0, np.float32)
        self.at_cut = False
        """Whether the last frame began a new scene."""

    def add(self, leds: np.ndarray, asked_luma: np.ndarray, shown_luma: np.ndarray) -> dict[str, float]:
        before, self._before = self._before, leds
        if before is None:
            self._planes = np.zeros((3, *asked_luma[::2, ::2].shape), asked_luma.dtype)
        squares, still = _compare(asked_luma, shown_luma, self._planes)
        if before is None:
            return {}
        self.at_cut = bool(np.abs(_block_means(self._planes[2])).mean() > _CUT)
        scores = {"flicker": float(np.abs(leds - before).mean())}
        return scores | ({"shown_flicker": (squares / still) ** 0.5} if still else {})


class RecoveryMeter:
    """Counts the frames after a cut until the duties are near those of a run that began at the cut."""

    def __init__(self) -> None:
        self._cuts = self._frames_astray = 0
        self._recovering = False

    def add(self, leds: np.ndarray, at_cut: bool, afresh: Callable[[], np.ndarray]) -> None:
        """`afresh` gives that run's duties. It is called on every frame from the cut until they are near."""
        self._cuts += at_cut
        if at_cut or self._recovering:
            self._recovering = bool(np.abs(leds - afresh()).mean() > _RECOVERED)
            self._frames_astray += self._recovering

    def result(self) -> dict[str, float]:
        return {"cuts": self._cuts} | ({"recovery_frames": self._frames_astray / self._cuts} if self._cuts else {})


@kernel
def _compare(asked: np.ndarray, shown: np.ndarray, planes: np.ndarray) -> tuple[float, float]:
    """Over every other row and column: the squared change of the error where the luma stays, and how often it does.

    `planes` takes the luma, the error and the luma's change.
    """
    squares, still = 0.0, 0.0
    for y in range(planes.shape[1]):
        total, count = float32(0), float32(0)
        for x in range(planes.shape[2]):
            luma = asked[2 * y, 2 * x]
            error, change = shown[2 * y, 2 * x] - luma, luma - planes[0, y, x]
            stays = float32(1) if abs(change) < float32(0.5 / 255) else float32(0)
            total, count = total + stays * (error - planes[1, y, x]) * (error - planes[1, y, x]), count + stays
            planes[0, y, x], planes[1, y, x], planes[2, y, x] = luma, error, change
        squares, still = squares + np.float64(total), still + np.float64(count)
    return squares, still


def _block_means(plane: np.ndarray) -> np.ndarray:
    for _ in range(2):
        parts = np.array_split(plane, min(_BLOCKS, len(plane)))
        plane = np.stack([np.add.reduce(part) / len(part) for part in parts], 1)
    return plane
