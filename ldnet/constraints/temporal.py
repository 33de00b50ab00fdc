"""The scene-adaptive temporal filter of Chen et al. (2006, eqs. 4 and 5), for any method's duties."""

import torch
from torch import Tensor


class TemporalFilter:
    """Moves the duties towards each frame's by the share R = min(1, T_TF + |change of the mean pixel value|)."""

    def __init__(self, t_tf: float) -> None:
        self.t_tf = t_tf
        self._mean = 0.0

    def __call__(self, leds: Tensor, previous: Tensor | None, mean: float) -> Tensor:
        rate, self._mean = min(1.0, self.t_tf + abs(mean - self._mean)), mean
        return leds if previous is None else torch.lerp(previous, leds, rate)
