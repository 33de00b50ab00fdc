"""Flicker, and recovery after a cut, measured on a stream of frames in constant memory."""

import numpy as np

_CUT = 0.1  # mean change of luma, over blocks, that marks a cut
_BLOCKS = 16
_RECOVERED = 0.05  # mean distance of the duties from those that the method asks for


class FlickerMeter:
    """Scores each frame against the one before.

    `flicker` is the mean change of duty. `shown_flicker` is the RMS change of the shown luma where the input's luma
    stays within half a code, so it is what a viewer sees move in a still region.
    """

    def __init__(self) -> None:
        self._before: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
        self._cuts = self._frames_astray = 0
        self._recovering = False

    def add(
        self, leds: np.ndarray, unfiltered: np.ndarray, asked_luma: np.ndarray, shown_luma: np.ndarray
    ) -> dict[str, float]:
        asked, error = asked_luma[::2, ::2].copy(), (shown_luma - asked_luma)[::2, ::2]
        before, self._before = self._before, (leds, asked, error)
        if before is None:
            return {}
        change = asked - before[1]
        if np.abs(_block_means(change)).mean() > _CUT:
            self._cuts, self._recovering = self._cuts + 1, True
        self._recovering &= bool(np.abs(leds - unfiltered).mean() > _RECOVERED)
        self._frames_astray += self._recovering
        moved = (error - before[2])[np.abs(change) < 0.5 / 255]
        scores = {"flicker": float(np.abs(leds - before[0]).mean())}
        return scores | ({"shown_flicker": float(np.sqrt(np.square(moved).mean(dtype=float)))} if moved.size else {})

    def cuts(self) -> dict[str, float]:
        """`recovery_frames` is the mean count, from a cut on, until the duties have caught up."""
        return {"cuts": self._cuts} | ({"recovery_frames": self._frames_astray / self._cuts} if self._cuts else {})


def _block_means(plane: np.ndarray) -> np.ndarray:
    for _ in range(2):
        plane = np.stack([part.mean(0) for part in np.array_split(plane, min(_BLOCKS, len(plane)))], 1)
    return plane
