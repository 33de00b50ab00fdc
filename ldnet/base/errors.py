"""What ldnet raises when the mistake is the user's."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, name or setting that cannot be used. The message names it and says how to mend it."""


class LimitWarning(UserWarning):
    """A floor or a power cap that was asked for cannot be kept on this frame."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest name or, failing that, all of them."""
    names = sorted(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names) or 'nothing'}."
    return f"unknown {kind} '{name}'. {hint}"
