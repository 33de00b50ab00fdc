"""The design report."""

import math
from itertools import groupby
from pathlib import Path
from typing import Any

from ldnet.bench.trials import BLACK_LEVEL
from ldnet.design.figures import luminance_of
from ldnet.design.variants import PLACEMENT_ERROR, Design
from ldnet.display.panel import Panel
from ldnet.report.columns import COLUMNS, score_table
from ldnet.report.page import Page

_FIGURES = {
    "peak_influence": ("Peak influence", ".1%"),
    "locality": ("Locality", ".1%"),
    "width50_per_pitch": ("FWHM / pitch, across", ".2f"),
    "width50_down_per_pitch": ("FWHM / pitch, down", ".2f"),
    "width10_per_pitch": ("Width at 10% / pitch", ".2f"),
    "width80_per_pitch": ("Width at 80% / pitch", ".2f"),
    "width90_per_pitch": ("Width at 90% / pitch", ".2f"),
    "global_uniformity": ("Global uniformity", ".1%"),
    "local_uniformity": ("Local uniformity", ".1%"),
    "placement_rms": (f"All-on change with LEDs off by up to {PLACEMENT_ERROR:.0%} of the pitch, RMS", ".2%"),
    "placement_max": ("The same at worst", ".2%"),
    "black_share": ("Black pixels", ".1%"),
}
_SCORES = "power_saving", "pooled_psnr", "pu21_psnr", "ssim", "luminance_floor", "halo"
_SWEPT_FIGURES = "peak_influence", "locality", "local_uniformity", "black_share"
_PLOTTED = "power_saving", "pooled_psnr", "luminance_floor", "halo"
_DASHES = {"schmidt": "-", "gaussian": "--", "super_gaussian": ":"}

Table = tuple[list[str], list[list[str]]]


def figure_table(results: dict[str, Any]) -> Table:
    return ["Figure", results["panel"]], [
        [name, _written(results["figures"], key)] for key, (name, _) in _FIGURES.items()
    ]


def sweep_table(results: dict[str, Any]) -> Table:
    rows = {results["panel"]: results["figures"] | results["model_error"]["exact"]}
    rows |= {str(Design(*(row[key] for key in Design._fields))): row for row in results["sweep"]}
    header, lines = score_table("Zones, shape, FWHM / pitch", rows, _SCORES)
    for line, row in zip(lines, rows.values(), strict=True):
        line += [_written(row, key) for key in _SWEPT_FIGURES]
    return header + [_FIGURES[key][0] for key in _SWEPT_FIGURES], lines


def write_report(results: dict[str, Any], panel: Panel, path: Path) -> None:
    count = results["model_error"]["exact"]["images"]
    page = Page("Backlight design", f"Panel {panel.name}, method {results['method']}, {count} image(s)")
    page.verdict(*_verdict(results))
    page.warning("Skipped", results["skipped"])
    page.heading("This backlight")
    page.table(*figure_table(results))
    page.text(
        "After Schmidt (2022), chapter 4. Influence and widths are those of the central LED. A black pixel shows "
        f"less than 1/{1 / BLACK_LEVEL:,.0f} of white."
    )
    _light(page, panel)
    page.heading("Other designs")
    page.text("Direct-lit grids behind the same LC. The star is this panel. Read each saving beside its quality.")
    _sweep(page, results)
    page.table(*sweep_table(results))
    page.heading("The cost of model error")
    page.text(
        "The light follows the true LSF, while compensation believes the best Gaussian, the blur mask, nine stored "
        f"maps, or the nominal places of LEDs that are off by up to {PLACEMENT_ERROR:.0%} of the pitch."
    )
    page.table(*score_table("Model", results["model_error"], ["psnr", *_SCORES]))
    page.warning("Not possible on this panel", results["left_out"])
    page.write(path)


def _verdict(results: dict[str, Any]) -> tuple[str, list[str]]:
    """The design that saves most without giving up quality or floor."""

    def scores(row: dict[str, Any]) -> str:
        return f"{row['power_saving']:.1%} at {row['pooled_psnr']:.2f} dB, with a floor of {row['luminance_floor']:.2f}"

    own = results["model_error"]["exact"]
    slack = {"power_saving": -0.005, "pooled_psnr": 0, "luminance_floor": 0.01}
    better = [row for row in results["sweep"] if all(row[key] >= own[key] - less for key, less in slack.items())]
    lines = []
    for title, rows in (
        ("any number of zones", better),
        ("no more zones than it has", [r for r in better if r["zones"] <= results["zones"]]),
    ):
        if best := max(rows, key=lambda row: row["power_saving"], default=None):
            shape = f"{best['shape']} LSF {best['fwhm_per_pitch']:g} pitches wide"
            lines.append(
                f"Best with {title}: {best['columns']} × {best['rows']} zones and a {shape} save {scores(best)}."
            )
        else:
            lines.append(f"With {title}, none saves more without giving up quality or floor.")
    return f"This backlight saves {scores(own)}.", lines


def _written(figures: dict[str, Any], key: str) -> str:
    value = figures.get(key, math.nan)
    return "–" if math.isnan(value) else format(value, _FIGURES[key][1])


def _light(page: Page, panel: Panel) -> None:
    spread = panel.spread
    maps = {"The central LED": luminance_of(spread, panel.layout.central_led), "All LEDs on": spread.all_on}
    with page.figure("The light of one LED and of all", 12, 0.8 + min(4, 5 * panel.height / panel.width)) as figure:
        for axes, (title, light) in zip(figure.subplots(1, 2), maps.items(), strict=True):
            image = axes.imshow(light / light.max(), "inferno", vmin=0, extent=(0, panel.width, panel.height, 0))
            axes.set_title(title)
            axes.grid(False)
        figure.colorbar(image, ax=figure.axes, label="Luminance / peak")


def _sweep(page: Page, results: dict[str, Any]) -> None:
    rows = sorted(results["sweep"], key=lambda row: (row["shape"], row["fwhm_per_pitch"], row["zones"]))
    widths, zones = (sorted({row[key] for row in rows}) for key in ("fwhm_per_pitch", "zones"))
    own = results["model_error"]["exact"]
    with page.figure("Saving, quality and halo against the number of zones", 12, 7) as figure:
        for axes, key in zip(figure.subplots(2, 2).flat, _PLOTTED, strict=True):
            for (shape, width), group in groupby(rows, lambda row: (row["shape"], row["fwhm_per_pitch"])):
                points = zip(*((row["zones"], row.get(key, math.nan)) for row in group), strict=True)
                style = f"C{widths.index(width) % 10}o{_DASHES[shape]}"
                axes.plot(*points, style, markersize=4, label=f"{shape}, FWHM {width:g} pitches")
            axes.plot(results["zones"], own.get(key, math.nan), "k*", markersize=12, label=results["panel"])
            axes.set(xscale="log", xlabel="Zones", ylabel=COLUMNS[key][0])
            axes.set_xticks(zones, map(str, zones))
            axes.minorticks_off()
            axes.yaxis.set_major_formatter(COLUMNS[key][1].replace("{", "{x"))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper")
