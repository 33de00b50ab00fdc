"""SSC's cells visited by several optimisers at once: the clocks it saves, and what it costs (Schmidt 2022, 6.5.3)."""

from functools import partial
from typing import Any

from ldnet.bench.trials import run_trials
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.registry import load_dimmer
from ldnet.dimmers.ssc.dimmer import Ssc
from ldnet.display.panel import Panel
from ldnet.report.columns import score_table
from ldnet.report.page import Page
from ldnet.studies.findings import QUALITY, Finding, NamedFrames, Study

_LANES = 1, 2, 4, 8
_DUTY_BITS = 16


def parallel_study(panel: Panel, images: NamedFrames) -> Study:
    dimmers = {lanes: load_dimmer("ssc", panel, order="parallel", lanes=lanes) for lanes in _LANES}
    scores = run_trials(dimmers, (frame for _, frame in images))
    rows = {lanes: {"lanes": lanes, **_cost(dimmers[lanes]), **scores[lanes]} for lanes in _LANES}
    one, two = rows[1], rows[2]
    findings = [
        Finding(
            "A parallel order halves the optimiser's time, to within 5%",
            {"2 lanes": two["clocks"] <= 1.05 * one["clocks"] / 2},
        ),
        Finding(
            "The result stays within half a point of saving and 0.1 dB",
            {
                f"{lanes} lanes": abs(row["power_saving"] - one["power_saving"]) < 0.005
                and abs(row["pooled_psnr"] - one["pooled_psnr"]) < 0.1
                for lanes, row in rows.items()
                if lanes > 1
            },
        ),
    ]
    title = f"SSC's parallel order (Schmidt 2022) on {panel.name}"
    return Study(title, findings, list(rows.values()), {"share_of_time": 0.5}, partial(_describe, rows))


def _cost(ssc: Dimmer) -> dict[str, int]:
    """The lanes move in step, and each step lasts as long as a visit to one cell can."""
    assert isinstance(ssc, Ssc)
    steps, iterations = int(ssc.plan.steps[-1]) + 1, len(ssc.thresholds)
    visits = steps * iterations
    visit = ssc.plan.leds.shape[1] + 10 + 5 * ssc.options.raisable + _DUTY_BITS + 1  # gather, raise and divide
    clocks = 2 * iterations + visits * visit
    return {"steps": steps, "clocks": clocks}


def _describe(rows: dict[int, dict[str, Any]], page: Page) -> None:
    page.heading("Lanes")
    page.text(
        "One lane is scan order 4. The thesis does not describe its parallel order; ours groups cells that share no "
        "LED. Clocks are the most that a frame takes with the timing of the Verilog's optimiser and a clock for each "
        "LED that a cell counts. That circuit has one lane only, so they are counted, not simulated."
    )
    header, lines = score_table("Lanes", {str(lanes): row for lanes, row in rows.items()}, QUALITY)
    costs = ([f"{row['steps']:,}", f"{row['clocks']:,}"] for row in rows.values())
    page.table([*header, "Steps", "Clocks"], (line + cost for line, cost in zip(lines, costs, strict=True)))
