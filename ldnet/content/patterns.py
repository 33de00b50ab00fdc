"""Test patterns for halo and contrast, white on black, as uint8 (H, W, 3) frames."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

CURSOR_FRAMES = 60


def checkerboard(height: int, width: int, squares: int) -> np.ndarray:
    """`squares` along each side, with white at the top left; 4 is the ANSI contrast pattern."""
    rows, columns = (np.arange(length) * squares // length for length in (height, width))
    return _white((rows[:, None] + columns) % 2 == 0)


def window(height: int, width: int, share: float) -> np.ndarray:
    """A central window that covers `share` of the area."""
    rows, columns = (
        np.abs(np.arange(length) + 0.5 - length / 2) <= length * share**0.5 / 2 for length in (height, width)
    )
    return _white(rows[:, None] & columns)


def star_field(height: int, width: int, stars: int = 100, seed: int = 0) -> np.ndarray:
    lit = np.zeros((height, width), bool)
    lit[tuple(np.random.default_rng(seed).integers((height, width), size=(stars, 2)).T)] = True
    return _white(lit)


def moving_cursor(height: int, width: int) -> Iterator[np.ndarray]:
    """A square a thirtieth of the height wide that crosses the middle half of the panel diagonally."""
    side = max(1, height // 30)
    for progress in np.linspace(0.25, 0.75, CURSOR_FRAMES):
        top, left = int(progress * (height - side)), int(progress * (width - side))
        lit = np.zeros((height, width), bool)
        lit[top : top + side, left : left + side] = True
        yield _white(lit)


def _white(lit: np.ndarray) -> np.ndarray:
    return np.repeat(lit[..., None] * np.uint8(255), 3, axis=2)


PATTERNS: dict[str, Callable[[int, int], np.ndarray]] = {
    **{f"checkerboard{squares}": partial(checkerboard, squares=squares) for squares in (2, 4, 8)},
    **{f"window{percent}": partial(window, share=percent / 100) for percent in (1, 10, 25)},
    "stars": star_field,
}
