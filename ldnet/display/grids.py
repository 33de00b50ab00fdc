"""Rectangular grids over the panel: blocks of pixels, and interpolation between points.

Coordinates are in pixels from the top left corner, so pixel `i` has its centre at `i + 0.5`.
"""

import numpy as np
from torch import Tensor, nn

from ldnet.display.banded import BandedMatrix
from ldnet.display.buffers import BufferModule

Points = tuple[np.ndarray, np.ndarray]
"""A grid of points as its rising y and x coordinates."""


def centres(length: float, count: int) -> np.ndarray:
    """The centres of `count` equal parts of `length`."""
    return (np.arange(count) + 0.5) * length / count


def pixel_edges(lines: np.ndarray) -> np.ndarray:
    """For each line, the first pixel whose centre lies at or after it."""
    return np.ceil(lines - 0.5 - 1e-9).astype(np.int64).clip(0)


def block_edges(length: int, count: int) -> np.ndarray:
    """Pixel edges of `count` blocks that are as equal as whole pixels allow."""
    return pixel_edges(np.linspace(0, length, count + 1))


def brackets(known: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each wanted coordinate the known ones before and after it, and the weight of the latter."""
    position = np.interp(wanted, known, np.arange(len(known)))
    position = np.where(np.abs(position - position.round()) < 1e-9, position.round(), position)
    before = position.astype(np.int64)
    return before, np.minimum(before + 1, len(known) - 1), position - before


def block_members(edges: np.ndarray) -> np.ndarray:
    """(blocks, widest block) indices of each block's members; a narrower block repeats its last one."""
    starts = np.minimum(edges[:-1], edges[-1] - 1)
    return np.minimum(starts[:, None] + np.arange(np.diff(edges).max()), np.maximum(edges[1:] - 1, starts)[:, None])


class Bilinear(nn.Module):
    """Carries (..., y, x) values from one grid of points to another; constant outside."""

    def __init__(self, known: Points, wanted: Points) -> None:
        super().__init__()
        self.down, self.across = (BandedMatrix(interpolation(*each)) for each in zip(known, wanted, strict=True))

    def forward(self, values: Tensor) -> Tensor:
        return self.down.from_left(self.across(values))

    def adjoint(self, values: Tensor) -> Tensor:
        return self.across.adjoint(self.down.adjoint_from_left(values))


def interpolation(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    before, after, weight = brackets(known, wanted)
    matrix, columns = np.zeros((len(known), len(wanted)), np.float32), np.arange(len(wanted))
    matrix[after, columns] = weight
    matrix[before, columns] = 1 - matrix[after, columns]  # where the two coincide the weight is 0
    return matrix


class BlockMax(BufferModule):
    """The maximum of (..., y, x) values over blocks, given as the members of each block row and block column."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray) -> None:
        super().__init__()
        self.row_shape, self.column_shape = rows.shape, columns.shape
        self.rows, self.columns = self.constant(rows.ravel()), self.constant(columns.T.ravel())

    def forward(self, values: Tensor) -> Tensor:
        strips = values.index_select(-2, self.rows).unflatten(-2, self.row_shape).amax(-2)
        return strips.index_select(-1, self.columns).unflatten(-1, self.column_shape[::-1]).amax(-2)
