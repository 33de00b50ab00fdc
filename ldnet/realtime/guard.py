"""The guard for one frame on the CPU: its steps as they are, with the work on the corners in compiled kernels."""

import numpy as np
import torch
from numpy import float32
from torch import Tensor

from ldnet.base.compiled import kernel
from ldnet.base.vectors import larger
from ldnet.constraints.guard import MARGIN, Guard
from ldnet.constraints.limits import Limits
from ldnet.display.buffers import shallow_copy
from ldnet.display.precision import HALF_LIMIT
from ldnet.display.compiled_spread import CompiledSpread

Array = np.ndarray


def compiled_limits(limits: Limits) -> Limits:
    """A copy that shares the tables, and gives the same duties to within rounding."""
    twin = shallow_copy(limits)
    if limits.has_floor:
        twin.guard = CompiledGuard(limits.guard)
    return twin


class CompiledGuard(Guard):
    def __init__(self, guard: Guard) -> None:
        vars(self).update(vars(guard))
        self._spreads, self._sketch = [CompiledSpread(each) for each in guard.spreads], CompiledSpread(guard.sketch)
        self._weight = np.empty((1, *guard.most.shape), np.float32)

    def lights(self, leds: Tensor) -> list[Tensor]:
        emitted = leds.numpy() * float32(self.driver.boost)
        return [torch.from_numpy(spread.light(emitted)) for spread in self._spreads]

    def _closed(self, leds: Tensor, targets: Tensor, light: Tensor, ceiling: Tensor, most: Tensor) -> Tensor:
        share = _closing_share(*(each.numpy().ravel() for each in (targets, light, most)))
        return self.driver.limit(leds + min(share, 1) * (ceiling - leds))

    def _raised(self, leds: Tensor, lack: Tensor, pace: float, ceiling: Tensor) -> Tensor:
        duties, top, lacking, weight = leds.numpy(), ceiling.numpy(), lack.numpy().ravel(), self._weight
        worst = max(float(lacking.max()), MARGIN)
        _squares(lacking, 1 / worst, weight.ravel())
        pull = np.maximum(self._sketch.gathered(weight), 1e-9)
        shape = pull * np.sqrt(pull) * ((top - duties) * 50).clip(0, 1)
        _over_gain(lacking, 1 / worst, self._sketch.light(shape * self.driver.boost).ravel(), weight.ravel())
        rise = pace * worst * shape * np.maximum(self._sketch.gathered(weight), 0) / pull
        return self.driver.coupled(torch.from_numpy(np.minimum(duties + np.minimum(rise, HALF_LIMIT), top)))


@kernel
def _closing_share(targets: Array, light: Array, most: Array) -> float:
    share = float32(0)
    for index in range(len(targets)):
        own = (targets[index] - light[index]) / max(most[index] - light[index], float32(MARGIN / 4))
        share = larger(share, own)
    return float(share)


@kernel
def _squares(lack: Array, scale: float, out: Array) -> None:
    for index in range(len(lack)):
        out[index] = (lack[index] * float32(scale)) * (lack[index] * float32(scale))


@kernel
def _over_gain(lack: Array, scale: float, gain: Array, weight: Array) -> None:
    for index in range(len(lack)):
        weight[index] *= lack[index] * float32(scale) / max(gain[index], float32(1e-9))
