"""The report's section on quality against power."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ldnet.report.columns import written
from ldnet.report.page import Page

_VERSUS = {
    "saving_at_equal_quality": ("Saving at its quality", "power_saving"),
    "saving_lead": ("Lead in saving", "power_saving"),
    "psnr_at_equal_power": ("Pooled PSNR at its power, dB", "pooled_psnr"),
    "psnr_lead": ("Lead, dB", "pooled_psnr"),
}
_COLOURS = {"ldnet": "#d62728", "solver": "#1c2430", "ssc+guard": "#1f77b4", "max+guard": "#2ca02c"}
_SPARE_COLOURS = [colormaps["tab20"](index) for index in (2, 8, 10, 12, 14, 16, 18, 1, 3, 5, 7, 9, 11, 13)]


def add_trade_off(page: Page, summary: dict[str, Any]) -> None:
    verdict = summary["verdict"]
    page.heading("Quality against power")
    page.text(
        "Each line sweeps one method's knob, and a large dot marks the setting of the table. Up and right is better."
        + " Dotted lines are methods that do not keep the floor there." * bool(verdict["under_floor"])
    )
    with page.figure("Pooled PSNR and luminance floor against power saving", 11, 4.8) as figure:
        quality, floor = figure.subplots(1, 2, width_ratios=[3, 2])
        _plot(quality, summary, "pooled_psnr", "Pooled PSNR, dB")
        _plot(floor, summary, "luminance_floor", "Luminance floor")
        _focus(quality, verdict)
        figure.legend(
            handles=quality.get_lines()[::2],
            labels=[_legend(label, each) for label, each in summary["curves"].items()],
            loc="outside right upper",
        )
    if len(verdict.get("versus_reference", ())) > 1:
        page.heading(f"Against {verdict['reference']}, keeping the floor", 3)
        page.text(
            f"Each method's best along its line, at no lower pooled PSNR than {verdict['reference']} has in the table, "
            f"and at no more power. A dash means that the line does not get there. {_about_intervals(verdict)}"
        )
        _table(page, verdict["versus_reference"])
    if summary["versus_ssc"] and verdict.get("reference") != "ssc":
        _table(page, summary["versus_ssc"], "The same against plain ssc, whatever becomes of the floor")


def _about_intervals(verdict: dict[str, Any]) -> str:
    if verdict["designs"] < 2:
        return "There are no intervals, since one design says nothing of others."
    return (
        f"Brackets hold 95% of bootstrap resamples of the {verdict['designs']:,} designs among the images. Screens "
        "that are nearly the same are one design; results.csv names each image's."
    )


def _table(page: Page, versus: dict[str, Any], folded: str | None = None) -> None:
    rows = [
        [label, *(_interval(key, each[name]) for name, (_, key) in _VERSUS.items())] for label, each in versus.items()
    ]
    page.table(["Method", *(title for title, _ in _VERSUS.values())], rows, folded=folded)


def _focus(axes: Axes, verdict: dict[str, Any]) -> None:
    """Far below the method to take, the details do not matter."""
    if verdict["take"]:
        low, high = axes.get_ylim()
        own = verdict["own"][verdict["take"]]["pooled_psnr"]
        top = max(np.max(line.get_ydata()) for line in axes.get_lines())
        axes.set_ylim(max(low, own - 6), min(high, top + 0.5, own + 10))


def _plot(axes: Axes, summary: dict[str, Any], key: str, title: str) -> None:
    spare = cycle(_SPARE_COLOURS)
    for label, each in summary["curves"].items():
        keeps = label not in summary["verdict"]["under_floor"]
        style = {"color": _COLOURS.get(label) or next(spare), "zorder": 2 + keeps + (label == "ldnet")}
        points, own = each["points"], _own_point(summary, label)
        axes.plot(
            [100 * point["power_saving"] for point in points],
            [point[key] for point in points],
            ".-" if keeps else ".:",
            linewidth=1.6 if keeps else 1.1,
            markersize=4,
            **style,
        )
        axes.plot(100 * own["power_saving"], own[key], "o", markersize=8 if keeps else 6, markeredgecolor="w", **style)
    axes.set(xlabel="Power saving, %", ylabel=title)


def _own_point(summary: dict[str, Any], label: str) -> dict[str, float]:
    curve = summary["curves"][label]
    return next(point for point in curve["points"] if point["value"] == curve["own_value"])


def _legend(label: str, curve: dict[str, Any]) -> str:
    return f" {label[-32:]}" + (f" ({curve['knob']})" if curve["knob"] else "")


def _interval(key: str, estimate: dict[str, float | None]) -> str:
    value, low, high = (written(key, estimate[part]) for part in ("value", "low", "high"))
    return (
        value
        if estimate["value"] is None or estimate["low"] is estimate["high"] is None
        else f"{value} [{low}, {high}]"
    )
