"""Seeded car screens at any resolution: clusters, maps, menus and media, by night and by day, still or animated."""

import math
from collections.abc import Iterator

import numpy as np

from ldnet.base.errors import InputError, unknown
from ldnet.base.limits import check_size
from ldnet.content.hmi.canvas import Canvas
from ldnet.content.hmi.layouts import LAYOUT_SHARES, compose
from ldnet.content.hmi.rng import Rng
from ldnet.content.hmi.scene import Drive, Scene
from ldnet.content.hmi.themes import THEME_SHARES, random_style

__all__ = ["LAYOUTS", "THEMES", "hmi_clip", "hmi_screen"]

LAYOUTS = tuple(layout.__name__ for layout in LAYOUT_SHARES)
THEMES = tuple(THEME_SHARES)


def hmi_screen(
    seed: int, height: int, width: int, *, layout: str | None = None, theme: str | None = None, time_s: float = 0.0
) -> np.ndarray:
    """One screen as uint8 signal of shape (height, width, 3), `time_s` seconds into its animation.

    A `layout` or `theme` that is left out is drawn from the seed.

    >>> hmi_screen(7, 48, 96, layout="cluster", theme="night").shape
    (48, 96, 3)
    """
    _check(seed, height, width, layout, theme)
    if not math.isfinite(time_s):
        raise InputError(f"time_s must be finite, not {time_s}.")
    rng = Rng(int(seed))
    drawn_layout, drawn_theme = rng.weighted(LAYOUT_SHARES), rng.weighted(THEME_SHARES)
    style = random_style(rng, theme or drawn_theme)
    scene = Scene(Canvas(height, width, style.ground), rng, style, Drive.at(time_s, rng))
    compose(scene, dict(zip(LAYOUTS, LAYOUT_SHARES, strict=True))[layout] if layout else drawn_layout)
    return scene.canvas.to_array()


def hmi_clip(
    seed: int,
    height: int,
    width: int,
    frames: int,
    *,
    fps: float = 60,
    layout: str | None = "cluster",
    theme: str | None = None,
) -> Iterator[np.ndarray]:
    """The frames of one screen in motion: needles sweep, numerals follow, the turn signal blinks, the rest stays."""
    _check(seed, height, width, layout, theme)
    if frames < 0:
        raise InputError(f"frames must be 0 or more, not {frames}.")
    if not 0 < fps < math.inf:
        raise InputError(f"fps must be positive and finite, not {fps}.")
    return (hmi_screen(seed, height, width, layout=layout, theme=theme, time_s=frame / fps) for frame in range(frames))


def _check(seed: int, height: int, width: int, layout: str | None, theme: str | None) -> None:
    check_size("HMI screen", height, width)
    if seed < 0:
        raise InputError(f"seed must be 0 or more, not {seed}.")
    if layout is not None and layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    if theme is not None and theme not in THEMES:
        raise InputError(unknown("theme", theme, THEMES))
