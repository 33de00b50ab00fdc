"""`ldnet design`: the panel's figures, the cost of model error, and the sweep."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from ldnet.base.files import write_json
from ldnet.base.output_folders import RESULTS_VERSION
from ldnet.base.progress import track
from ldnet.base.schema import Count, Positive
from ldnet.base.tables import write_csv
from ldnet.bench.trials import ImageSettings, run_trials
from ldnet.content.inputs import Item, still_frames
from ldnet.design import variants
from ldnet.design.figures import backlight_figures, finely_sampled, placement_figures
from ldnet.design.report import write_report
from ldnet.dimmers.selection import MethodSpec
from ldnet.display.panel import Panel

PRODUCTS = "design.csv", "design.json", "report.html"

T = TypeVar("T")
Several = Annotated[
    list[T], BeforeValidator(lambda x: x if isinstance(x, list) else [x]), Field(min_length=1, max_length=32)
]


class DesignSettings(ImageSettings):
    zones: Several[Count | tuple[Count, Count]] | None
    shapes: Several[Literal["gaussian", "super_gaussian", "schmidt"]]
    fwhm_per_pitch: Several[Positive]


def design(
    items: Sequence[Item], panel: Panel, method: MethodSpec, settings: DesignSettings, out: Path
) -> dict[str, Any]:
    panel = variants.without_model_error(panel)
    zones = settings.zones or variants.default_grids(panel)
    grids = [variants.grid_for(each, panel) if isinstance(each, int) else each for each in zones]
    designs = dict.fromkeys(
        variants.Design(*grid, shape, fwhm)
        for grid, shape, fwhm in product(grids, settings.shapes, settings.fwhm_per_pitch)
    )
    swept = {each: variants.redesigned(panel, each) for each in designs}
    fine = finely_sampled(panel)
    mistaken, left_out = variants.mistaken_panels(panel, fine)
    dimmers = {key: method.load(each) for key, each in [*mistaken.items(), *swept.items()]}

    skipped: list[str] = []
    images = track(items, "Images", len(items), show=settings.progress)
    scores = run_trials(dimmers, still_frames(images, panel, skipped))
    figures = backlight_figures(fine)
    if "misplaced_leds" in mistaken:
        figures |= placement_figures(panel, mistaken["misplaced_leds"])
    results: dict[str, Any] = {
        "version": RESULTS_VERSION,
        "panel": panel.name,
        "zones": panel.led_count,
        "method": method.label,
        "figures": figures | {"black_share": scores["exact"]["black_share"]},
        "model_error": {name: scores[name] for name in mistaken},
        "sweep": [
            {"zones": each.rows * each.columns, **each._asdict()}
            | backlight_figures(finely_sampled(swept[each]))
            | scores[each]
            for each in designs
        ],
        "left_out": left_out,
        "skipped": skipped,
    }
    write_csv(out / "design.csv", results["sweep"])
    write_json(out / "design.json", results)
    write_report(results, fine, out / "report.html")
    return results
