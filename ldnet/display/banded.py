"""A matrix that is zero far from its diagonal, multiplied tile by tile so that cost grows with its side alone."""

from itertools import pairwise

import numpy as np
import torch
from torch import Tensor

from ldnet.display.buffers import BufferModule

_TILE = 272  # columns; the matrices of a panel with a few hundred zones are one tile
_NEGLIGIBLE = 1e-7


class _Tile(BufferModule):
    def __init__(self, matrix: np.ndarray, columns: slice, faint: float) -> None:
        super().__init__()
        used = np.flatnonzero(np.abs(matrix[:, :, columns]).max((1, 2)) >= faint)
        first, last = (int(used[0]), int(used[-1])) if len(used) else (0, 0)
        self.rows, self.columns = slice(first, last + 1), columns
        self.margins = first, len(matrix) - last - 1
        block = matrix[self.rows, :, columns].reshape(last + 1 - first, -1)
        self.values = self.constant(np.where(np.abs(block) < 1e-5 * faint, 0, block))  # no subnormals


class BandedMatrix(torch.nn.Module):
    """A (rows, columns) matrix M, or a stack of them that share their band, as (rows, terms, columns)."""

    def __init__(self, matrix: np.ndarray) -> None:
        super().__init__()
        self.stacked = matrix.ndim == 3
        stack = matrix if self.stacked else matrix[:, None]
        self.terms, columns = stack.shape[1:]
        edges = np.linspace(0, columns, -(-columns // _TILE) + 1).astype(int)
        faint = _NEGLIGIBLE * np.abs(matrix).max()
        self.tiles = [_Tile(stack, slice(int(start), int(stop)), faint) for start, stop in pairwise(edges)]
        self.registered = torch.nn.ModuleList(self.tiles)

    def forward(self, values: Tensor) -> Tensor:
        """x M: (..., rows) to (..., columns), or for a stack to (..., terms, columns)."""
        parts = [values[..., tile.rows] @ tile.values for tile in self.tiles]
        parts = [part.unflatten(-1, (self.terms, -1)) for part in parts] if self.stacked else parts
        return parts[0] if len(parts) == 1 else torch.cat(parts, -1)

    def adjoint(self, values: Tensor) -> Tensor:
        """y Mᵀ, summed over any terms."""
        parts = [values[..., tile.columns].flatten(-1 - self.stacked) @ tile.values.T for tile in self.tiles]
        return _total([_pad(part, tile.margins) for part, tile in zip(parts, self.tiles, strict=True)])

    def from_left(self, values: Tensor) -> Tensor:
        """Mᵀ x: (..., rows, n) to (..., columns, n)."""
        parts = [tile.values.T @ values[..., tile.rows, :] for tile in self.tiles]
        return parts[0] if len(parts) == 1 else torch.cat(parts, -2)

    def adjoint_from_left(self, values: Tensor) -> Tensor:
        """M y: (..., columns, n) to (..., rows, n)."""
        return _total([_pad(t.values @ values[..., t.columns, :], (0, 0, *t.margins)) for t in self.tiles])


def _pad(values: Tensor, margins: tuple[int, ...]) -> Tensor:
    return torch.nn.functional.pad(values, margins) if any(margins) else values


def _total(parts: list[Tensor]) -> Tensor:
    return sum(parts[1:], parts[0])
