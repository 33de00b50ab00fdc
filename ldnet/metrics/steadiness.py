"""Steadiness as a viewer sees it, pixel by pixel: what should stay, what moves, and what should have gone."""

import numpy as np
from numpy import float32

from ldnet.base.compiled import in_bands, kernel
from ldnet.base.vectors import larger

_DARK = 15.5  # codes; darker pixels follow the leakage
_WAVER = 1.5  # codes by which a pixel may differ and count as unchanged
_FORGET = 0.15  # codes a frame: a slower drift is not seen
_EDGE = 32  # codes by which a pixel changes when a mark arrives or leaves
_GLOW = 2.5  # codes

Array = np.ndarray


class SteadinessMeter:
    """Scores each frame against those before. All three scores are a clip's worst.

    `still_change` is the range, in 8-bit codes, over which an unchanged pixel of code 16 or more is shown, beyond any
    wavering of its own. `moving_variation` is the range of the share of its light that a moving mark gets, relative to
    the highest; a mark moves while about equally many pixels, under a twentieth of all, brighten and darken in every
    frame. `afterglow_frames` counts the black frames in a row that show more than code 2.
    """

    def __init__(self) -> None:
        self._history = np.empty(0, np.float32)
        self._arrived, self._levels, self._glowing = 0.0, (1.0, 0.0), -1

    def add(self, asked: Array, shown: Array, asked_light: Array, backlight: Array) -> dict[str, float]:
        """(3, H, W) signal, and (H, W) light of the brightest sub-pixel and of the backlight."""
        rows = np.empty((len(backlight), 7))
        in_bands(compare, len(rows), asked, shown, asked_light, backlight, *self.state(backlight.shape), rows)
        return self.scores([rows])

    def state(self, shape: tuple[int, ...]) -> tuple[Array, bool]:
        """The `history` and `is_first` of `compare`, for the next frame."""
        is_first = not self._history.size
        if is_first:
            self._history = np.zeros((shape[0], 3, shape[1]), np.float32)
        return self._history, is_first

    def scores(self, bands: list[Array]) -> dict[str, float]:
        """From what `compare` has found in all rows of the frame."""
        rows = np.concatenate(bands)
        (change, brightest, glow), (arrived, left, wanted, given) = rows[:, :3].max(0), rows[:, 3:].sum(0)
        scores = {} if change < 0 else {"still_change": float(change)}
        moves = 8 <= arrived < self._history[:, 0].size / 20 and 0.7 < left / arrived < 1.4
        if moves:
            goes_on = 0.7 < self._arrived / arrived < 1.4
            least, most = self._levels if goes_on else (1.0, 0.0)
            least, most = self._levels = min(least, given / wanted), max(most, given / wanted)
            scores |= {"moving_variation": float(1 - least / most)} if goes_on and most > 0 else {}
        self._arrived = arrived if moves else 0.0
        if brightest >= 1.5:
            self._glowing = 0
        elif self._glowing >= 0:
            self._glowing += bool(glow > _GLOW)
            scores["afterglow_frames"] = float(self._glowing)
        return scores


@kernel
def compare(
    start: int,
    stop: int,
    asked: Array,
    shown: Array,
    light: Array,
    backlight: Array,
    history: Array,
    is_first: bool,
    out: Array,
) -> None:
    """`history` is (H, 3, W): each pixel's code, and the least and the most error since that last changed."""
    zero, one, codes = float32(0), float32(1), float32(255)
    waver, edge = (zero, float32(1e9)) if is_first else (float32(_WAVER), float32(_EDGE + 1e-3))
    rises, errors = np.empty(asked.shape[2], np.float32), np.empty(asked.shape[2], np.float32)
    for y in range(start, stop):
        change, brightest, glow, arrived, left, wanted, given = -one, zero, zero, zero, zero, zero, zero
        before, leasts, mosts = history[y, 0], history[y, 1], history[y, 2]
        for x in range(len(before)):
            now = codes * max(asked[0, y, x], asked[1, y, x], asked[2, y, x])
            seen = codes * max(shown[0, y, x], shown[1, y, x], shown[2, y, x])
            brightest, glow = larger(brightest, now), larger(glow, seen)
            rises[x], errors[x], before[x] = now - before[x], seen - now, now
        for x in range(len(before)):
            stays, error = (abs(rises[x]) < waver) & (before[x] > float32(_DARK)), errors[x]
            least, most = min(error, leasts[x] + float32(_FORGET)), max(error, mosts[x] - float32(_FORGET))
            leasts[x], mosts[x] = least if stays else error, most if stays else error
            change = larger(change, most - least if stays else -one)
        for x in range(len(before)):
            arrives = one if rises[x] > edge else zero
            arrived, left = arrived + arrives, left + (one if rises[x] < -edge else zero)
            wanted, given = wanted + arrives * light[y, x], given + arrives * min(light[y, x], backlight[y, x])
        out[y, 0], out[y, 1], out[y, 2] = change, brightest, glow
        out[y, 3], out[y, 4], out[y, 5], out[y, 6] = arrived, left, wanted, given
