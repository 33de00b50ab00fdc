"""What every method shares: one signature, and the limits that any of them can be held to."""

import os
from typing import Any, ClassVar

import torch
from torch import Tensor

from ldnet.dimmers.limits import LimitOptions, Limits
from ldnet.display.condenser import Frames
from ldnet.display.constants import Constants
from ldnet.display.panel import Panel


class Dimmer(Constants):
    """Turns (N, 3, H, W) signal into (N, L) duties. It keeps no state between frames; `Pipeline` does that.

    A method implements `propose`. Its options are a subclass of `LimitOptions`, with defaults in its config.
    """

    Options: ClassVar[type[LimitOptions]] = LimitOptions

    def __init__(self, name: str, panel: Panel, options: Any) -> None:
        super().__init__()
        self.name, self.panel, self.options = name, panel, options
        self.limits = Limits(panel, options)

    def forward(self, image: Tensor) -> Tensor:
        self.panel.check_image(image)
        if len(image) == 0:
            return image.new_zeros(0, self.panel.led_count)
        self.panel.check_signal(image)
        return self.duties(image).to(image)

    @torch.no_grad()
    def duties(self, frames: Frames) -> Tensor:
        """Like calling the dimmer, for frames that a reader has checked already."""
        return self.decide(frames, self.limits.targets(frames))

    def decide(self, frames: Frames, targets: Tensor | None) -> Tensor:
        """Duties within all limits. `targets` is the light that the floor asks for, if there is one."""
        return self.limits(self.propose(frames, targets).to(self.panel.leakage), frames, targets)

    def propose(self, frames: Frames, targets: Tensor | None) -> Tensor:
        """The method's own (N, L) duties, which may ignore `targets` and the driver."""
        raise NotImplementedError

    def retouch(self, frames: Frames) -> Frames:
        """What compensation starts from. Only a method with a tone curve of its own changes it."""
        return frames

    def diagnose(self, image: Tensor, leds: Tensor) -> dict[str, float]:
        """What the method can say about the duties that it has just given for this one image."""
        return {}

    def described(self) -> dict[str, Any]:
        """The options as plain values, for results and manifests."""
        mask = self.options.mask
        values = self.options.model_dump(mode="json", exclude={"mask"})
        return values | {
            "mask": mask if mask is None else str(mask) if isinstance(mask, str | os.PathLike) else "an array"
        }

    def extra_repr(self) -> str:
        return self.name
