"""Transfer functions between signal and light. Each has a finite slope at black, so gradients stay finite."""

import numpy as np
import torch
from torch import Tensor

from ldnet.display.buffers import BufferModule
from ldnet.display.pq import nits_to_pq, pq_to_nits

LUMA = (0.299, 0.587, 0.114)
"""The weights of BT.601."""

TOE = 1e-10  # light below which a power law continues as a straight line to zero


class Transfer(BufferModule):
    """The identity, and the interface of the others. Tensors are (..., 3, H, W) where `per_channel` holds."""

    per_channel = False
    exponent = 1.0
    """A power law that roughly follows the curve. Tables over light space their knots by it."""

    def to_light(self, signal: Tensor) -> Tensor:
        return signal

    def to_signal(self, light: Tensor) -> Tensor:
        return light

    def most_light(self, signal: Tensor) -> Tensor:
        """The light that `signal`, of any shape, asks of the channel that makes most of it."""
        return self.to_light(signal)

    @property
    def device(self) -> torch.device:
        """Where its tables are; a formula works anywhere."""
        return next(self.buffers(), torch.empty(0)).device

    @property
    def is_linear(self) -> bool:
        return type(self) is Transfer


class Gamma(Transfer):
    """light = signal ** gamma."""

    def __init__(self, gamma: float) -> None:
        super().__init__()
        self.exponent = gamma

    def to_light(self, signal: Tensor) -> Tensor:
        return _power(signal, self.exponent)

    def to_signal(self, light: Tensor) -> Tensor:
        return _power(light, 1 / self.exponent)


class PerceptualQuantiser(Transfer):
    """The signal is the absolute PQ code. Light 1 is the panel's peak, and codes above it ask for no more."""

    exponent = 5.0

    def __init__(self, peak_nits: float) -> None:
        super().__init__()
        self.peak_nits = peak_nits

    def to_light(self, signal: Tensor) -> Tensor:
        return (pq_to_nits(signal.clamp_min(1e-7)) / self.peak_nits).clamp_max(1)

    def to_signal(self, light: Tensor) -> Tensor:
        return nits_to_pq(light.clamp_min(TOE) * self.peak_nits) * (light / TOE).clamp(0, 1)


class Measured(Transfer):
    """A rising curve per channel from (0, 0) to (1, 1).

    Between the measured points it is linear in light ** (1 / 2.2), so a few points trace a gamma-like curve well.
    """

    per_channel = True
    exponent = 2.2

    def __init__(self, signals: np.ndarray, lights: np.ndarray) -> None:
        super().__init__()
        roots = np.maximum.accumulate(lights, axis=1) ** (1 / self.exponent) + 1e-4 * signals  # strictly rising
        self.signals, self.roots = self.constant(np.tile(signals, (3, 1))), self.constant(roots / roots[:, -1:])

    def to_light(self, signal: Tensor) -> Tensor:
        return self._by_channel(signal, self.signals, self.roots) ** self.exponent

    def to_signal(self, light: Tensor) -> Tensor:
        return self._by_channel(_power(light, 1 / self.exponent), self.roots, self.signals)

    def most_light(self, signal: Tensor) -> Tensor:
        return _interpolate(signal, self.signals[0], self.roots.amax(0)) ** self.exponent

    @staticmethod
    def _by_channel(values: Tensor, xs: Tensor, ys: Tensor) -> Tensor:
        channels = values.expand(*values.shape[:-3], 3, -1, -1).unbind(-3)
        return torch.stack([_interpolate(*each) for each in zip(channels, xs, ys, strict=True)], -3)


def _interpolate(values: Tensor, xs: Tensor, ys: Tensor) -> Tensor:
    if torch.compiler.is_exporting():  # ONNX has no sorted search
        left = (values[..., None] >= xs[1:-1]).sum(-1)
    else:
        left = torch.bucketize(values.detach().contiguous(), xs[1:-1].to(values.dtype), right=True)
    return ys[left] + (values - xs[left]) * (ys.diff() / xs.diff())[left]


def _power(values: Tensor, exponent: float) -> Tensor:
    if exponent >= 1:
        return values.clamp_min(0) ** exponent
    return values.clamp_min(0) * values.clamp_min(TOE) ** (exponent - 1)
