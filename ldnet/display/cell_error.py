"""The panel's squared error on condensed cells, with its derivatives."""

import copy
import math
from typing import NamedTuple

import torch
from torch import Tensor

from ldnet.display.buffers import BufferModule
from ldnet.display.panel import Panel
from ldnet.display.precision import full_precision

_HERMITE = [[1.0, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]]  # end values and slopes to a cubic


class ErrorTerms(NamedTuple):
    """Each (N, cells down, cells across). The mean of `value` over cells is the frame's MSE."""

    value: Tensor
    slope: Tensor
    """With respect to the cell's backlight."""
    curvature: Tensor
    """Its Gauss-Newton part, never negative."""


class CellError(BufferModule):
    """A cell's error as a spline over its backlight, so that one evaluation costs the same for any histogram.

    The spline's values and slopes come from `Panel.ideal_light` itself. A leakage map counts by its mean, and
    curves per channel by their mean error.
    """

    def __init__(self, panel: Panel, levels: int, darkest: float, stride: int = 1) -> None:
        """Every `stride`-th level has a knot at its own light, where it begins to clip, so the spline hardly rings.

        A backlight below `darkest` counts as that, which bounds the slope behind a gamma.
        """
        super().__init__()
        self.exponent, self.darkest, self.white = panel.transfer.exponent, darkest, (levels - 1) // stride
        self.intervals = math.ceil(self.white * panel.driver.boost ** (1 / self.exponent))
        knots = self.intervals + 1
        with torch.inference_mode(False), torch.enable_grad():
            transfer = copy.deepcopy(panel.transfer).cpu()  # not every device has float64
            signal = torch.linspace(0, 1, levels, dtype=torch.float64)[:, None].expand(3, levels, knots)
            knot = torch.arange(knots, dtype=torch.float64).clamp_min(1e-3)
            knot = knot.repeat(1, levels, 1).requires_grad_()
            backlight = (knot / self.white) ** self.exponent
            light = panel.ideal_light(transfer.to_light(signal), backlight, panel.leakage.mean().cpu())
            value = (transfer.to_signal(light) - signal).square().mean(0)
            (slope,) = torch.autograd.grad(value.sum(), knot)
        ends = torch.stack([value.detach(), slope[0]], -1).flatten(1)
        self.per_level = self.constant(torch.where(ends.abs() < 1e-20, 0, ends))
        self.hermite, self.offsets = self.constant(torch.tensor(_HERMITE)), self.constant(torch.arange(4))
        self.to(panel.leakage.device)

    @full_precision
    def splines(self, histograms: Tensor) -> Tensor:
        """(N, y, x, 2 · knots): value and slope at each knot."""
        return histograms @ self.per_level

    def all_on(self, splines: Tensor) -> Tensor:
        """(N,) MSE under a backlight of 1."""
        return splines[..., 2 * self.white].mean((1, 2))

    @full_precision
    def forward(self, splines: Tensor, backlight: Tensor) -> ErrorTerms:
        """`backlight` has the shape of `splines` without its last dimension."""
        backlight = backlight + (self.darkest - backlight.detach()).clamp_min(0)
        knot = self.white * (backlight if self.exponent == 1 else backlight ** (1 / self.exponent))
        interval = knot.detach().floor().clamp_max(self.intervals - 1)
        a, b, c, d = (splines.gather(-1, 2 * interval.long()[..., None] + self.offsets) @ self.hermite).unbind(-1)
        t = knot - interval
        rate = (knot / (self.exponent * backlight)).detach()
        bend = c + 3 * t * d
        return ErrorTerms(
            a + t * (b + t * (c + t * d)), (b + t * (c + bend)) * rate, bend.detach().relu() * 2 * rate * rate
        )
