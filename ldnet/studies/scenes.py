"""Stand-ins for the pictures and patterns of Zhou et al. (2024), as uint8 (H, W, 3) frames."""

import numpy as np

from ldnet.display.layout import Layout
from ldnet.io.images import as_codes


def moon(height: int, width: int) -> np.ndarray:
    """A mottled disc on black."""
    y, x = _around(height, width, 0.42, 0.56)
    shade = 0.85 + 0.15 * np.sin(31 * x + 5 * np.sin(17 * y)) * np.cos(23 * y)
    return as_codes((shade * (np.hypot(y, x) < 0.2))[..., None] * np.ones(3))


def candle(height: int, width: int) -> np.ndarray:
    """A flame with a glow above a dim stick of wax, on black."""
    y, x = _around(height, width, 0.36, 0.46)
    flame = (1.6 * np.exp(-((y / 0.13) ** 2) - (x / 0.045) ** 2)).clip(0, 1)
    wax = 0.5 * np.exp(-3 * (y - 0.18).clip(0)) * ((y > 0.18) & (np.abs(x) < 0.07))
    return as_codes(np.maximum(flame, wax)[..., None] ** np.array([1, 1.2, 2.0]))


def white_zones(layout: Layout, lit: np.ndarray) -> np.ndarray:
    """White in the zones where the (rows, columns) mask `lit` holds."""
    which, rows = layout.zone_rows()
    return as_codes(lit.ravel()[rows[which], None] * np.ones(3))


def _around(height: int, width: int, down: float, across: float) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's offset from a point, in picture heights."""
    return np.arange(height)[:, None] / height - down, (np.arange(width) - across * width) / height
