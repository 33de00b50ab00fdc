"""Where the LEDs are, and which pixels form each one's zone."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ldnet.display.grids import block_edges, centres


@dataclass(frozen=True, eq=False)
class Layout:
    height: int
    width: int
    positions: np.ndarray
    """(L, 2) centres as y, x in pixels; row-major on a grid."""
    grid: tuple[int, int] | None = None
    absent: tuple[int, ...] = ()
    """Places without an LED. They keep their numbers."""

    @classmethod
    def on_grid(cls, height: int, width: int, grid: tuple[int, int], edge: str | None = None) -> Self:
        """LEDs at the zone centres or, for an edge-lit panel, moved out to `edge`."""
        ys, xs = centres(height, grid[0]), centres(width, grid[1])
        if edge:
            lines = {"top": 0, "bottom": height, "left": 0, "right": width}
            along = np.array([lines[side] for side in edge.split("_")], dtype=float)
            ys, xs = (ys, along) if edge.startswith(("left", "right")) else (along, xs)
        return cls(height, width, np.stack(np.meshgrid(ys, xs, indexing="ij"), -1).reshape(-1, 2), grid)

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def present(self) -> np.ndarray:
        """(L,) whether each place has an LED."""
        return ~np.isin(np.arange(len(self)), self.absent)

    @cached_property
    def pitch(self) -> tuple[float, float]:
        """Distance between neighbours down and across; off a grid, the median distance to the nearest one."""
        if self.grid:
            return self.height / self.grid[0], self.width / self.grid[1]
        if len(self) == 1:
            return float(self.height), float(self.width)
        nearest = float(np.median(self._tree.query(self.positions, 2)[0][:, 1]))
        return nearest, nearest

    @property
    def mean_pitch(self) -> float:
        return float(np.sqrt(self.pitch[0] * self.pitch[1]))

    @property
    def central_led(self) -> int:
        """The LED nearest to the middle; of several, the first."""
        middle = np.array([self.height, self.width]) / 2
        return int(np.where(self.present, np.linalg.norm(self.positions - middle, axis=1).round(6), np.inf).argmin())

    def jittered(self, share: float, seed: int) -> Self:
        """Every LED moved by up to `share` of the pitch along each axis (Schmidt 2022, 4.5.1)."""
        shift = np.random.default_rng(seed).uniform(-share, share, self.positions.shape) * self.pitch
        return replace(self, positions=self.positions + shift)

    def nearest(self, points: np.ndarray, count: int) -> np.ndarray:
        """(P, count) indices of the LEDs nearest to (P, 2) points."""
        return self._tree.query(points, min(count, len(self)))[1].reshape(len(points), -1)

    def zone_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pixel's zone, stored without repeats: pixel (y, x) lies in zone `rows[which[y], x]`.

        A zone is a block of the grid or, off a grid, the pixels nearest to an LED.
        """
        if self.grid:
            down, across = (
                np.repeat(np.arange(count, dtype=np.int32), np.diff(block_edges(length, count)))
                for length, count in zip((self.height, self.width), self.grid, strict=True)
            )
            return down, np.arange(self.grid[0], dtype=np.int32)[:, None] * self.grid[1] + across
        return np.arange(self.height, dtype=np.int32), self._nearest_leds

    def neighbour_pairs(self, *, diagonal: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """(P, 2) pairs of adjacent LEDs, each once, and whether each pair lies more across than down."""
        if self.grid:
            index = np.arange(len(self)).reshape(self.grid)
            down = np.stack([index[:-1].ravel(), index[1:].ravel()], 1)
            pairs = np.concatenate([down, np.stack([index[:, :-1].ravel(), index[:, 1:].ravel()], 1)])
            if diagonal:
                slants = [(index[:-1, :-1], index[1:, 1:]), (index[:-1, 1:], index[1:, :-1])]
                pairs = np.concatenate([pairs, *(np.stack([a.ravel(), b.ravel()], 1) for a, b in slants)])
            return pairs, np.arange(len(pairs)) >= len(down)
        pairs = self._tree.query_pairs((1.5 if diagonal else 1.3) * self.mean_pitch, output_type="ndarray")
        offset = np.abs(self.positions[pairs[:, 0]] - self.positions[pairs[:, 1]])
        return pairs, offset[:, 1] >= offset[:, 0]

    @cached_property
    def _nearest_leds(self) -> np.ndarray:
        xs = centres(self.width, self.width)
        rows = (self.nearest(np.column_stack([np.full_like(xs, y + 0.5), xs]), 1)[:, 0] for y in range(self.height))
        return np.stack([row.astype(np.int32) for row in rows])

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.positions)
