"""Halo and contrast of four methods at 6, 24 and 96 zones (Zhou et al. 2024)."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ldnet.bench.trials import Scores, run_trials
from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.io.images import for_panel
from ldnet.panels.build import load_panel
from ldnet.report.columns import COLUMNS, score_table, written
from ldnet.report.page import Page
from ldnet.studies import scenes
from ldnet.studies.findings import QUALITY, Finding, Study, falls, rises

_ZONES = 6, 24, 96
_METHODS = "max", "avg", "corr", "imf"
_TABLE_I = {
    "I": (838.74, 368.64, 261.92),
    "II": (1024.49, 448.24, 288.75),
    "III": (5022.37, 584.69, 372.47),
    "IV": (8852.13, 38196.04, 67526.31),
}

Table = dict[tuple[str, int], Scores]


def zhou_panels(changes: Mapping[str, Any]) -> dict[int, Panel]:
    """The presets, compensated as in the paper: by the blur mask, and keeping the hue."""
    keys = {"estimate": "blur_mask", "keep_hue": True, **changes}
    return {zones: load_panel(f"zhou{zones}", **keys) for zones in _ZONES}


def zhou_scenes(panel: Panel) -> Iterator[np.ndarray]:
    return (for_panel(scene(panel.height, panel.width), panel) for scene in (scenes.moon, scenes.candle))


def zhou_study(panels: dict[int, Panel], frames: Iterable[np.ndarray]) -> Study:
    dimmers = {
        (method, zones): load_dimmer(method, panels[zones], gray="luma", domain="direct")
        for method, zones in product(_METHODS, _ZONES)
    }
    scores = run_trials(dimmers, frames)
    patterns: Table = {}
    for zones, panel in panels.items():
        rows, columns = np.indices(panel.grid or ())
        for name, lit in ("checkerboard", (rows + columns) % 2 == 0), ("corner zone", rows + columns == 0):
            frame = for_panel(scenes.white_zones(panel.layout, lit), panel)
            patterns |= run_trials({(name, zones): dimmers["max", zones]}, [frame])
    measured = [
        *({"content": "images", "method": method, "zones": zones} | each for (method, zones), each in scores.items()),
        *({"content": name, "method": "max", "zones": zones} | each for (name, zones), each in patterns.items()),
    ]
    published = [
        {"pattern": name, "zones": zones, "contrast": contrast}
        for name, row in _TABLE_I.items()
        for zones, contrast in zip(_ZONES, row, strict=True)
    ]
    return Study(
        "Halo and contrast (Zhou et al. 2024)",
        _findings(scores, patterns),
        measured,
        {"table_i": published},
        partial(_describe, scores, patterns),
    )


def _findings(scores: Table, patterns: Table) -> list[Finding]:
    area, contrast = (_of(scores, key) for key in ("halo_area", "contrast"))
    on_patterns = _of(patterns, "contrast")

    def by_zones(values: dict[tuple[str, int], float], name: str) -> list[float]:
        return [values[name, zones] for zones in _ZONES]

    def leads(method: str, sign: int) -> dict[str, bool]:
        others = [each for each in _METHODS if each != method]
        return {
            f"{zones} zones": all(sign * contrast[method, zones] > sign * contrast[other, zones] for other in others)
            for zones in _ZONES
            if contrast
        }

    grid = np.array([by_zones(contrast, method) for method in _METHODS if contrast])
    return [
        Finding("The halo area shrinks with more zones", {m: falls(by_zones(area, m)) for m in _METHODS if area}),
        Finding(
            "At 6 zones MAX and CORR have the largest halo",
            {m: area[m, 6] > max(area["avg", 6], area["imf", 6]) for m in ("max", "corr") if area},
        ),
        Finding("Contrast rises with more zones", {m: rises(by_zones(contrast, m)) for m in _METHODS if contrast}),
        Finding("IMF has the highest contrast", leads("imf", 1)),
        Finding("MAX has the lowest contrast", leads("max", -1)),
        Finding(
            "The zone count moves contrast more than the method does",
            {"largest difference": bool(np.ptp(grid, 1).max() > np.ptp(grid, 0).max())} if contrast else {},
        ),
        Finding(
            "On a checkerboard of zones, contrast falls with more zones",
            {"max": falls(by_zones(on_patterns, "checkerboard"))} if on_patterns else {},
        ),
        Finding(
            "With white far from black, contrast rises with more zones",
            {"max": rises(by_zones(on_patterns, "corner zone"))} if on_patterns else {},
        ),
    ]


def _of(scores: Table, key: str) -> dict[tuple[str, int], float]:
    """Empty unless every trial has that score: halo and contrast need black pixels."""
    return {trial: each[key] for trial, each in scores.items()} if all(key in each for each in scores.values()) else {}


def _describe(scores: Table, patterns: Table, page: Page) -> None:
    page.heading("Four methods on the images")
    page.text(
        "The paper measured a real display. Its LSF and pictures are not published, so only trends can be compared. "
        "Contrast here is mean white over mean black; the paper's is the highest luminance over the lowest."
    )
    with page.figure("Halo area, contrast and quality against the number of zones", 12, 3.6) as figure:
        for axes, key in zip(figure.subplots(1, 3), ("halo_area", "contrast", "pooled_psnr"), strict=True):
            for method in _METHODS:
                values = [scores[method, zones].get(key, np.nan) for zones in _ZONES]
                axes.plot(list(map(str, _ZONES)), values, "o-", label=method.upper())
            axes.set(xlabel="Zones", ylabel=COLUMNS[key][0])
            axes.yaxis.set_major_formatter(COLUMNS[key][1].replace("{", "{x"))
        axes.legend()
    rows = {f"{method.upper()}, {zones}": each for (method, zones), each in scores.items()}
    page.table(*score_table("Method, zones", rows, ["halo", "halo_area", "contrast", *QUALITY]))

    page.heading("Contrast on patterns")
    columns = [f"{zones} zones" for zones in _ZONES]
    simulated = (
        [name, *(written("contrast", patterns[name, zones].get("contrast")) for zones in _ZONES)]
        for name in ("checkerboard", "corner zone")
    )
    page.table(["Simulated, with MAX", *columns], simulated)
    page.text("In the paper's patterns I to III black and white squares alternate; in IV the white lies far off.")
    published = ([name, *(written("contrast", value) for value in row)] for name, row in _TABLE_I.items())
    page.table(["Published, Table I", *columns], published)
