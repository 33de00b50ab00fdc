"""A drawing of a panel: where its LEDs are, and how far the light of one spreads."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ldnet.base.files import write_bytes
from ldnet.display.grids import centres
from ldnet.display.panel import Panel
from ldnet.report.page import PICTURE_WIDTH, drawing

_NUMBERED_PITCH = 0.025  # of the panel's longer side; closer LEDs get no numbers


def draw_panel(panel: Panel, path: Path) -> None:
    """In the format that the suffix names."""
    content, height = io.BytesIO(), float(np.clip(10 * panel.height / panel.width, 2.5, 7))
    with drawing(content, path.suffix[1:].lower(), 11, height + 3.6) as figure:
        figure.suptitle(f"{panel.name}: {panel.width} × {panel.height} pixels, {panel.driver.present_count:,} LEDs")
        above, below = figure.subplots(2, height_ratios=[height, 2.4])
        _leds(above, panel)
        _sections(below, panel)
    write_bytes(path, content.getvalue())


def central_share(panel: Panel, y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The central LED's share of the all-on light, in percent."""
    return 100 * panel.spread.influence(y, x, np.array(panel.layout.central_led))


def _leds(axes: Axes, panel: Panel) -> None:
    layout, (ys, xs) = panel.layout, (centres(length, PICTURE_WIDTH) for length in (panel.height, panel.width))
    light = central_share(panel, ys[:, None], xs)
    if panel.active_area is not None:
        light = np.where(panel.active_area.cpu().numpy()[ys.astype(int)[:, None], xs.astype(int)], light, np.nan)
    image = axes.imshow(light, "inferno", vmin=0, extent=(0, panel.width, panel.height, 0))
    axes.figure.colorbar(image, label=f"LED {layout.central_led}'s share of the light, %")
    failed, pitch = np.isin(np.arange(len(layout)), panel.spec.driver.failed), min(layout.pitch)
    pitch /= max(panel.height, panel.width)
    size = min(30, (150 * pitch) ** 2)
    (y, x), works = layout.positions.T, layout.present & ~failed
    axes.scatter(x[works], y[works], size, "#5fe0b7", linewidths=0, clip_on=False)
    axes.scatter(x[failed], y[failed], 3 * size, "#ff6b76", marker="x", clip_on=False)
    for led in np.flatnonzero(layout.present) if pitch >= _NUMBERED_PITCH else ():
        place = tuple(layout.positions[led, ::-1])
        axes.annotate(str(led), place, (0, -9), textcoords="offset points", ha="center", size=6, color="#98a1ad")
    axes.set(xlabel="x, pixels", ylabel="y, pixels", xlim=(0, panel.width), ylim=(panel.height, 0))
    axes.grid(False)


def _sections(axes: Axes, panel: Panel) -> None:
    """Through the central LED, as far as the panel goes and the light is seen."""
    y, x = panel.layout.positions[panel.layout.central_led]
    ys, xs = (centres(length, length) for length in (panel.height, panel.width))
    reach = 0.0
    for name, offsets, light, pitch in (
        ("Across", xs - x, central_share(panel, np.array([y]), xs), panel.layout.pitch[1]),
        ("Down", ys - y, central_share(panel, ys, np.array([x])), panel.layout.pitch[0]),
    ):
        width = int((light >= light.max() / 2).sum())
        axes.plot(offsets, light, label=f"{name}: {width} pixels, or {width / pitch:.2f} pitches, at half height")
        reach = max(reach, np.abs(offsets[light >= light.max() / 500]).max())
    axes.set(xlabel="Distance from the LED, pixels", ylabel="Share of the light, %", xlim=(-reach, reach), ylim=0)
    axes.legend(loc="upper right", fontsize=8)
