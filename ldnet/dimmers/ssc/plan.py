"""SSC's pixel order: all that it stores about the panel, one row per cell in the order of the scan."""

from typing import NamedTuple

import numpy as np

from ldnet.dimmers.ssc.orders import Order, in_lanes, scan_order
from ldnet.display.condenser import cell_centres
from ldnet.display.panel import Panel


class Plan(NamedTuple):
    cells: np.ndarray
    """(C,) row-major index of the cell."""
    leds: np.ndarray
    """(C, K) its strongest LEDs, the main LED first."""
    influences: np.ndarray
    """(C, K) their influences at the cell's centre."""
    steps: np.ndarray
    """(C,) when it is visited. In the parallel order, cells of one step can be visited at the same time."""


def make_plan(panel: Panel, neighbourhood: int, order: Order, lanes: int = 1) -> Plan:
    centres = np.stack(np.meshgrid(*cell_centres(panel), indexing="ij"), -1).reshape(-1, 2)
    parts = [_strongest(panel, part, neighbourhood) for part in np.array_split(centres, len(centres) // 2048 + 1)]
    leds, influences = (np.concatenate(each) for each in zip(*parts, strict=True))
    cells = scan_order(order, centres, leds[:, 0], influences[:, 0], panel.layout)
    steps = np.arange(len(cells))
    if order == "parallel":
        groups = in_lanes(panel.driver.channels[leds[cells]], lanes)
        cells, steps = cells[np.concatenate(groups)], np.repeat(steps[: len(groups)], list(map(len, groups)))
    return Plan(cells, leds[cells], influences[cells], steps)


def _strongest(panel: Panel, points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    near = panel.layout.nearest(points, max(3 * count, 64))
    influences = panel.spread.influence(points[:, :1], points[:, 1:], near).clip(0)
    best = np.lexsort((near, -influences.round(7)))[:, :count]
    return np.take_along_axis(near, best, 1), np.take_along_axis(influences, best, 1)
