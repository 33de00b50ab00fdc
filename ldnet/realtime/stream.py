"""One video through a method, its limits and the temporal filter."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from ldnet.constraints.temporal import TemporalFilter
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.learned import Ldnet
from ldnet.dimmers.ssc.dimmer import Ssc
from ldnet.dimmers.zones import Max
from ldnet.display.buffers import shallow_copy
from ldnet.display.condenser import Frames, HistogramCondenser, PeakCondenser
from ldnet.display.statistics import light_of
from ldnet.realtime.guard import compiled_limits
from ldnet.realtime.reading import FrameReader
from ldnet.realtime.runtime import CompiledNetwork


class Stream:
    """`t_tf` is None without a filter. `compiled` runs ldnet's network and the guard as kernels."""

    def __init__(self, dimmer: Dimmer, t_tf: float | None, *, compiled: bool) -> None:
        twin = compiled_twin(dimmer) if compiled else dimmer
        self.dimmer, self.limits = twin if type(dimmer) is Ldnet else dimmer, twin.limits  # a user's may keep state
        self.filter = None if t_tf is None else TemporalFilter(self.limits, t_tf)
        self._own = _own_condenser(dimmer)
        condensers = [self._own, self.limits.peaks if self.limits.has_floor else None]
        self._reader = FrameReader(dimmer.panel, [each for each in condensers if each], mean=t_tf is not None)

    def reset(self) -> None:
        if self.filter:
            self.filter.reset()

    def __call__(self, frames: Frames, top: int | None) -> Tensor:
        """(1, L) duties for an (H, W, 3) frame of codes whose white is `top`, or for a (1, 3, H, W) image."""
        limits, (condensed, mean) = self.limits, self._reader(frames, top or 1)
        peaks = torch.from_numpy(condensed[-1])[None].to(limits.floor) if limits.has_floor else None
        targets = None if peaks is None else limits.targets_for(peaks)
        if self._own is None or limits.max_power is not None:
            frames = as_read(frames, top)
        if self._own:
            leds = self._from_condensed(condensed[0], frames, targets)
        else:
            leds = self.dimmer.decide(self.dimmer.readable(frames), targets)
        return self.filter(leds, frames, peaks, targets, mean) if self.filter else leds

    def _from_condensed(self, condensed: np.ndarray, frames: Frames, targets: Tensor | None) -> Tensor:
        dimmer: Any = self.dimmer
        panel = dimmer.panel
        if isinstance(dimmer, Ldnet):
            leds = dimmer.core(torch.from_numpy(condensed)[None].to(panel.leakage), targets)
            return self.limits.capped(leds, frames, targets)
        light = light_of(condensed.ravel(), panel.transfer)
        duties = dimmer.optimise(light) if isinstance(dimmer, Ssc) else dimmer.options.gain * light / panel.driver.boost
        return self.limits(torch.from_numpy(duties)[None].to(panel.leakage), frames, targets)


def compiled_twin(dimmer: Dimmer) -> Dimmer:
    """A copy for one frame at a time on one thread, with the guard and ldnet's network as kernels."""
    if not dimmer.panel.leakage.is_cpu:
        return dimmer
    twin = shallow_copy(dimmer)
    twin.limits = compiled_limits(dimmer.limits)
    if type(dimmer) is Ldnet:
        vars(twin)["network"] = CompiledNetwork(dimmer.network)
    return twin


def as_read(frames: Frames, top: int | None) -> Frames:
    """As any dimmer reads them: 8-bit codes as they are, and deeper ones as an image."""
    if isinstance(frames, Tensor) or top is None or top == 255:
        return frames
    return torch.from_numpy(frames.transpose(2, 0, 1).astype(np.float32, order="C"))[None].div_(top)


def _own_condenser(dimmer: Dimmer) -> PeakCondenser | HistogramCondenser | None:
    """For a method that reads nothing else of a frame. A subclass may."""
    if type(dimmer) is Ldnet:
        return dimmer.histograms
    if type(dimmer) is Ssc and dimmer.options.condenser == "max" and not dimmer.options.corner_strength:
        return dimmer.peaks
    return dimmer.peaks if type(dimmer) is Max and dimmer.options.domain != "direct" else None
