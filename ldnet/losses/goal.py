"""What `solver` and the networks minimise: error, with a fixed or a relative price on power."""

from typing import Any, NamedTuple, Self

import torch
from torch import Tensor

EPSILON = 1e-6
"""The MSE of 60 dB. Below it, the relative price falls no further."""


class Goal(NamedTuple):
    """MSE + power_weight × power, or √(MSE + ε) + relative_weight × power. One of the two weights is 0.

    Under the root, a unit of power is worth more error in a frame that has more of it already.

    The weights, errors and powers may be numbers, or tensors that broadcast.
    """

    power_weight: Any
    relative_weight: Any

    @classmethod
    def of(cls, options: Any) -> Self:
        """From a method's options or a panel's defaults. A `power_weight` that is given goes first."""
        return cls(0.0, options.relative_weight) if options.power_weight is None else cls(options.power_weight, 0.0)

    def cost(self, mse: Any, power: Any) -> Any:
        """The objective, in units of MSE: with a relative price, the square of the form above."""
        root = (mse + EPSILON) ** 0.5
        relative = self.relative_weight * power
        return mse + self.power_weight * power + EPSILON * (self.relative_weight > 0) + relative * (2 * root + relative)

    def price(self, mse: Any) -> Any:
        """The MSE that a unit of power is worth to a frame with this error."""
        return self.power_weight + 2 * self.relative_weight * (mse + EPSILON) ** 0.5

    def slope(self, mse: float, power: float) -> float:
        """Of the cost in the MSE. Times the price, it is the slope in the power."""
        return float(1 + self.relative_weight * power / (mse + EPSILON) ** 0.5)

    def as_tensors(self, like: Tensor, count: int = 1) -> "Goal":
        return Goal(*(torch.full((count,), each, dtype=like.dtype, device=like.device) for each in self))
