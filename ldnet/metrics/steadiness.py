"""Steadiness as a viewer sees it, pixel by pixel: what should stay, what moves, and what should have gone."""

import numpy as np
from numpy import float32

from ldnet.base.compiled import bare_kernel, in_bands, kernel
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
        """The `history` and `is_first` of `compare_row`, for the next frame."""
        is_first = not self._history.size
        if is_first:
            self._history = np.zeros((shape[0], 3, shape[1]), np.float32)
        return self._history, is_first

    def scores(self, bands: list[Array]) -> dict[str, float]:
        """From what `compare_row` has found in all rows of the frame."""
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
    now, seen = np.empty(asked.shape[2], np.float32), np.empty(asked.shape[2], np.float32)
    for y in range(start, stop):
        for x in range(len(now)):
            now[x] = max(asked[0, y, x], asked[1, y, x], asked[2, y, x])
            seen[x] = max(shown[0, y, x], shown[1, y, x], shown[2, y, x])
        compare_row(now, seen, light[y], backlight[y], history[y], is_first, out[y])


@bare_kernel
def compare_row(
    now: Array, seen: Array, light: Array, backlight: Array, history: Array, is_first: bool, out: Array
) -> None:
    """`now` and `seen` are the signal of each pixel's brightest sub-pixel, asked and shown. Both are overwritten.

    `history` is (3, W): each pixel's code, and the least and the most error since that last changed.
    """
    zero, one, codes = float32(0), float32(1), float32(255)
    waver, edge = (zero, float32(1e9)) if is_first else (float32(_WAVER), float32(_EDGE + 1e-3))
    change, brightest, glow, arrived, left, wanted, given = -one, zero, zero, zero, zero, zero, zero
    before, leasts, mosts, rises, errors = history[0], history[1], history[2], now, seen
    for x in range(len(before)):
        code, shown = codes * rises[x], codes * errors[x]
        brightest, glow = larger(brightest, code), larger(glow, shown)
        rises[x], errors[x], before[x] = code - before[x], shown - code, code
    for x in range(len(before)):
        stays, error = (abs(rises[x]) < waver) & (before[x] > float32(_DARK)), errors[x]
        least, most = min(error, leasts[x] + float32(_FORGET)), max(error, mosts[x] - float32(_FORGET))
        leasts[x], mosts[x] = least if stays else error, most if stays else error
        change = larger(change, most - least if stays else -one)
    for x in range(len(before)):
        arrives = one if rises[x] > edge else zero
        arrived, left = arrived + arrives, left + (one if rises[x] < -edge else zero)
        wanted, given = wanted + arrives * light[x], given + arrives * min(light[x], backlight[x])
    out[0], out[1], out[2], out[3], out[4], out[5], out[6] = change, brightest, glow, arrived, left, wanted, given
