"""The methods that ldnet ships, read from `configs/method` without importing them."""

from functools import cache
from typing import Any, NamedTuple

from ldnet.base.files import shipped
from ldnet.base.yaml_files import parse_yaml

COMMON_OPTIONS = "floor", "mask", "mask_floor", "max_power", "temporal", "instant_rise"


class Method(NamedTuple):
    rank: int
    """Its place in lists and tables."""
    summary: str
    dimmer: str
    """Its class, below `ldnet.dimmers`."""
    options: dict[str, Any]
    """Defaults. The value `panel` stands for the panel file's default."""
    sweep: dict[str, list[Any]]
    """The knob that trades quality for power, and the values that `bench` tries."""


@cache
def methods() -> dict[str, Method]:
    files = sorted((shipped("configs") / "method").glob("*.yaml"))
    found = {file.stem: Method(**parse_yaml(file.read_text("utf-8"), file)) for file in files}
    return dict(sorted(found.items(), key=lambda item: item[1].rank))
