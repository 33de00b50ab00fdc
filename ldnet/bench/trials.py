"""Scoring several dimmers, each on a panel of its own, on the same images."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from ldnet.base.schema import Section
from ldnet.dimmers.base import Dimmer
from ldnet.io.images import as_frames, to_tensor
from ldnet.metrics.evaluator import Evaluator, Picture
from ldnet.metrics.summary import RunningScores
from ldnet.simulate.playback import source_of

K = TypeVar("K", bound=Hashable)
Scores = dict[str, float]

BLACK_LEVEL = 1e-4
"""A pixel that shows less of the peak light counts as black."""


class ImageSettings(Section):
    fit: str
    encoding: str
    progress: bool


def run_trials(dimmers: Mapping[K, Dimmer], frames: Iterable[np.ndarray]) -> dict[K, Scores]:
    """The set's scores for each dimmer. Their panels must share a resolution and a transfer curve."""
    evaluators = {key: Evaluator(dimmer.panel) for key, dimmer in dimmers.items()}
    running_scores = {key: RunningScores() for key in dimmers}
    for frame in frames:
        given, target = as_frames(frame), next(iter(evaluators.values())).target(to_tensor(frame)[None])
        for key, dimmer in dimmers.items():
            evaluator = evaluators[key]
            displayed = evaluator.show(source_of(dimmer, given, target, evaluator), dimmer.duties(given))
            running_scores[key].add(evaluator.score(target, displayed) | {"black_share": black_share(displayed.shown)})
    return {key: {"images": running.count, **running.result()} for key, running in running_scores.items()}


def black_share(shown: Picture) -> float:
    """Schmidt (2022), eq. 4.11, on each pixel's brightest sub-pixel."""
    level = shown.panel.transfer.to_signal(shown.panel.leakage.new_full((3, 1, 1), BLACK_LEVEL)).numpy()
    return float((shown.signal <= level).all(0).mean())
