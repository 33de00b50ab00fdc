"""The light that the viewer sees under exact compensation: one definition, for tensors and for compiled kernels."""

from collections.abc import Callable
from typing import Any

import torch
from numba.extending import overload, register_jitable


def _where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return torch.where(condition, chosen, otherwise)


@overload(_where)
def _scalar_where(condition: Any, chosen: Any, otherwise: Any) -> Callable[..., Any]:
    def select(condition: Any, chosen: Any, otherwise: Any) -> Any:
        return chosen if condition else otherwise

    return select


@register_jitable
def shown_light(light: Any, backlight: Any, leakage: Any, plain: bool) -> Any:
    """εB + (1 − ε) min(x, B) under plain compensation, and clip(x, εB, B) under leakage-aware compensation.

    Neither has a division, so the gradient is finite with the LEDs off.
    """
    passed, leaked = _where(light > backlight, backlight, light), leakage * backlight
    if plain:
        return leaked + (passed - leakage * passed)
    return _where(leaked > passed, leaked, passed)
