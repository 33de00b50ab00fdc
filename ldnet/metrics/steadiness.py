"""Steadiness as a viewer sees it, pixel by pixel: what should stay, what moves, and what should have gone."""

import numpy as np

from ldnet.base.compiled import in_bands, kernel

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
        self._before: Array | None = None
        self._ranges = np.empty(0, np.float32)
        self._arrived, self._levels, self._glowing = 0.0, (1.0, 0.0), -1

    def add(self, asked: Array, shown: Array, asked_light: Array, backlight: Array) -> dict[str, float]:
        """(3, H, W) signal, and (H, W) light of the brightest sub-pixel and of the backlight."""
        before, self._before = self._before, asked
        if before is None:
            self._ranges = np.empty((2, *asked_light.shape), np.float32)
        arguments = asked, asked if before is None else before, shown, asked_light, backlight, before is None
        parts = np.array(in_bands(_compare, len(backlight), *arguments, self._ranges))
        (change, brightest, glow), (arrived, left, wanted, given) = parts[:, :3].max(0), parts[:, 3:].sum(0)
        scores = {} if before is None or change < 0 else {"still_change": float(change)}
        moves = 8 <= arrived < backlight.size / 20 and 0.7 < left / arrived < 1.4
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
def _compare(
    start: int,
    stop: int,
    asked: Array,
    before: Array,
    shown: Array,
    light: Array,
    backlight: Array,
    is_first: bool,
    ranges: Array,
) -> tuple[float, float, float, float, float, float, float]:
    """`ranges` holds the least and the most error that each pixel has shown since it last changed."""
    change, brightest, glow, arrived, left, wanted, given = -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for y in range(start, stop):
        for x in range(asked.shape[2]):
            now = 255 * max(asked[0, y, x], asked[1, y, x], asked[2, y, x])
            rise = now - 255 * max(before[0, y, x], before[1, y, x], before[2, y, x])
            seen = 255 * max(shown[0, y, x], shown[1, y, x], shown[2, y, x])
            brightest, glow = max(brightest, now), max(glow, seen)
            least = most = seen - now
            if abs(rise) < _WAVER and now > _DARK and not is_first:
                least, most = min(least, ranges[0, y, x] + _FORGET), max(most, ranges[1, y, x] - _FORGET)
                change = max(change, most - least)
            elif rise > _EDGE:
                arrived, wanted, given = arrived + 1, wanted + light[y, x], given + min(light[y, x], backlight[y, x])
            elif rise < -_EDGE:
                left += 1
            ranges[0, y, x], ranges[1, y, x] = least, most
    return change, brightest, glow, arrived, left, wanted, given
