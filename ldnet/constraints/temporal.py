"""The temporal filter, for any method's duties. The limits hold after it."""

import numpy as np
import torch
from torch import Tensor

from ldnet.constraints.highlights import HighlightHold
from ldnet.constraints.limits import Limits
from ldnet.display.condenser import Frames, arrays_of
from ldnet.display.statistics import mean_signal

FAST_FALL = 0.5
"""An LED loses at least this share of a large excess each frame, so a glow is gone within six."""
SMALL_EXCESS = 0.1
"""Up to this share of the duty that a frame asks for, an excess is flutter, and falls at Chen's rate."""
BUSY = 0.1
"""Where this share of the patches changes, the picture moves as a whole. That hides flutter, so LEDs fall at once."""
_CHANGED, _STIRRED = 2.5 / 255, 0.5 / 255
_NOISE = 0.5  # what a patch counts that changes by less: most do in footage from a camera
_CALMING = 0.6  # of the activity, that is left a frame later; a repeated frame is no stillness


class TemporalFilter:
    """Moves the duties towards each frame's by the share min(1, T_TF + |change of the mean pixel value|).

    That is the filter of Chen et al. (2006, eqs. 4 and 5). With `instant_rise` it is the steady filter: LEDs rise at
    once, a large excess falls fast, and highlights that clip keep their level.
    """

    def __init__(self, limits: Limits, t_tf: float) -> None:
        self.limits, self.t_tf = limits, t_tf
        self._hold = HighlightHold(limits) if limits.instant_rise and limits.has_floor else None
        self.reset()

    def reset(self) -> None:
        self._mean = self._lasting = 0.0
        self._before: Tensor | None = None
        self._peaks: np.ndarray | None = None
        if self._hold:
            self._hold.reset()

    def __call__(
        self, wanted: Tensor, frames: Frames, peaks: Tensor | None, targets: Tensor | None, mean: float | None = None
    ) -> Tensor:
        """`wanted` are the method's (1, L) duties for this frame, which meet all limits. `mean` is its mean signal."""
        limits, driver = self.limits, self.limits.panel.driver
        mean = mean_signal(arrays_of(frames)[0]) if mean is None else mean
        rate, self._mean = min(1.0, self.t_tf + abs(mean - self._mean)), mean
        activity = self._activity(peaks)
        if self._before is None:
            leds = wanted
        elif limits.instant_rise:
            excess = (self._before - wanted).relu()
            kept = torch.minimum((1 - rate) * excess, torch.maximum((1 - FAST_FALL) * excess, SMALL_EXCESS * wanted))
            leds = driver.limit(wanted + kept * min(1.0, max(0.0, 2 - 2 * activity / BUSY)))
        else:
            leds = torch.lerp(self._before, wanted, rate)
            leds = driver.limit(leds) if targets is None else limits.guard.enforce_below(leds, targets, wanted)
        if self._hold and peaks is not None and targets is not None:
            leds = self._hold(leds, wanted, peaks, targets, is_busy=activity > BUSY)
        self._before = wanted if self._before is None else limits.capped(leds, frames, targets)
        return self._before

    def _activity(self, peaks: Tensor | None) -> float:
        """The share of the patches whose peak has changed. Without a floor there are no patches."""
        before, self._peaks = self._peaks, None if peaks is None else peaks.cpu().numpy().copy()
        if self._peaks is None or before is None:
            return 0.0
        change = np.abs(self._peaks - before)
        changed, stirred = (int(np.count_nonzero(change > least)) / change.size for least in (_CHANGED, _STIRRED))
        now = min(changed + _NOISE * (stirred - changed), 3 * BUSY)
        activity, self._lasting = max(now, _CALMING * self._lasting), now if now > BUSY else _CALMING * self._lasting
        return activity
