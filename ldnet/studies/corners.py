"""Darker corners by local neighbour ratios, corner dimming and fewer raisable LEDs (Schmidt 2022, 6.3.2 to 6.3.4)."""

from functools import partial
from typing import Any

import numpy as np

from ldnet.dimmers.registry import load_dimmer
from ldnet.display.grids import centres
from ldnet.display.panel import Panel
from ldnet.io.images import as_frames, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.summary import RunningScores
from ldnet.panels.build import vary_panel
from ldnet.report.columns import score_table
from ldnet.report.page import Page
from ldnet.studies.findings import Finding, NamedFrames, Study, falls

_USUAL_RATIO, _WIDE_RATIO = 6.25, 50.0  # the first is that of Table 7.2
_REACH = 2  # LED pitches from a corner, along each side
_SETUPS: dict[str, tuple[str, dict[str, Any]]] = {
    "default": ("usual", {}),
    "wide ratio everywhere": ("wide", {}),
    "wide ratio at the corners": ("local", {}),
    "set 1: also corner dimming": ("local", {"corner_strength": 0.5}),
    "set 2: also 3 raisable LEDs": ("local", {"corner_strength": 0.5, "raisable": 3}),
}


def corners_study(panel: Panel, images: NamedFrames) -> Study:
    at_corner = _near_a_corner(panel, *panel.layout.positions.T)
    drivers = {
        "usual": {"neighbour_ratio": _USUAL_RATIO},
        "wide": {"neighbour_ratio": _WIDE_RATIO},
        "local": {
            "neighbour_ratio": _USUAL_RATIO,
            "local_ratios": dict.fromkeys(np.flatnonzero(at_corner).tolist(), _WIDE_RATIO),
        },
    }
    panels = {name: vary_panel(panel, {"driver": driver}) for name, driver in drivers.items()}
    dimmers = {name: load_dimmer("ssc", panels[driver], **options) for name, (driver, options) in _SETUPS.items()}
    corners = _near_a_corner(panel, centres(panel.height, panel.height)[:, None], centres(panel.width, panel.width))
    pairs = panels["usual"].driver.pairs
    others = pairs[~at_corner[pairs].any(1)]

    evaluator, running = Evaluator(panel), {name: RunningScores() for name in dimmers}
    steepest = dict.fromkeys(dimmers, 1.0)
    for _, frame in images:
        target = evaluator.target(to_tensor(frame)[None])
        for name, dimmer in dimmers.items():
            displayed = evaluator.show(target, dimmer.duties(as_frames(frame)))
            light = float(displayed.backlight[corners].mean())
            running[name].add(evaluator.basic(target, displayed) | {"corner_light": light})
            lower, higher = displayed.leds[0].numpy()[others].T
            steepest[name] = float(np.max(higher / (lower + 1e-5), initial=steepest[name]))
    rows = {name: running[name].result() | {"ratio_elsewhere": steepest[name]} for name in dimmers}
    measured = [{"setup": name} | row for name, row in rows.items()]
    title = f"Dark corners (Schmidt 2022) on {panel.name}"
    return Study(title, _findings(rows), measured, {}, partial(_describe, rows))


def _near_a_corner(panel: Panel, ys: np.ndarray, xs: np.ndarray) -> np.ndarray:
    down, across = (_REACH * pitch for pitch in panel.layout.pitch)
    return (np.minimum(ys, panel.height - ys) < down) & (np.minimum(xs, panel.width - xs) < across)


def _findings(rows: dict[str, dict[str, float]]) -> list[Finding]:
    default, wide, local, first, second = (row["corner_light"] for row in rows.values())
    kept = rows["wide ratio at the corners"]["ratio_elsewhere"] <= _USUAL_RATIO * 1.001
    return [
        Finding("A wider ratio darkens the corners", {"everywhere": wide < default, "at the corners": local < default}),
        Finding("A local ratio keeps the halo limit elsewhere", {"at the corners": kept}),
        Finding("The methods darken the corners most when combined", {"sets 1 and 2": falls([local, first, second])}),
    ]


def _describe(rows: dict[str, dict[str, float]], page: Page) -> None:
    page.heading("Backlight in the corners")
    page.text(
        f"A corner reaches {_REACH} LED pitches along each side. The neighbour ratio is {_USUAL_RATIO:g}, or "
        f"{_WIDE_RATIO:g} where it is wide. The thesis measured one screen, and does not state its settings."
    )
    header, lines = score_table("Setup", rows, ["power_saving", "pooled_psnr", "luminance_floor"])
    own = ([f"{row['corner_light']:.2%}", f"{row['ratio_elsewhere']:.3g}"] for row in rows.values())
    page.table([*header, "Corner light", "Largest ratio elsewhere"], (a + b for a, b in zip(lines, own, strict=True)))
