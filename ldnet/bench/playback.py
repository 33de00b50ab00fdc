"""Playing a clip through a method, frame by frame, and scoring it."""

import time
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import torch

from ldnet.base.schema import Section
from ldnet.bench.contest import source_of
from ldnet.data.images import as_frames
from ldnet.dimmers.base import Dimmer
from ldnet.metrics.flicker import FlickerMeter, RecoveryMeter
from ldnet.metrics.judge import Judge, Outcome, Picture
from ldnet.metrics.summary import Tally
from ldnet.realtime.pipeline import Pipeline


class Viewing(Section):
    """The settings that `dim` and `bench` share."""

    fit: str
    encoding: str
    truncate: bool
    cvvdp: bool
    t_tf: float
    lag: bool
    progress: bool


class Played(NamedTuple):
    leds: np.ndarray
    drive: np.ndarray
    outcome: Outcome
    scores: dict[str, float]


class Playback:
    def __init__(self, dimmer: Dimmer, judge: Judge, settings: Viewing, *, moving: bool) -> None:
        self.dimmer, self.judge = dimmer, judge
        self._start = partial(
            Pipeline, judge.panel, dimmer, t_tf=settings.t_tf, lag=settings.lag and moving, compiled=moving
        )
        self.pipeline = self._start()
        self._tally, self._flicker, self._recovery = Tally(), FlickerMeter(), RecoveryMeter()

    def play(self, frame: np.ndarray, target: Picture) -> Played:
        if not self._tally.count:  # the first call compiles
            self.pipeline.process(frame)
            self.pipeline.reset()
        start = time.perf_counter()
        leds, drive = self.pipeline.process(frame)
        milliseconds = 1000 * (time.perf_counter() - start)
        source = source_of(self.dimmer, as_frames(frame), target, self.judge)
        outcome = self.judge.show(source, torch.from_numpy(leds)[None])
        scores = self.judge.score(target, outcome) | {"time_ms": milliseconds}
        scores |= self._flicker.add(leds, target.luma, outcome.shown.luma)
        if self._flicker.at_cut:
            self._since_cut.reset()
        self._recovery.add(leds, self._flicker.at_cut, lambda: self._since_cut.process(frame)[0])
        self._tally.add(scores)
        return Played(leds, drive, outcome, scores)

    def result(self) -> dict[str, float]:
        return {"frames": self._tally.count, **self._tally.result(), **self._recovery.result()}

    @cached_property
    def _since_cut(self) -> Pipeline:
        return self._start()
