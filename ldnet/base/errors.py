"""What ldnet raises when the mistake is the user's."""

from collections.abc import Iterable
from difflib import get_close_matches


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


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest name or, failing that, all of them."""
    names = sorted(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names) or 'nothing'}."
    return f"unknown {kind} '{name}'. {hint}"
