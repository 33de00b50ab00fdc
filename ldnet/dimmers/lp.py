"""`lp`: the least power that keeps the floor, whatever becomes of darker pixels."""

import warnings

import torch
from torch import Tensor

from ldnet.base.errors import LimitWarning
from ldnet.constraints.least_power import LeastPower
from ldnet.constraints.limits import LimitOptions
from ldnet.dimmers.base import Dimmer
from ldnet.display.condenser import Frames, arrays_of
from ldnet.display.panel import Panel


class LinearProgram(Dimmer):
    reads_uint8 = True

    def __init__(self, name: str, panel: Panel, options: LimitOptions) -> None:
        super().__init__(name, panel, options)
        self.program = LeastPower(panel)

    def decide(self, frames: Frames, targets: Tensor | None) -> Tensor:
        """The program holds the floor pixel by pixel, so the guard's coarser patches would only add power."""
        leds = torch.stack(
            [self.program(frame, self.limits.pixel_floor, self.limits.midtones) for frame in arrays_of(frames)]
        )
        if targets is not None and self.limits.guard.has_tolerance:  # the program knows only the nominal panel
            leds = self.limits.guard.enforce(leds, targets)
        if self.options.max_power and (self.panel.driver.power(leds) > self.options.max_power + 1e-6).any():
            warnings.warn(self.limits.conflict(), LimitWarning, stacklevel=2)
        return leds
