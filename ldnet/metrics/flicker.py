"""Flicker, and recovery after a cut, measured on a stream of frames in constant memory."""

from collections.abc import Callable

import numpy as np

_CUT = 0.1  # mean change of luma, over blocks, that marks a cut
_BLOCKS = 16
_RECOVERED = 0.02


class FlickerMeter:
    """Scores each frame against the one before.

    `flicker` is the mean change of duty. `shown_flicker` is the RMS change of the shown luma where the input's luma
    stays within half a code, so it is what a viewer sees move in a still region.
    """

    def __init__(self) -> None:
        self._before: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
        self.at_cut = False
        """Whether the last frame began a new scene."""

    def add(self, leds: np.ndarray, asked_luma: np.ndarray, shown_luma: np.ndarray) -> dict[str, float]:
        asked, error = asked_luma[::2, ::2].copy(), (shown_luma - asked_luma)[::2, ::2]
        before, self._before = self._before, (leds, asked, error)
        if before is None:
            return {}
        change = asked - before[1]
        self.at_cut = bool(np.abs(_block_means(change)).mean() > _CUT)
        moved = (error - before[2])[np.abs(change) < 0.5 / 255]
        scores = {"flicker": float(np.abs(leds - before[0]).mean())}
        return scores | ({"shown_flicker": float(np.sqrt(np.square(moved).mean(dtype=float)))} if moved.size else {})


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


def _block_means(plane: np.ndarray) -> np.ndarray:
    for _ in range(2):
        plane = np.stack([part.mean(0) for part in np.array_split(plane, min(_BLOCKS, len(plane)))], 1)
    return plane
