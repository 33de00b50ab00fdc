"""The panel file's `wiring`: which channel of which driver chip lights each LED. This module does not import torch."""

from collections import Counter
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ldnet.base.schema import Section

ORDERS = "rows", "columns", "serpentine", "serpentine_columns"
TLC5955_CHANNELS, TLC5955_BITS = 48, 16

Chains = list[list[list[int | None]]]
"""The LED on each channel, as [chain][chip][channel], or None. Chip 0 is the nearest to the controller."""


def _name_or_list(order: Any) -> Any:
    if order in ORDERS or (isinstance(order, list | tuple) and all(led is None or type(led) is int for led in order)):
        return order
    raise ValueError(f"give one of {', '.join(ORDERS)}, or a flat list of LED numbers with null for a free channel.")


class WiringSpec(Section):
    """The LEDs fill the channels in `order`: chip after chip, then chain after chain."""

    chip: Literal["tlc5955", "shift_register"] = "tlc5955"
    chains: Annotated[int, Field(ge=1, le=32)] = 1
    chips: Annotated[int, Field(ge=1, le=4096)] | None = None
    """In each chain. The default is the fewest that take all LEDs."""
    channels: Annotated[int, Field(ge=1, le=256)] = TLC5955_CHANNELS
    """Those of each chip that carry LEDs, from channel 0 up."""
    bits: Annotated[int, Field(ge=1, le=16)] = TLC5955_BITS
    order: Annotated[str | list[int | None], BeforeValidator(_name_or_list)] = "rows"
    max_current: Annotated[int, Field(ge=0, le=7)] = 0
    """The TLC5955's code for its current range. 0 is the lowest."""

    @model_validator(mode="after")
    def _keys_fit_the_chip(self) -> Self:
        if self.chip == "tlc5955" and (self.channels > TLC5955_CHANNELS or self.bits != TLC5955_BITS):
            raise ValueError("a tlc5955 has 48 channels of 16 bits. For another chip, give 'chip: shift_register'.")
        if self.chip != "tlc5955" and self.max_current:
            raise ValueError("'max_current' is for 'chip: tlc5955' only.")
        return self

    def connect(self, count: int, grid: tuple[int, int] | None, absent: Collection[int]) -> Chains:
        """Every channel of every chip, with those that are free. Raises `ValueError` unless each LED has one."""
        order = _walk(self.order, count, grid, set(absent)) if isinstance(self.order, str) else self.order
        _check_each_once(order, count, set(absent))
        chips = self.chips or -(-len(order) // (self.chains * self.channels))
        if (room := self.chains * chips * self.channels) < len(order):
            raise ValueError(
                f"wiring: {self.chains} chains × {chips} chips × {self.channels} channels make {room}, but the order "
                f"has {len(order)} places, so LEDs would be left out."
            )
        width = TLC5955_CHANNELS if self.chip == "tlc5955" else self.channels
        used = [order[start : start + self.channels] for start in range(0, room, self.channels)]
        filled = [[*leds, *[None] * (width - len(leds))] for leds in used]
        return [filled[start : start + chips] for start in range(0, len(filled), chips)]


def _walk(order: str, count: int, grid: tuple[int, int] | None, absent: set[int]) -> list[int | None]:
    """A serpentine runs backwards along every second line."""
    if grid is None and order != "rows":
        raise ValueError(f"wiring: the order '{order}' needs LEDs in rows and columns. List the order instead.")
    rows, columns = grid or (1, count)
    lines = [range(row * columns, (row + 1) * columns) for row in range(rows)]
    if order.endswith("columns"):
        lines = [range(column, count, columns) for column in range(columns)]
    if order.startswith("serpentine"):
        lines[1::2] = [line[::-1] for line in lines[1::2]]
    return [led for line in lines for led in line if led not in absent]


def _check_each_once(order: list[int | None], count: int, absent: set[int]) -> None:
    named = Counter(led for led in order if led is not None)
    faults = {
        f"names LED {{}}, but they are numbered 0 to {count - 1}": set(named) - set(range(count)),
        "names LED {}, which is absent": set(named) & absent,
        "names LED {} twice": {led for led, times in named.items() if times > 1},
        "leaves out LED {}": set(range(count)) - absent - set(named),
    }
    if reasons := [fault.format(min(leds)) for fault, leds in faults.items() if leds]:
        raise ValueError(f"wiring: the order {', and '.join(reasons)}.")
