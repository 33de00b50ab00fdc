"""Marks that move. The integer filter gives them no band, so the network must learn to light them alike everywhere."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from ldnet.content.hmi.lettering import BUILT_IN, SYMBOLS, text_mask
from ldnet.io.images import for_panel
from ldnet.training.lite.views import CondensedViews
from ldnet.training.views import Views

PLACES = 4
_PROBES = 24  # pixels of a mark at which its light is taken
_WORDS = "12:45", "88 km/h", "Turn left in 300 m", "Radio", "7", "Low fuel, range 40 km"


class MarkViews(Views):
    """Each `PLACES` views in a row show one pointer, bar or text, at places up to a few zones apart on a dim ground."""

    def __getitem__(self, index: int) -> np.ndarray:
        cover, (top, left), ground, code = self._mark(index)
        frame = np.full((*self.size, 3), ground, np.uint8)
        place = frame[top : top + len(cover), left : left + cover.shape[1]]
        place[:] = ground + (code - ground) * cover[..., None] + 0.5
        return for_panel(frame, self.panel)

    def influences(self, index: int) -> Tensor:
        """(L,) each LED's mean influence on the mark."""
        cover, corner, *_ = self._mark(index)
        pixels = np.argwhere(cover == cover.max())
        y, x = (pixels[np.linspace(0, len(pixels) - 1, _PROBES).astype(int)] + corner + 0.5).T[..., None]
        return torch.tensor(self.panel.spread.influence(y, x, np.arange(self.panel.led_count)).mean(0)).float()

    def _mark(self, index: int) -> tuple[np.ndarray, np.ndarray, int, int]:
        """How much of each pixel it covers, its top left corner, and the codes of the ground and the mark."""
        rng, size = np.random.default_rng([*self.seed, index // PLACES]), np.array(self.size)
        zone = size / self.panel.grid_for("ldnet_lite")
        if rng.random() < 0.45:
            words, face = str(rng.choice(_WORDS)), str(rng.choice([BUILT_IN, SYMBOLS]))
            cover = np.asarray(text_mask(words, face, max(6, zone.min() * rng.uniform(0.2, 1.1)))) / 255
        else:
            sides = zone * np.exp(rng.uniform(-3.5, 0.6, 2))
            cover = np.ones(np.ceil(sides if rng.random() < 0.5 else sides.min().repeat(2)).astype(int))
        cover = cover[: size[0], : size[1]]
        room = size - cover.shape
        reach = np.minimum(6 * zone, room)
        places = rng.random(2) * (room - reach) + rng.random((PLACES, 2)) * reach
        ground, code = int(rng.choice(rng.integers([1, 30, 70]))), min(int(rng.integers(225, 320)), 255)
        return cover, places[index % PLACES].astype(int), ground, code


class CondensedMarks(CondensedViews):
    def __init__(self, views: MarkViews, count: int, folder: Path) -> None:
        super().__init__(views, max(count, PLACES), folder)
        self.influences = torch.stack([views.influences(index) for index in range(self.count)])
