"""The benchmark's report."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ldnet.bench.methods import BenchMethod
from ldnet.bench.trade_off import add_trade_off
from ldnet.content.inputs import Still
from ldnet.io.images import as_frames, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.report import pictures
from ldnet.report.columns import score_table, written
from ldnet.report.page import Page

_LISTED_IMAGES = 300
_LEADS = "ldnet", "cnn", "solver", "ssc"


def write_report(
    path: Path,
    summary: dict[str, Any],
    stills: list[tuple[Any, list[float]]],
    methods: Sequence[BenchMethod],
    evaluator: Evaluator,
) -> None:
    """`stills` pairs each image with the PSNR of every method."""
    panel, totals = evaluator.panel, summary["methods"]
    count = max(scores["images"] for scores in totals.values())
    inputs = f"{count:,} input(s) from {', '.join(summary['sets'])}."
    rounding = " The shown image is truncated to 8 bits." if summary["truncate"] else ""
    size = f"{panel.height}×{panel.width} pixels, {panel.led_count:,} LEDs."
    page = Page(f"Local dimming on {panel.name}", f"{size} {inputs}{rounding}")
    page.warning("Skipped inputs", summary["skipped"])
    page.table(*score_table("Method", totals))
    page.text(
        "Saving is relative to all LEDs on, and means nothing without the quality beside it. The floor is the least "
        "share of its light that any pixel asking for 5% or more gets, on the worst frame: what a warning symbol keeps."
    )
    for line in (*_convergence(totals), *summary["left_out"]):
        page.text(line)
    for name, scores in summary["sets"].items() if len(summary["sets"]) > 1 else ():
        page.table(*score_table("Method", scores), folded=f"Set: {name}")
    for name, scores in summary["clips"].items():
        page.heading(f"Clip: {name}", 3)
        page.table(*score_table("Method", scores))
    if stills:
        add_trade_off(page, summary)
        _examples(page, stills, methods, evaluator)
    page.heading("Settings")
    for label, values in summary["options"].items():
        page.text(f"{label}: {', '.join(f'{key}={value}' for key, value in values.items() if value is not None)}")
    page.write(path)


def _convergence(methods: dict[str, dict[str, float]]) -> Iterator[str]:
    for label, scores in methods.items():
        if "converged" in scores:
            bound = (
                f"No duties do better on any image by more than {scores['gap_db']:.4f} dB."
                if "gap_db" in scores
                else "It is a reference here, with no bound on its distance from the optimum."
            )
            yield (
                f"{label} converged on {scores['converged']:.0%} of the images, "
                f"in {scores['iterations']:.0f} iterations on average. {bound}"
            )


def _examples(
    page: Page, stills: list[tuple[Still, list[float]]], methods: Sequence[BenchMethod], evaluator: Evaluator
) -> None:
    names = [method.dimmer.name for method in methods]
    lead = next((names.index(name) for name in _LEADS if name in names), 0)
    ranked = sorted(stills, key=lambda still: -still[1][lead])
    page.heading("Images")
    page.text(
        f"Ranked by the PSNR of {methods[lead].label}. "
        f"The error is amplified {pictures.ERROR_GAIN} times, from black through red to yellow."
    )
    places = {len(ranked) // 2: "Typical", 0: "Best", len(ranked) - 1: "Worst"} if len(ranked) > 1 else {0: "Image"}
    for place, title in sorted(places.items()):
        page.heading(f"{title}: {ranked[place][0].name}", 3)
        page.gallery(["LEDs", "Backlight", "Shown", "Error"], _gallery(ranked[place][0], methods, evaluator))
    rows = ([item.name, *(written("psnr", value) for value in values)] for item, values in stills[:_LISTED_IMAGES])
    page.table(
        ["Image", *(method.label for method in methods)],
        rows,
        folded=f"PSNR by image, up to {_LISTED_IMAGES}; results.csv has every score of all",
    )


def _gallery(
    item: Still, methods: Sequence[BenchMethod], evaluator: Evaluator
) -> Iterator[tuple[list[str], list[np.ndarray | None]]]:
    panel, frame = evaluator.panel, item.read(evaluator.panel)
    target = evaluator.target(to_tensor(frame)[None])
    yield ["Input"], [None, None, pictures.of_signal(target), None]
    for method in methods:
        displayed = method.run(as_frames(frame), target, evaluator)[0]
        scores = evaluator.basic(target, displayed)
        quality, saving, floor = (written(key, scores[key]) for key in ("psnr", "power_saving", "luminance_floor"))
        yield (
            [method.label, f"{quality} dB", f"saves {saving}", f"floor {floor}"],
            [
                pictures.of_leds(displayed.leds[0].numpy(), panel),
                pictures.of_light(displayed.backlight, panel),
                pictures.of_signal(displayed.shown),
                pictures.of_error(displayed.shown, target),
            ],
        )
