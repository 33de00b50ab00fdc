"""The orders in which SSC visits its cells (Schmidt 2022, 5.4.2, 6.3.1 and 6.5.3)."""

from typing import Literal

import numpy as np

from ldnet.display.layout import Layout

Order = Literal[1, 2, 3, 4, 5, 6, "corner_last", "parallel"]

_LOOKAHEAD = 512  # waiting cells among which a lane looks for work


def scan_order(
    order: Order, centres: np.ndarray, main: np.ndarray, influence: np.ndarray, layout: Layout
) -> np.ndarray:
    """Cell indices, from each cell's (y, x) centre, its main LED and that LED's influence."""
    weakness = -influence.round(6)  # rounding leaves mirror images in reading order
    match order:
        case 1 | 2:
            return np.random.default_rng(order).permutation(len(main))
        case 3:
            return np.arange(len(main))
        case 4 | "parallel":  # `in_lanes` regroups it
            return np.lexsort((weakness, _turns(main, weakness)))
        case 5:
            return np.argsort(weakness, kind="stable")
        case 6:
            return np.argsort(_distance(centres, np.array([layout.height, layout.width]) / 2), kind="stable")
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * (layout.height, layout.width)
    from_corner = _distance(layout.positions[:, None], corners).min(1)[main]
    turns = _turns(main, _distance(centres, layout.positions[main]))
    return np.lexsort((-from_corner, turns, np.isin(main, layout.nearest(corners, 1))))


def in_lanes(channels: np.ndarray, lanes: int) -> list[list[int]]:
    """Group cells into steps of up to `lanes`, each lane taking the first waiting cell that it can.

    `channels` is (C, K): the duties that each cell reads or raises. The cells of a step have none in common, so
    optimisers that visit them at the same time get what one gets by visiting them in turn.
    """
    waiting, count, steps = np.arange(len(channels)), channels.max() + 1, []
    while len(waiting):
        busy, near = np.zeros(count, bool), channels[waiting[:_LOOKAHEAD]]
        taken: list[int] = []
        while len(taken) < lanes and (free := ~busy[near].any(1)).any():
            taken.append(int(free.argmax()))
            busy[near[taken[-1]]] = True
        steps.append(waiting[taken].tolist())
        waiting = np.delete(waiting, taken)
    return steps


def _turns(main: np.ndarray, key: np.ndarray) -> np.ndarray:
    """Each cell's rank by `key` among the cells of its main LED. Sorting by it gives every LED a turn per round."""
    ranked = np.lexsort((key, main))
    turns = np.empty(len(main), int)
    turns[ranked] = np.arange(len(main)) - np.searchsorted(main[ranked], main[ranked])
    return turns


def _distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.linalg.norm(a - b, axis=-1).round(6)
