"""A backlight's figures of merit. Equation numbers are those of Schmidt (2022)."""

import math
from itertools import product

import numpy as np

from ldnet.display.layout import Layout
from ldnet.display.lsf import sample_map
from ldnet.display.panel import Panel
from ldnet.display.spread import SeparableSpread, Spread
from ldnet.panels.build import vary_panel

_LEVELS = 10, 50, 80, 90


def finely_sampled(panel: Panel) -> Panel:
    """The panel with up to 16 sample points to a pitch, among them a grid's LEDs and the points midway."""
    layout = panel.layout
    most = 2**20 if isinstance(panel.spread, SeparableSpread) else 2**25 / len(layout)
    for half in (8, 4, 2):
        counts = [
            min(length, 2 * round(half * pitch / min(layout.pitch)) * max(1, round(length / pitch))) + 1
            for length, pitch in zip((layout.height, layout.width), layout.pitch, strict=True)
        ]
        if math.prod(panel.spread.shape) < math.prod(counts) <= most:
            return vary_panel(panel, {"sample_points": counts})
    return panel


def luminance_of(spread: Spread, led: int) -> np.ndarray:
    """One LED's LSF at the sample points."""
    rows, columns = np.arange(spread.shape[0]), np.arange(spread.shape[1])
    return np.stack([spread.entries(np.array(row), columns, np.array(led)) for row in rows]) * spread.all_on


def backlight_figures(panel: Panel) -> dict[str, float]:
    """Of the central LED, and of the light with all LEDs on. Give it a finely sampled panel."""
    layout, spread, led = panel.layout, panel.spread, panel.layout.central_led
    (y, x), (ys, xs) = layout.positions[led], spread.points
    light = luminance_of(spread, led)
    across, down = sample_map(light, spread.points, np.array(y), xs), sample_map(light, spread.points, ys, np.array(x))
    figures = {
        "peak_influence": float(spread.influence(np.array(y), np.array(x), np.array(led))),
        "locality": locality(
            _strongest_influences(layout, spread)[_shown(panel, ys[:, None], xs)], int(layout.present.sum())
        ),
        **{f"width{level}_per_pitch": _width(xs, across, level / 100) / layout.pitch[1] for level in _LEVELS},
        "width50_down_per_pitch": _width(ys, down, 0.5) / layout.pitch[0],
    }

    def all_on(points: np.ndarray) -> np.ndarray:
        return sample_map(spread.all_on, spread.points, points[:, 0], points[:, 1])

    nine = np.array(list(product((0.1, 0.5, 0.9), repeat=2))) * (layout.height, layout.width)
    if len(seen := all_on(nine)[_shown(panel, *nine.T)]):
        figures["global_uniformity"] = float(seen.min() / seen.max())  # eq. 4.9
    if not panel.spec.leds.edge and min(layout.grid or (2, 2)) > 1:
        between = layout.positions[led] + np.array(list(product((0, 0.5, 1), repeat=2))) * layout.pitch
        figures["local_uniformity"] = gradient_uniformity(between, all_on(between))
    return figures


def locality(strongest: np.ndarray, led_count: int) -> float:
    """Eq. 4.7, from the influence of the strongest LED at each point. A single LED has none."""
    return float(1 - (strongest.max() - strongest.mean()) * (2 - math.exp(-1 / led_count))) if led_count > 1 else 0.0


def gradient_uniformity(points: np.ndarray, luminances: np.ndarray) -> float:
    """Eq. 4.10: 1 − Σ |Li − Lj| / dij over Σ mean(L) / dij."""
    first, second = np.triu_indices(len(points), 1)
    nearness = 1 / np.linalg.norm(points[first] - points[second], axis=1)
    return float(1 - np.average(np.abs(luminances[first] - luminances[second]), weights=nearness) / luminances.mean())


def placement_figures(exact: Panel, misplaced: Panel) -> dict[str, float]:
    """Eq. 4.24: how far misplaced LEDs change the light with all LEDs on."""
    ys, xs = exact.spread.points
    change = (misplaced.spread.all_on / exact.spread.all_on - 1)[_shown(exact, ys[:, None], xs)]
    return {"placement_rms": float(np.sqrt(np.mean(change**2))), "placement_max": float(np.abs(change).max())}


def _shown(panel: Panel, y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Whether points, whose coordinates broadcast, lie in the active area."""
    if panel.active_area is None:
        return np.ones(np.broadcast_shapes(y.shape, x.shape), bool)
    return panel.active_area.cpu().numpy()[
        y.astype(int).clip(0, panel.height - 1), x.astype(int).clip(0, panel.width - 1)
    ]


def _strongest_influences(layout: Layout, spread: Spread) -> np.ndarray:
    ys, xs = spread.points
    rows = []
    for row, y in enumerate(ys):
        near = layout.nearest(np.column_stack([np.full_like(xs, y), xs]), 4)
        rows.append(spread.entries(np.array(row), np.arange(len(xs))[:, None], near).max(1))
    return np.array(rows)


def _width(places: np.ndarray, profile: np.ndarray, level: float) -> float:
    """The full width at `level` of the peak. Where the panel's edge cuts one side off, twice the other."""
    threshold, top = level * profile.max(), places[profile.argmax()]
    above = np.flatnonzero(profile >= threshold)
    reaches = [
        abs(np.interp(threshold, profile[[outer, inner]], places[[outer, inner]]) - top)
        for inner, outer in ((above[0], above[0] - 1), (above[-1], above[-1] + 1))
        if 0 <= outer < len(places)
    ]
    return 2 * float(np.mean(reaches)) if reaches else math.nan
