"""The methods of a benchmark, ready to be run and scored on one image."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.catalogue import methods as catalogue
from ldnet.dimmers.selection import MethodSpec
from ldnet.display.condenser import Frames
from ldnet.display.panel import Panel
from ldnet.io.images import as_codes, as_frames, to_tensor
from ldnet.metrics.evaluator import Displayed, Evaluator, Picture
from ldnet.simulate.playback import source_of


@dataclass
class BenchMethod:
    label: str
    dimmer: Dimmer
    knob: str | None = None
    value: Any = 0
    """Its own setting of the knob."""
    sweep: list[tuple[Any, Dimmer]] = field(default_factory=list)
    """The same method at other values of its knob."""
    hardware: Any = None
    """The integer pipeline, if that is what runs the method."""
    _warm: bool = False

    def run(self, frames: Frames, target: Picture, evaluator: Evaluator) -> tuple[Displayed, float]:
        """What the panel shows, and the milliseconds that the method took after a first call to compile it."""
        if not self._warm:
            self._warm = True
            self._decide(frames)
        start = time.perf_counter()
        leds, drive = self._decide(frames)
        milliseconds = 1000 * (time.perf_counter() - start)
        return evaluator.show(source_of(self.dimmer, frames, target, evaluator), leds, drive), milliseconds

    def _decide(self, frames: Frames) -> tuple[Tensor, Tensor | None]:
        if self.hardware is None:
            return self.dimmer.duties(frames), None
        frame = frames if isinstance(frames, np.ndarray) else as_codes(frames[0].permute(1, 2, 0).numpy())
        leds, drive = self.hardware.still(np.ascontiguousarray(frame))
        return torch.from_numpy(leds)[None], to_tensor(drive)[None]


def load_method(spec: MethodSpec, panel: Panel, *, sweep: bool) -> BenchMethod:
    dimmer = spec.load(panel)
    method = BenchMethod(spec.label, dimmer)
    for knob, values in catalogue()[spec.kind].sweep.items() if sweep and spec.kind else ():
        method.knob = knob
        method.value = getattr(dimmer.options, knob, (catalogue()[str(spec.kind)].options | spec.options).get(knob))
        method.sweep = [(value, spec.load(panel, **{knob: value})) for value in values if value != method.value]
    return method


def integer_methods(methods: Sequence[BenchMethod], options: dict[str, Any]) -> list[BenchMethod]:
    """SSC and the networks once more, through the integer model of the hardware."""
    from ldnet.hardware.model import IntegerPipeline

    served = [each for each in methods if each.dimmer.name in ("ssc", "ldnet", "cnn")]
    if not served:
        raise InputError("integer=true runs ssc, ldnet and cnn in the hardware's model, but none of them is chosen.")
    return [
        BenchMethod(
            f"{each.label}+integer", each.dimmer, hardware=IntegerPipeline(each.dimmer.panel, each.dimmer, options)
        )
        for each in served
    ]


def score_still(methods: Sequence[BenchMethod], frame: np.ndarray, evaluator: Evaluator) -> dict[str, Any]:
    """Each method's scores, and for its knob a list of [value, MSE, saving, floor] that includes its own setting."""
    frames, image = as_frames(frame), to_tensor(frame)[None]
    target, scores, curves = evaluator.target(image), {}, {}
    for method in methods:
        displayed, milliseconds = method.run(frames, target, evaluator)
        own = evaluator.score(target, displayed) | {"time_ms": milliseconds}
        scores[method.label] = own | ({} if method.hardware else method.dimmer.diagnose(image, displayed.leds))
        points = [(method.value, own)]
        for value, other in method.sweep:
            shown = evaluator.show(source_of(other, frames, target, evaluator), other.duties(frames))
            points.append((value, evaluator.basic(target, shown)))
        curves[method.label] = [
            [value or 0, each["mse"], each["power_saving"], each["luminance_floor"]] for value, each in points
        ]
    return {"scores": scores, "curves": curves}
