"""Static contrast at two test points, with and without local dimming (Chen et al. 2006, Figs. 5 to 7)."""

from functools import partial
from itertools import chain

import numpy as np
from scipy.ndimage import distance_transform_edt

from ldnet.content.patterns import PATTERNS
from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.io.images import as_frames, for_panel, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.report.columns import written
from ldnet.report.page import Page
from ldnet.studies.findings import Finding, NamedFrames, Study

_PATTERNS = "window1", "window10", "window25", "checkerboard2", "checkerboard4", "checkerboard8"
_PUBLISHED = {"without_dimming": 1000, "claimed": 10_000, "best_pattern": 20_000}
_FULL, _CHEN, _UNFILTERED = "no dimming", "chen", "chen without its spatial filter"

Results = dict[str, dict[str, dict[str, float]]]


def chen_study(panel: Panel, images: NamedFrames) -> Study:
    dimmers = {
        _FULL: load_dimmer("full", panel),
        _CHEN: load_dimmer("chen", panel),
        _UNFILTERED: load_dimmer("chen", panel, t_sf=63),
    }
    patterns = ((name, for_panel(PATTERNS[name](panel.height, panel.width), panel)) for name in _PATTERNS)
    evaluator = Evaluator(panel)
    results: Results = {}
    for name, frame in chain(patterns, images):
        target = evaluator.target(to_tensor(frame)[None])
        asked = target.light.mean(0)
        bright = asked >= 0.9 * asked.max()
        points = _deepest(bright), _deepest(asked <= asked.min() + 1e-5)
        results[name] = {}
        for method, dimmer in dimmers.items():
            displayed = evaluator.show(target, dimmer.duties(as_frames(frame)))
            shown = displayed.shown.light.mean(0).astype(float).clip(1e-12)
            results[name][method] = {
                "contrast": shown[points[0]] / shown[points[1]],
                "peak_contrast": shown[points[0]] / shown.min(),
                "bright_light": shown[points[0]],
                "uniformity": shown[bright].min() / shown[bright].max(),
                **evaluator.basic(target, displayed),
            }
    measured = [{"content": name, "method": m} | row for name, rows in results.items() for m, row in rows.items()]
    title = f"Static contrast (Chen et al. 2006) on {panel.name}"
    return Study(title, _findings(results), measured, _PUBLISHED, partial(_describe, results))


def _deepest(region: np.ndarray) -> tuple[np.intp, ...]:
    """The pixel that lies farthest inside a region, counting the panel's edge as outside."""
    return np.unravel_index(distance_transform_edt(np.pad(region, 1))[1:-1, 1:-1].argmax(), region.shape)


def _findings(results: Results) -> list[Finding]:
    def compared(key: str, other: str) -> dict[str, bool]:
        return {name: bool(rows[_CHEN][key] > rows[other][key]) for name, rows in results.items()}

    high = {
        where: any(rows[_CHEN][key] > _PUBLISHED["claimed"] for rows in results.values())
        for where, key in (("the dark point", "contrast"), ("the darkest pixel", "peak_contrast"))
    }
    return [
        Finding("Local dimming raises the static contrast", compared("contrast", _FULL)),
        Finding(f"The best pattern's contrast passes {_PUBLISHED['claimed']:,}:1", high),
        Finding("The spatial filter makes bright areas more even", compared("uniformity", _UNFILTERED)),
    ]


def _describe(results: Results, page: Page) -> None:
    page.heading("Contrast between two points")
    page.text(
        "The points lie deepest inside the brightest and the darkest area. The paper measured a real TV: about "
        "1,000:1 without dimming, and 20,000:1 on its best pattern. Its LSF and its six patterns are not available."
    )
    with page.figure("Contrast of each pattern, with and without local dimming", 10, 3.6) as figure:
        axes = figure.subplots()
        for method, style in (_CHEN, "o-"), (_FULL, "o--"):
            axes.semilogy(list(results), [rows[method]["contrast"] for rows in results.values()], style, label=method)
        axes.set(ylabel="Contrast")
        axes.legend()
    header = [
        "Content",
        "No dimming",
        "Chen",
        "To the darkest pixel",
        "Bright point",
        "Evenness",
        "Unfiltered",
        "Saving",
    ]
    lines = (
        [
            name,
            *(written("contrast", rows[method]["contrast"]) for method in (_FULL, _CHEN)),
            written("contrast", rows[_CHEN]["peak_contrast"]),
            f"{rows[_CHEN]['bright_light'] / rows[_FULL]['bright_light']:.0%}",
            *(f"{rows[method]['uniformity']:.0%}" for method in (_CHEN, _UNFILTERED)),
            written("power_saving", rows[_CHEN]["power_saving"]),
        ]
        for name, rows in results.items()
    )
    page.table(header, lines)
    page.text("The bright point's light is relative to no dimming. Evenness is the bright area's least over its most.")
