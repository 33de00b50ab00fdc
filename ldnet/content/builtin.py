"""Content that needs no files of the user's: generated screens, and the photos that scikit-image ships."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np

from ldnet.content.hmi import hmi_screen
from ldnet.display.panel import Panel
from ldnet.io.images import for_panel, read_frame

SCREENS = {
    "cluster-night-1": (3, "cluster", "night"),
    "cluster-night-2": (8, "cluster", "night"),
    "cluster-night-3": (21, "cluster", "night"),
    "cluster-grey": (5, "cluster", "grey"),
    "cluster-day": (13, "cluster", "day"),
    "navigation-night": (1, "navigation", "night"),
    "media-night": (2, "media", "night"),
}
PHOTOS = "astronaut.png", "chelsea.png", "coffee.png", "hubble_deep_field.jpg", "rocket.jpg"


def builtin_screen(name: str, panel: Panel) -> np.ndarray:
    seed, layout, theme = SCREENS[name]
    return for_panel(hmi_screen(seed, panel.height, panel.width, layout=layout, theme=theme), panel)


def builtin_photo(name: str) -> Path:
    return Path(str(files("skimage") / "data" / name))


def calibration_frames(panel: Panel) -> Iterator[np.ndarray]:
    """Frames that span what a network will see, from black to white. None is in the built-in benchmark's screens."""
    yield from (for_panel(hmi_screen(seed, panel.height, panel.width), panel) for seed in range(1000, 1024))
    yield from (read_frame(builtin_photo(name), panel) for name in PHOTOS)
    yield from (for_panel(np.full((panel.height, panel.width, 3), code, np.uint8), panel) for code in (0, 255))
