"""The methods of a benchmark, ready to be run and scored on one image."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.data.images import as_codes, as_frames, to_tensor
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.catalogue import methods
from ldnet.dimmers.registry import Choice
from ldnet.display.condenser import Frames, as_image
from ldnet.display.panel import Panel
from ldnet.metrics.judge import Judge, Outcome, Picture


@dataclass
class Entrant:
    label: str
    dimmer: Dimmer
    knob: str | None = None
    sweep: list[Dimmer] = field(default_factory=list)
    """The same method at other values of its knob."""
    hardware: Any = None
    """The integer pipeline, if that is what runs the method."""
    _warm: bool = False

    def run(self, frames: Frames, target: Picture, judge: Judge) -> tuple[Outcome, float]:
        """What the panel shows, and the milliseconds that the method took after a first call to compile it."""
        if not self._warm:
            self._warm = True
            self._decide(frames)
        start = time.perf_counter()
        leds, drive = self._decide(frames)
        milliseconds = 1000 * (time.perf_counter() - start)
        return judge.show(source_of(self.dimmer, frames, target, judge), leds, drive), milliseconds

    def _decide(self, frames: Frames) -> tuple[Tensor, Tensor | None]:
        if self.hardware is None:
            return self.dimmer.duties(frames), None
        frame = frames if isinstance(frames, np.ndarray) else as_codes(frames[0].permute(1, 2, 0).numpy())
        leds, drive = self.hardware.still(np.ascontiguousarray(frame))
        return torch.from_numpy(leds)[None], to_tensor(drive)[None]


def enter(choice: Choice, panel: Panel, *, sweep: bool) -> Entrant:
    dimmer = choice.load(panel)
    entrant = Entrant(choice.label, dimmer)
    for knob, values in methods()[dimmer.name].sweep.items() if sweep else ():
        entrant.knob = knob
        entrant.sweep = [
            choice.load(panel, **{knob: value}) for value in values if value != getattr(dimmer.options, knob)
        ]
    return entrant


def integer_twins(entrants: Sequence[Entrant], options: dict[str, Any]) -> list[Entrant]:
    """SSC and the networks once more, through the integer model of the hardware."""
    from ldnet.export.hardware.model import IntegerPipeline

    served = [each for each in entrants if each.dimmer.name in ("ssc", "ldnet", "cnn")]
    if not served:
        raise InputError("integer=true runs ssc, ldnet and cnn in the hardware's model, but none of them is chosen.")
    return [
        Entrant(f"{each.label}+integer", each.dimmer, hardware=IntegerPipeline(each.dimmer.panel, each.dimmer, options))
        for each in served
    ]


def source_of(dimmer: Dimmer, frames: Frames, target: Picture, judge: Judge) -> Picture:
    retouched = dimmer.retouch(frames)
    return target if retouched is frames else judge.target(as_image(retouched))


def score_still(entrants: Sequence[Entrant], frame: np.ndarray, judge: Judge) -> dict[str, Any]:
    """Each entrant's scores, and for its knob a list of [value, MSE, saving, floor] that includes its own setting."""
    frames, image = as_frames(frame), to_tensor(frame)[None]
    target, scores, curves = judge.target(image), {}, {}
    for entrant in entrants:
        outcome, milliseconds = entrant.run(frames, target, judge)
        own = judge.score(target, outcome) | {"time_ms": milliseconds}
        scores[entrant.label] = own | ({} if entrant.hardware else entrant.dimmer.diagnose(image, outcome.leds))
        points = [(entrant.dimmer, own)]
        for other in entrant.sweep:
            points.append(
                (other, judge.basic(target, judge.show(source_of(other, frames, target, judge), other.duties(frames))))
            )
        curves[entrant.label] = [
            [
                getattr(dimmer.options, entrant.knob) if entrant.knob else 0,
                each["mse"],
                each["power_saving"],
                each["luminance_floor"],
            ]
            for dimmer, each in points
        ]
    return {"scores": scores, "curves": curves}
