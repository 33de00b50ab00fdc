"""What ldnet raises when the mistake is the user's, and how it knows that memory ran out."""

import errno
import re
import warnings
from collections.abc import Iterable
from difflib import get_close_matches

_NO_MEMORY = re.compile(
    r"out of memory|(can't|cannot|failed to|unable to|could not) allocate|allocation failed|not enough memory"
    r"|bad[_ ]alloc|failed to map segment",
    re.IGNORECASE,
)


class InputError(ValueError):
    """A file, name or setting that cannot be used. The message names it and says how to mend it.

    Example:
        >>> import ldnet
        >>> ldnet.load_panel("cluster21")
        Traceback (most recent call last):
        ldnet.base.errors.InputError: unknown panel 'cluster21'. Did you mean 'cluster216'? ...
    """


class LimitWarning(UserWarning):
    """A floor or a power cap that was asked for cannot be kept on this frame.

    Example:
        >>> import ldnet, torch, warnings
        >>> dimmer = ldnet.load_dimmer("max", ldnet.load_panel("cluster216", driver={"max_duty": 0.5}), floor=0.8)
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     leds = dimmer(torch.ones(1, 3, 720, 1920))
        >>> caught[0].category is ldnet.LimitWarning
        True
    """


class InputWarning(UserWarning):
    """Part of an input was passed over, or something about it had to be guessed."""


def warn_of_input(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def is_out_of_memory(error: BaseException) -> bool:
    """torch, onnxruntime and the loader of libraries say so only in their text, and others wrap the error."""
    if isinstance(error, InputError):
        return False
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM
    if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
        return True
    return error.__cause__ is not None and is_out_of_memory(error.__cause__)


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest name or, failing that, all of them."""
    names = sorted(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names) or 'nothing'}."
    return f"unknown {kind} '{name}'. {hint}"
