"""The benchmark's report."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ldnet.bench import pictures
from ldnet.bench.columns import score_table, written
from ldnet.bench.contest import Entrant
from ldnet.bench.page import Page
from ldnet.data.images import as_frames, to_tensor
from ldnet.data.inputs import Still
from ldnet.metrics.judge import Judge

_LISTED_IMAGES = 300
_LEADS = "ldnet", "cnn", "solver", "ssc"
_VERSUS = {
    "saving_at_equal_quality": ("Saving at SSC's quality", "power_saving"),
    "saving_lead": ("Lead, points", "power_saving"),
    "psnr_at_equal_power": ("Pooled PSNR at SSC's power, dB", "pooled_psnr"),
    "psnr_lead": ("Lead, dB", "pooled_psnr"),
}
_COLOURS = {"ldnet": "#d62728", "solver": "#1c2430", "ssc": "#1f77b4"}
_SPARE_COLOURS = [colormaps["tab20"](index) for index in (2, 4, 8, 10, 12, 14, 16, 18, 1, 3, 5, 9, 11, 13)]


def write_report(
    path: Path,
    summary: dict[str, Any],
    stills: list[tuple[Any, list[float]]],
    entrants: Sequence[Entrant],
    judge: Judge,
) -> None:
    """`stills` pairs each image with the PSNR of every entrant."""
    panel, methods = judge.panel, summary["methods"]
    count = max(scores["images"] for scores in methods.values())
    page = Page(
        f"Local dimming on {panel.name}",
        f"{panel.height}×{panel.width} pixels, {panel.led_count:,} LEDs. "
        f"{count:,} input(s) from {', '.join(summary['sets'])}."
        + " The shown image is truncated to 8 bits."
        * summary["truncate"],
    )
    page.warning("Skipped inputs", summary["skipped"])
    page.table(*score_table("Method", methods))
    page.text(
        "Saving is relative to all LEDs on, and means nothing without the quality beside it. The floor is the least "
        "share of its light that any pixel asking for 5% or more gets, on the worst frame: what a warning symbol keeps."
    )
    for line in (*_convergence(methods), *summary["left_out"]):
        page.text(line)
    for name, scores in summary["sets"].items() if len(summary["sets"]) > 1 else ():
        page.table(*score_table("Method", scores), folded=f"Set: {name}")
    for name, scores in summary["clips"].items():
        page.heading(f"Clip: {name}", 3)
        page.table(*score_table("Method", scores))
    if stills:
        _trade_off(page, summary)
        _examples(page, stills, entrants, judge)
    page.heading("Settings")
    options = summary["options"].items()
    for label, values in options:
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


def _trade_off(page: Page, summary: dict[str, Any]) -> None:
    page.heading("Quality against power")
    page.text(
        "Each line sweeps one method's knob, and a large dot marks the setting of the table. Up and right is better."
    )
    with page.figure("Pooled PSNR and luminance floor against power saving", 11, 4.8) as figure:
        quality, floor = figure.subplots(1, 2, width_ratios=[3, 2])
        _plot(quality, summary, "pooled_psnr", "Pooled PSNR, dB")
        _plot(floor, summary, "luminance_floor", "Luminance floor")
        values = [point["pooled_psnr"] for each in summary["curves"].values() for point in each["points"]]
        if max(values) - min(values) > 16:  # far below the best, the details do not matter
            quality.set_ylim(min(max(values) - 15, float(np.median(values)) - 1), max(values) + 1)
        figure.legend(
            handles=quality.get_lines()[::2],
            labels=[_legend(label, each) for label, each in summary["curves"].items()],
            loc="outside right upper",
        )
    if summary["versus_ssc"]:
        page.heading("Against SSC", 3)
        page.text(
            "Each method's best along its line, at no lower pooled PSNR than SSC's and at no more power. Brackets hold "
            "95% of bootstrap resamples of the images. A dash means that the line does not get there. The floor is not "
            "held equal: see the plot on the right."
        )
        rows = [
            [label, *(_interval(key, each[name]) for name, (_, key) in _VERSUS.items())]
            for label, each in summary["versus_ssc"].items()
        ]
        own = _own_point(summary, "ssc")
        first = [
            "ssc",
            written("power_saving", own["power_saving"]),
            "",
            written("pooled_psnr", own["pooled_psnr"]),
            "",
        ]
        page.table(["Method", *(title for title, _ in _VERSUS.values())], [first, *rows])


def _plot(axes: Axes, summary: dict[str, Any], key: str, title: str) -> None:
    for index, (label, each) in enumerate(summary["curves"].items()):
        style = {
            "color": _COLOURS.get(label, _SPARE_COLOURS[index % len(_SPARE_COLOURS)]),
            "zorder": 2 + (label in _COLOURS) + (label == "ldnet"),
        }
        points, own = each["points"], _own_point(summary, label)
        axes.plot(
            [100 * point["power_saving"] for point in points],
            [point[key] for point in points],
            ".-",
            linewidth=1.2,
            **style,
        )
        axes.plot(100 * own["power_saving"], own[key], "o", markersize=8, markeredgecolor="white", **style)
    axes.set(xlabel="Power saving, %", ylabel=title)


def _own_point(summary: dict[str, Any], label: str) -> dict[str, float]:
    curve = summary["curves"][label]
    return next(
        point
        for point in curve["points"]
        if not curve["knob"] or point["value"] == summary["options"][label][curve["knob"]]
    )


def _legend(label: str, curve: dict[str, Any]) -> str:
    return f" {label[-32:]}" + (f" ({curve['knob']})" if curve["knob"] else "")


def _interval(key: str, estimate: dict[str, float | None]) -> str:
    value, low, high = (written(key, estimate[part]) for part in ("value", "low", "high"))
    return value if estimate["value"] is None else f"{value} [{low}, {high}]"


def _examples(page: Page, stills: list[tuple[Still, list[float]]], entrants: Sequence[Entrant], judge: Judge) -> None:
    names = [entrant.dimmer.name for entrant in entrants]
    lead = next((names.index(name) for name in _LEADS if name in names), 0)
    ranked = sorted(stills, key=lambda still: -still[1][lead])
    page.heading("Images")
    page.text(
        f"Ranked by the PSNR of {entrants[lead].label}. "
        f"The error is amplified {pictures.ERROR_GAIN} times, from black through red to yellow."
    )
    places = {len(ranked) // 2: "Typical", 0: "Best", len(ranked) - 1: "Worst"} if len(ranked) > 1 else {0: "Image"}
    for place, title in sorted(places.items()):
        page.heading(f"{title}: {ranked[place][0].name}", 3)
        page.gallery(["LEDs", "Backlight", "Shown", "Error"], _gallery(ranked[place][0], entrants, judge))
    rows = ([item.name, *(written("psnr", value) for value in values)] for item, values in stills[:_LISTED_IMAGES])
    page.table(
        ["Image", *(entrant.label for entrant in entrants)],
        rows,
        folded=f"PSNR by image, up to {_LISTED_IMAGES}; results.csv has every score of all",
    )


def _gallery(
    item: Still, entrants: Sequence[Entrant], judge: Judge
) -> Iterator[tuple[list[str], list[np.ndarray | None]]]:
    panel, frame = judge.panel, item.read(judge.panel)
    target = judge.target(to_tensor(frame)[None])
    yield ["Input"], [None, None, pictures.of_signal(target), None]
    for entrant in entrants:
        outcome = entrant.run(as_frames(frame), target, judge)[0]
        scores = judge.basic(target, outcome)
        quality, saving, floor = (written(key, scores[key]) for key in ("psnr", "power_saving", "luminance_floor"))
        yield (
            [entrant.label, f"{quality} dB", f"saves {saving}", f"floor {floor}"],
            [
                pictures.of_leds(outcome.leds[0].numpy(), panel),
                pictures.of_light(outcome.backlight, panel),
                pictures.of_signal(outcome.shown),
                pictures.of_error(outcome.shown, target),
            ],
        )
