"""Other backlights behind the same LC, and the same backlight under a controller that is wrong about it."""

import math
from typing import Any, NamedTuple

import numpy as np

from ldnet.base.errors import InputError
from ldnet.design.figures import luminance_of
from ldnet.display.layout import Layout
from ldnet.display.panel import Panel
from ldnet.panels.build import vary_panel
from ldnet.panels.lsf_fit import Spot, fit_model

PLACEMENT_ERROR = 0.04
"""Of the pitch: what Schmidt (2022, 4.5.1) calls realistic."""


class Design(NamedTuple):
    rows: int
    columns: int
    shape: str
    fwhm_per_pitch: float

    def __str__(self) -> str:
        return f"{self.columns} × {self.rows}, {self.shape}, {self.fwhm_per_pitch:g}"


def without_model_error(panel: Panel) -> Panel:
    if panel.believed is panel.spread:
        return panel
    return vary_panel(panel, {"believed_lsf": None, "estimate": None, "leds": {"jitter_per_pitch": 0}})


def grid_for(zones: int, panel: Panel) -> tuple[int, int]:
    """About that many zones, as square as can be."""
    rows = min(zones, max(1, round(math.sqrt(zones * panel.height / panel.width))))
    return rows, max(1, round(zones / rows))


def default_grids(panel: Panel) -> list[tuple[int, int]]:
    """The panel's own grid, or one with as many zones, at half and at twice the density."""
    rows, columns = panel.grid if panel.grid and not panel.spec.leds.edge else grid_for(panel.led_count, panel)
    return [
        (min(math.ceil(rows * scale), panel.height), min(math.ceil(columns * scale), panel.width))
        for scale in (0.5, 1, 2)
    ]


def redesigned(panel: Panel, design: Design) -> Panel:
    """A direct-lit grid behind the active area, with the same all-on power. Single LEDs' facts are dropped."""
    lsf = {"model": design.shape, "fwhm": design.fwhm_per_pitch, "unit": "pitch"}
    absent, watts = _hidden_places(panel, (design.rows, design.columns)), panel.spec.leds.power_w
    leds: dict[str, Any] = {"rows": design.rows, "columns": design.columns, "absent": absent}
    leds |= {"power_w": watts and watts * panel.driver.present_count / (design.rows * design.columns - len(absent))}
    changes: dict[str, Any] = {
        "leds": leds | dict.fromkeys(("file", "edge", "strings", "gains")),
        "wiring": None,
        "lsf": lsf | ({"order": 2} if design.shape == "super_gaussian" else {}),
        "driver": {"clusters": [], "failed": [], "partly_failed": None},
        "cells": None,
        "sample_points": None,
    }
    try:
        return vary_panel(panel, changes)
    except InputError as error:
        raise InputError(f"the design {design}: {error}") from None


def _hidden_places(panel: Panel, grid: tuple[int, int]) -> list[int]:
    if panel.active_area is None:
        return []
    y, x = Layout.on_grid(panel.height, panel.width, grid).positions.astype(int).T
    shown = panel.active_area.cpu().numpy()[y, x]
    return np.flatnonzero(~shown).tolist() if shown.any() else []


def mistaken_panels(panel: Panel, fine: Panel) -> tuple[dict[str, Panel], list[str]]:
    """The panel under each model error, and why some cannot be had on it. `fine` is its finely sampled twin."""
    spot = Spot.found_in(luminance_of(fine.spread, fine.layout.central_led), fine.spread.points)
    errors: dict[str, dict[str, Any]] = {
        "gaussian_fit": {"believed_lsf": fit_model("gaussian", [spot]).spec.model_dump(exclude_defaults=True)},
        "blur_mask": {"estimate": "blur_mask"},
        "nine_models": {"estimate": "nine_models"},
        "misplaced_leds": {"leds": {"jitter_per_pitch": PLACEMENT_ERROR}},
    }
    panels, left_out = {"exact": panel}, []
    for name, changes in errors.items():
        try:
            panels[name] = vary_panel(panel, changes)
        except InputError as error:
            left_out.append(f"{name}: {error}")
    return panels, left_out
