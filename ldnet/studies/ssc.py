"""What SSC's parameters do to the power saving (Schmidt 2022, 5.4.2 and Table 7.2)."""

from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from ldnet.bench.trials import Scores, run_trials
from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.panels.build import vary_panel
from ldnet.report.columns import score_table
from ldnet.report.page import Page
from ldnet.studies.findings import QUALITY, Finding, NamedFrames, Study, falls


class Setup(NamedTuple):
    raisable: int = 5
    neighbour_ratio: float | None = None
    min_duty: float = 0.0
    iterations: int = 8
    order: int = 4


_RAISABLE = 1, 3, 5
_LIMITS = (None, 0.0), (6.25, 0.0), (6.25, 0.078)
_ITERATIONS = 1, 3, 5, 8, 20, 80
_ORDERS = {1: "random", 2: "random", 3: "linear", 4: "LEDs in turn", 5: "by influence", 6: "from the centre"}
_FEW_AND_USUAL = 1, 8

_TABLE_7_2 = dict(
    zip(
        (Setup(raisable, *limits) for raisable, limits in product(_RAISABLE, _LIMITS)),
        (0.5497, 0.5198, 0.5079, 0.4331, 0.4112, 0.4013, 0.3649, 0.3492, 0.3409),
        strict=True,
    )
)
_TABLE_5_5 = {3: -0.073, 4: 0.026, 5: -0.025, 6: -0.041}  # the saving at one iteration, relative to random orders


def ssc_study(panel: Panel, images: NamedFrames) -> Study:
    panels = {
        (ratio, least): vary_panel(panel, {"driver": {"neighbour_ratio": ratio, "min_duty": least}})
        for ratio, least in _LIMITS
    }
    setups = [
        *_TABLE_7_2,
        *(Setup(iterations=count) for count in _ITERATIONS),
        *(Setup(iterations=count, order=order) for count, order in product(_FEW_AND_USUAL, _ORDERS)),
    ]
    dimmers = {
        each: load_dimmer(
            "ssc",
            panels[each.neighbour_ratio, each.min_duty],
            raisable=each.raisable,
            iterations=each.iterations,
            order=each.order,
        )
        for each in dict.fromkeys(setups)
    }
    scores = run_trials(dimmers, (frame for _, frame in images))
    published = {
        "table_7_2": [setup._asdict() | {"power_saving": saving} for setup, saving in _TABLE_7_2.items()],
        "table_5_5": [{"order": order, "against_random": change} for order, change in _TABLE_5_5.items()],
    }
    for row in published["table_7_2"]:
        del row["iterations"], row["order"]  # the thesis does not state them
    measured = [setup._asdict() | each for setup, each in scores.items()]
    title = f"SSC's parameters (Schmidt 2022) on {panel.name}"
    return Study(title, _findings(scores), measured, published, partial(_describe, scores))


def _against_random(scores: dict[Setup, Scores], iterations: int, order: int) -> float:
    one, two, own = (scores[Setup(iterations=iterations, order=each)]["power_saving"] for each in (1, 2, order))
    return 2 * own / (one + two) - 1 if one + two > 0 else 0.0


def _findings(scores: dict[Setup, Scores]) -> list[Finding]:
    saving = {setup: each["power_saving"] for setup, each in scores.items()}
    return [
        Finding(
            "Fewer raisable LEDs save more",
            {_limits(*limits): falls(saving[Setup(n, *limits)] for n in _RAISABLE) for limits in _LIMITS},
        ),
        Finding(
            "The neighbour ratio and the minimum duty each cost power",
            {f"{n} raisable": falls(saving[Setup(n, *limits)] for limits in _LIMITS) for n in _RAISABLE},
        ),
        Finding(
            "More iterations save more",
            {
                f"from {few} to {more}": saving[Setup(iterations=more)] > saving[Setup(iterations=few)]
                for few, more in pairwise(_ITERATIONS)
            },
        ),
        *(
            Finding(
                f"Scan order 4 saves most, at {count} iteration{'s' * (count > 1)}",
                {
                    f"against order {order}": saving[Setup(iterations=count)]
                    > saving[Setup(iterations=count, order=order)]
                    for order in _ORDERS
                    if order != 4
                },
            )
            for count in _FEW_AND_USUAL
        ),
        Finding(
            "Orders 3, 5 and 6 save less than random ones, at 1 iteration",
            {f"order {order}": _against_random(scores, 1, order) < 0 for order in (3, 5, 6)},
        ),
    ]


def _limits(ratio: float | None, least: float) -> str:
    return f"ratio {ratio or '∞'}, minimum {least:.1%}"


def _describe(scores: dict[Setup, Scores], page: Page) -> None:
    page.heading("Table 7.2: raisable LEDs and halo limits")
    page.text("The thesis used its own 43 screens and a measured backlight of 240 LEDs, and gives no quality.")
    rows = {f"{each.raisable} raisable, {_limits(*each[1:3])}": scores[each] for each in _TABLE_7_2}
    header, lines = score_table("Setup", rows, QUALITY)
    published = (f"{saving:.1%}" for saving in _TABLE_7_2.values())
    page.table([*header, "Published saving"], ([*line, each] for line, each in zip(lines, published, strict=True)))

    page.heading("Iterations")
    page.table(*score_table("Iterations", {str(n): scores[Setup(iterations=n)] for n in _ITERATIONS}, QUALITY))

    for count in _FEW_AND_USUAL:
        page.heading("Table 5.5: scan orders at 1 iteration" if count == 1 else f"Scan orders at {count} iterations")
        rows = {f"{order}, {name}": scores[Setup(iterations=count, order=order)] for order, name in _ORDERS.items()}
        header, lines = score_table("Order", rows, QUALITY)
        for line, order in zip(lines, _ORDERS, strict=True):
            line.append(f"{_against_random(scores, count, order):+.1%}")
            if count == 1:
                line.append(f"{_TABLE_5_5[order]:+.1%}" if order in _TABLE_5_5 else "–")
        page.table([*header, "Saving against random", *["Published"] * (count == 1)], lines)
