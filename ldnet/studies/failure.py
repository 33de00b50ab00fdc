"""The light that is left where the central LED has failed, with and without SSC's help (Schmidt 2022, 6.4)."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import torch

from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.io.images import as_frames, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.panels.build import vary_panel
from ldnet.report.columns import written
from ldnet.report.page import Page
from ldnet.studies.findings import Finding, NamedFrames, Study

_PUBLISHED = 0.85
_TARGETS = 1.0, 0.8, 0.6, 0.4, 0.2
_STATES = "intact", "uncompensated", "compensated"


def failure_study(panel: Panel, images: NamedFrames) -> Study:
    led = panel.layout.central_led
    broken = vary_panel(panel, {"driver": {"failed": sorted({*panel.spec.driver.failed, led})}})
    dimmers = load_dimmer("ssc", panel), *(load_dimmer("ssc", broken, compensate_failed=on) for on in (False, True))
    y, x = np.minimum(panel.layout.positions[led].clip(0).astype(int), (panel.height - 1, panel.width - 1)).tolist()
    results = [
        (name, {state: _scores(dimmer, frame, y, x) for state, dimmer in zip(_STATES, dimmers, strict=True)})
        for name, frame in chain(_patterns(panel, y, x), images)
    ]
    lit = [(name, states) for name, states in results if "light_reached" in states["intact"]]
    reached = {name: [states[state]["light_reached"] for state in _STATES] for name, states in lit}
    findings = [
        Finding(
            "Compensation raises the light at the failed LED",
            {name: after > before + 1e-4 for name, (_, before, after) in reached.items() if before < 0.999},
        ),
        Finding(
            f"With compensation, over {_PUBLISHED:.0%} of the target light is reached",
            {name: after > _PUBLISHED for name, (_, _, after) in reached.items()},
        ),
    ]
    measured = [{"content": name, "state": state} | each for name, states in results for state, each in states.items()]
    influence = float(panel.spread.influence(np.array(y + 0.5), np.array(x + 0.5), np.array(led)))
    describe = partial(_describe, results, influence, (1 - influence) * panel.driver.boost)
    title = f"A failed LED (Schmidt 2022): number {led} of {panel.name}"
    return Study(title, findings, measured, {"light_reached": _PUBLISHED}, describe)


def _patterns(panel: Panel, y: int, x: int) -> Iterator[tuple[str, np.ndarray]]:
    """Even fields, and squares one pitch wide over the LED, that ask for shares of the peak light."""
    reach = min(panel.layout.pitch) / 2
    square = (np.abs(np.arange(panel.height) - y) <= reach)[:, None] & (np.abs(np.arange(panel.width) - x) <= reach)
    for name, where in ("field", np.ones_like(square)), ("symbol", square):
        for light in _TARGETS:
            signal = panel.transfer.to_signal(torch.full((3, 1, 1), light)).numpy().ravel()
            yield f"{name} at {light:.0%}", where[..., None] * signal


def _scores(dimmer: Dimmer, frame: np.ndarray, y: int, x: int) -> dict[str, float]:
    evaluator = Evaluator(dimmer.panel)
    target = evaluator.target(to_tensor(frame)[None])
    displayed = evaluator.show(target, dimmer.duties(as_frames(frame)))
    asked = float(target.brightest[y, x])
    reached = {"light_reached": min(1.0, float(displayed.backlight[y, x]) / asked)} if asked > 0 else {}
    return reached | evaluator.basic(target, displayed)


def _describe(results: list[tuple[str, dict[str, Any]]], influence: float, most: float, page: Page) -> None:
    page.heading("Light reached over the failed LED")
    page.text(
        f"The LED gave {influence:.1%} of the light there, so the others can give at most {most:.1%} of white. The "
        f"thesis reaches over {_PUBLISHED:.0%} of the target on its own backlight and picture. A dash marks an image "
        "that is dark at that spot."
    )

    def line(name: str, states: dict[str, Any]) -> list[str]:
        reached = (f"{each['light_reached']:.1%}" if "light_reached" in each else "–" for each in states.values())
        costs = (
            " → ".join(written(key, states[state][key]) for state in _STATES[1:]) for key in ("power_saving", "psnr")
        )
        return [name, *reached, *costs]

    header = ["Content", "Intact", "Failed", "Compensated", "Saving, failed → compensated", "PSNR, dB"]
    page.table(header, (line(*each) for each in results))
