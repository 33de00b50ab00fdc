"""Hue shift: clipping holds back a colour's brightest channel alone, which turns amber towards yellow."""

import numpy as np

from ldnet.base.compiled import in_bands, kernel

_COLOURED = 0.2  # the least difference between the channels, in signal; a paler pixel has no hue to speak of


def hue_shift(asked: np.ndarray, shown: np.ndarray) -> float:
    """The most degrees that the HSV hue of any coloured pixel turns, for (3, H, W) float32 signal."""
    return max(in_bands(_worst_turn, asked.shape[1], asked, shown))


@kernel
def _worst_turn(start: int, stop: int, asked: np.ndarray, shown: np.ndarray) -> float:
    worst = 0.0
    for y in range(start, stop):
        for x in range(asked.shape[2]):
            r, g, b = asked[0, y, x], asked[1, y, x], asked[2, y, x]
            sr, sg, sb = shown[0, y, x], shown[1, y, x], shown[2, y, x]
            if (r == sr and g == sg and b == sb) or max(r, g, b) - min(r, g, b) < _COLOURED:
                continue
            if max(sr, sg, sb) - min(sr, sg, sb) > 1e-3:
                turn = abs(_hue(r, g, b) - _hue(sr, sg, sb))
                worst = max(worst, min(turn, 360 - turn))
    return worst


@kernel
def _hue(red: float, green: float, blue: float) -> float:
    top = max(red, green, blue)
    span = top - min(red, green, blue)
    if top == red:
        return 60 * (green - blue) / span
    return 120 + 60 * (blue - red) / span if top == green else 240 + 60 * (red - green) / span
