"""The rows and columns on which a network's convolutions run, for LEDs in any layout."""

import math

import numpy as np
from torch import Tensor

from ldnet.display.buffers import BufferModule
from ldnet.display.layout import Layout


class Lattice(BufferModule):
    """A grid of LEDs is its own lattice. Other LEDs are sorted into equally long rows, so neighbours stay close."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.is_grid, count = layout.grid is not None, len(layout)
        if layout.grid:
            self.shape = layout.grid
            return
        height, width = np.ptp(layout.positions, axis=0) + layout.pitch
        rows = min(count, max(1, round(math.sqrt(count * height / width))))
        self.shape = rows, math.ceil(count / rows)
        strips = np.array_split(np.lexsort(layout.positions.T[::-1]), rows)
        ordered = (strip[np.argsort(layout.positions[strip, 1], kind="stable")] for strip in strips)
        owners = np.concatenate([np.pad(each, (0, self.shape[1] - len(each)), mode="edge") for each in ordered])
        self.owners, self.sites = self.constant(owners), self.constant(np.unique(owners, return_index=True)[1])

    def maps(self, values: Tensor) -> Tensor:
        """(..., L) to (..., rows, columns). A short row repeats its last LED."""
        return (values if self.is_grid else values.index_select(-1, self.owners)).unflatten(-1, self.shape)

    def leds(self, maps: Tensor) -> Tensor:
        """(N, 1, rows, columns) to (N, L)."""
        return maps.flatten(1) if self.is_grid else maps.flatten(1).index_select(1, self.sites)
