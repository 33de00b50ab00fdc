"""The luminance along one line of pixels: leakage in the dark and saturation in the bright (Jo et al. 2020, Fig. 9)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.io.images import as_frames, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.report import pictures
from ldnet.report.page import Page
from ldnet.studies.findings import Finding, NamedFrames, Study

_METHODS = {
    "no dimming": ("full", {}),
    "max": ("max", {}),
    "chen": ("chen", {}),
    "chen, as a mean": ("chen", {"reading": "weighted_mean"}),
    "hsia": ("hsia", {}),
    "cnn": ("cnn", {}),
    "ldnet": ("ldnet", {}),
}
_DRAWN = 6  # images whose profiles the report shows
_NO_LOSS = 1e-5
_DARK = 0.1


class Profile(NamedTuple):
    name: str
    row: int
    lines: dict[str, np.ndarray]
    pictures: list[np.ndarray]


Results = dict[str, dict[str, dict[str, float]]]


def jo_study(panel: Panel, images: NamedFrames) -> Study:
    dimmers = {label: load_dimmer(method, panel, **options) for label, (method, options) in _METHODS.items()}
    evaluator = Evaluator(panel)
    results: Results = {}
    profiles: list[Profile] = []
    for name, frame in images:
        target = evaluator.target(to_tensor(frame)[None])
        row = int(target.luma.std(1).argmax())
        asked = target.light[:, row]
        is_dark = asked < _DARK
        profile = Profile(name, row, {"original": target.luma[row]}, [pictures.of_signal(target)])
        results[name] = {}
        for label, dimmer in dimmers.items():
            displayed = evaluator.show(target, dimmer.duties(as_frames(frame)))
            scores = {"row": row, "saturation": float((asked - displayed.backlight[row]).clip(0).mean())}
            if is_dark.any():
                scores["leakage"] = float((displayed.shown.light[:, row] - asked)[is_dark].mean())
            results[name][label] = scores | evaluator.basic(target, displayed)
            if len(profiles) < _DRAWN:
                profile.lines[label] = displayed.shown.luma[row].copy()
                profile.pictures.append(pictures.of_error(displayed.shown, target))
        profiles += [profile] * (len(profiles) < _DRAWN)
    measured = [{"content": name, "method": m} | row for name, rows in results.items() for m, row in rows.items()]
    title = f"Luminance along a line (Jo et al. 2020) on {panel.name}"
    return Study(title, _findings(results), measured, {}, partial(_describe, results, profiles))


def _findings(results: Results) -> list[Finding]:
    def saturates_more(method: str) -> dict[str, bool]:
        return {name: rows[method]["saturation"] > rows["cnn"]["saturation"] for name, rows in results.items()}

    with_dark = {name: rows for name, rows in results.items() if "leakage" in rows["cnn"]}
    return [
        Finding(
            "Without dimming nothing saturates",
            {name: rows["no dimming"]["saturation"] < _NO_LOSS for name, rows in results.items()},
        ),
        Finding(
            "The CNN's black is darker than without dimming",
            {name: rows["cnn"]["leakage"] < rows["no dimming"]["leakage"] for name, rows in with_dark.items()},
        ),
        Finding("Chen's method saturates more than the CNN", saturates_more("chen")),
        Finding("Chen's method, read as a mean, saturates more than the CNN", saturates_more("chen, as a mean")),
        Finding("Hsia's method saturates more than the CNN", saturates_more("hsia")),
    ]


def _describe(results: Results, profiles: list[Profile], page: Page) -> None:
    page.heading("Along the lines")
    page.text(
        "Each image's line is the row whose luma varies most. Saturation is the mean light that its sub-pixels lack. "
        "Leakage is the mean excess of those that ask for less than a tenth of white. Both are shares of white."
    )

    def mean(method: str, key: str) -> str:
        values = [rows[method][key] for rows in results.values() if key in rows[method]]
        return f"{np.mean(values):.3%}" if values else "–"

    page.table(["Method", "Saturation", "Leakage"], ([m, mean(m, "saturation"), mean(m, "leakage")] for m in _METHODS))
    for profile in profiles:
        page.heading(f"{profile.name}, row {profile.row}", 3)
        with page.figure("Luma along the line, and its difference from the original", 12, 5.5) as figure:
            above, below = figure.subplots(2, sharex=True)
            for label, line in profile.lines.items():
                colour = "black" if label == "original" else None
                above.plot(line, label=label, color=colour, linewidth=0.8)
                below.plot(line - profile.lines["original"], color=colour, linewidth=0.8)
            above.set(ylabel="Luma")
            below.set(xlabel="Column", ylabel="Difference")
            figure.legend(loc="outside right upper")
    page.heading("Differences from the original")
    page.gallery(["Original", *_METHODS], (([each.name], each.pictures) for each in profiles))
