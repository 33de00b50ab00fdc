"""Which LED each map shows. That follows from where its light is, so files may have any names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ldnet.base.errors import InputError
from ldnet.display.layout import Layout


def match_leds(files: Sequence[Path], centres: np.ndarray, layout: Layout) -> list[int]:
    leds: list[int] = layout.nearest(centres, 1)[:, 0].tolist()
    shown_by: dict[int, Path] = {}
    for file, led in zip(files, leds, strict=True):
        if led in shown_by:
            raise InputError(
                f"{file}: shows {_described(led, layout)}, and so does {shown_by[led].name}. If another LED was "
                "meant, its map is missing; or else panel= or the crop does not suit these maps."
            )
        shown_by[led] = file
    return leds


def nine_leds(layout: Layout) -> list[int]:
    """The top left 3×3, which stand for all (Schmidt 2022, 5.3). None unless there is such a grid."""
    if layout.grid is None or min(layout.grid) < 3:
        return []
    return [row * layout.grid[1] + column for row in range(3) for column in range(3)]


def check_complete(files: Sequence[Path], leds: Sequence[int], layout: Layout) -> None:
    """Most of a set is taken for a slip, while a few LEDs are a choice."""
    nine = set(nine_leds(layout))
    if set(leds) <= nine and len(leds) >= 7:
        missing = sorted(nine - set(leds))
    else:
        missing = sorted(set(range(len(layout))) - set(leds)) if len(leds) > max(1, len(layout) / 2) else []
    if missing:
        led, file = min(zip(leds, files, strict=True), key=lambda pair: abs(pair[0] - missing[0] + 0.25))
        more = f" So are {len(missing) - 1} more." if len(missing) > 1 else ""
        raise InputError(
            f"{file.parent}: the map of {_described(missing[0], layout)} is missing; it would come "
            f"{'after' if led < missing[0] else 'before'} {file.name}.{more} "
            "Measure it, or pass allow_missing=true to fit a model to the rest."
        )


def _described(led: int, layout: Layout) -> str:
    y, x = layout.positions[led]
    place = "row {}, column {}, ".format(*divmod(led, layout.grid[1])) if layout.grid else ""
    return f"LED {led} ({place}y={y:.0f}, x={x:.0f})"
