"""Halo and contrast: what the backlight does to the pixels that should be black."""

import numpy as np

from ldnet.display.panel import Panel

BLACK = 1e-5
"""A pixel that asks for less light is black: codes 0 and 1 behind a gamma of 2.2."""

WHITE = 0.9
"""A pixel with this share of the brightest one's light counts as white."""

_VISIBLE = 0.1


def halo_scores(asked: np.ndarray, backlight: np.ndarray, leakage: np.ndarray) -> dict[str, float]:
    """From (H, W) maps of each pixel's brightest light and of the backlight. Empty if no pixel is black.

    `halo` is the mean glow of the black pixels above the darkest of them, as a share of the black level with all LEDs
    on. Even leakage is thus no halo. `halo_area` is the share of them that glow by more than a tenth. `contrast` is
    the mean light of the pixels within 10% of the brightest, over that of the black ones.
    """
    black = asked < BLACK
    if not black.any():
        return {}
    behind = backlight[black]
    glow = behind - behind.min()
    scores = {"halo": float(glow.mean(dtype=float)), "halo_area": float((glow > _VISIBLE).mean())}
    white = asked >= max(WHITE * asked.max(), BLACK)
    leaked = float((behind * (leakage[black] if leakage.ndim else leakage)).mean(dtype=float))
    if white.any() and leaked > 0:
        scores["contrast"] = float(np.minimum(asked[white], backlight[white]).mean(dtype=float)) / leaked
    return scores


def visible_values(panel: Panel, *maps: np.ndarray) -> list[np.ndarray]:
    """Of each (H, W) map the values within the active area. A scalar stays as it is."""
    if panel.active_area is None:
        return list(maps)
    area = panel.active_area.cpu().numpy()
    return [each[area] if each.ndim else each for each in maps]
