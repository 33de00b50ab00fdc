"""How long a slider takes to show its effect in a real browser, beside `Pipeline`'s time for the same frame."""

import statistics
import time
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ldnet.realtime.pipeline import Pipeline
from ldnet.viewer.browser import headless_browser
from ldnet.viewer.server import serving
from ldnet.viewer.session import Session

_SLIDERS = "floor", "price", "lsf_width", "leakage", "lux"
_LAPTOP = {"width": 1366, "height": 768}
_REST_MS = 400  # lets the page fetch the slower scores, so that every move starts from rest

_MOVE = """([name, share]) => new Promise((resolve) => {
    const slider = document.querySelector(`#${name} input[type=range]`);
    slider.value = Number(slider.min) + share * (slider.max - slider.min);
    const start = performance.now();
    const painted = () => setTimeout(() => resolve(performance.now() - start));
    document.addEventListener("current", () => requestAnimationFrame(painted), { once: true });
    slider.dispatchEvent(new Event("input"));
})"""


def slider_latency(settings: Mapping[str, Any], moves: int = 9) -> Iterator[dict[str, Any]]:
    """For each slider, the median time from its event until both sides are painted. No value comes twice."""
    session = Session(settings)
    frame, panel = session.frames.get(0, 0).pixels, session.tuner.base
    pipeline = Pipeline(panel, session.tuner.spec(session.tuner.sides[1]).load(panel))
    with serving(session) as address, headless_browser() as browser:
        page = browser.new_page(viewport=_LAPTOP)
        for name in _SLIDERS:
            page.goto(address)
            page.wait_for_selector("body[data-state=idle]", timeout=120_000)
            times, frame_times = [], []
            for share in np.linspace(0.41, 0.79, moves):
                times.append(page.evaluate(_MOVE, [name, share]))
                page.wait_for_timeout(_REST_MS)
                frame_times += [_milliseconds(pipeline, frame) for _ in range(5)]
            on_screen, baseline = statistics.median(times), statistics.median(frame_times)
            yield {"slider": name, "on_screen_ms": on_screen, "pipeline_ms": baseline, "ratio": on_screen / baseline}


def _milliseconds(pipeline: Pipeline, frame: np.ndarray) -> float:
    start = time.perf_counter()
    pipeline.process(frame)
    return 1000 * (time.perf_counter() - start)
