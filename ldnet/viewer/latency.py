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

_MOVE = """([name, share]) => {
    const slider = document.querySelector(`#${name} input[type=range]`);
    slider.value = Number(slider.min) + share * (slider.max - slider.min);
    const start = performance.now();
    const times = ["drafted", "current"].map((event) => new Promise((resolve) => {
        const painted = () => setTimeout(() => resolve(performance.now() - start));
        document.addEventListener(event, () => requestAnimationFrame(painted), { once: true });
    }));
    slider.dispatchEvent(new Event("input"));
    return Promise.all(times);
}"""


def slider_latency(settings: Mapping[str, Any], moves: int = 9) -> Iterator[dict[str, Any]]:
    """For each slider, the median time from its event until both sides are painted. No value comes twice.

    The two times differ for a slider that changes the panel, which is first shown under the earlier duties.
    """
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
            (first, final), baseline = np.median(times, 0).tolist(), statistics.median(frame_times)
            yield {"slider": name, "pipeline_ms": baseline, "first_ms": first, "final_ms": final} | {
                "first_ratio": first / baseline,
                "final_ratio": final / baseline,
            }


def _milliseconds(pipeline: Pipeline, frame: np.ndarray) -> float:
    start = time.perf_counter()
    pipeline.process(frame)
    return 1000 * (time.perf_counter() - start)
