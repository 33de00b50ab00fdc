"""Keeping the physics in full precision under autocast, and finite where a whole graph runs in float16."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

import torch
from torch import Tensor

P = ParamSpec("P")
R = TypeVar("R")
_DEVICES = "cpu", "cuda", "mps", "xpu"


HALF_LIMIT = 3e4
"""About half of the largest float16."""


def finite(values: Tensor) -> Tensor:
    """Within ±`HALF_LIMIT`, and 0 for NaN. In float16 a ratio of tiny numbers is 0/0, and a steep slope overflows."""
    values = values.clamp(-HALF_LIMIT, HALF_LIMIT)
    return torch.where(values >= -HALF_LIMIT, values, 0)


@contextmanager
def without_autocast() -> Iterator[None]:
    with ExitStack() as stack:
        for device in filter(torch.is_autocast_enabled, _DEVICES):
            stack.enter_context(torch.autocast(device, enabled=False))
        yield


def full_precision(function: Callable[P, R]) -> Callable[P, R]:
    """Run `function` with autocast off. In bfloat16 the backlight would be off by a code or more."""

    @wraps(function)
    def wrapped(*arguments: P.args, **keywords: P.kwargs) -> R:
        if not any(map(torch.is_autocast_enabled, _DEVICES)):
            return function(*arguments, **keywords)
        with without_autocast():
            return function(*arguments, **keywords)

    return wrapped
