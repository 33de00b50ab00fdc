"""The report's section on quality against power."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ldnet.report.columns import written
from ldnet.report.page import Page

_VERSUS = {
    "saving_at_equal_quality": ("Saving at SSC's quality", "power_saving"),
    "saving_lead": ("Lead, points", "power_saving"),
    "psnr_at_equal_power": ("Pooled PSNR at SSC's power, dB", "pooled_psnr"),
    "psnr_lead": ("Lead, dB", "pooled_psnr"),
}
_COLOURS = {"ldnet": "#d62728", "solver": "#1c2430", "ssc": "#1f77b4"}
_SPARE_COLOURS = [colormaps["tab20"](index) for index in (2, 4, 8, 10, 12, 14, 16, 18, 1, 3, 5, 9, 11, 13)]


def add_trade_off(page: Page, summary: dict[str, Any]) -> None:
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
    return next(point for point in curve["points"] if not curve["knob"] or point["value"] == curve["own_value"])


def _legend(label: str, curve: dict[str, Any]) -> str:
    return f" {label[-32:]}" + (f" ({curve['knob']})" if curve["knob"] else "")


def _interval(key: str, estimate: dict[str, float | None]) -> str:
    value, low, high = (written(key, estimate[part]) for part in ("value", "low", "high"))
    return value if estimate["value"] is None else f"{value} [{low}, {high}]"
