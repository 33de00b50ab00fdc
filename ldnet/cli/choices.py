"""The panel and the dimmers that a command's settings ask for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ldnet.base.errors import InputError
from ldnet.base.schema import Section, parse
from ldnet.data.panels import load_panel
from ldnet.dimmers.catalogue import COMMON_OPTIONS, methods
from ldnet.dimmers.registry import Choice, kind_of
from ldnet.display.panel import Panel

S = TypeVar("S", bound=Section)


def own_settings(schema: type[S], settings: Mapping[str, Any]) -> S:
    """The part of `settings` that a job's schema names, checked."""
    return parse(schema, {key: settings[key] for key in schema.model_fields}, "settings")


def chosen_panel(settings: Mapping[str, Any]) -> Panel:
    return load_panel(settings["panel"], **settings["panel_changes"])


def chosen_methods(names: Sequence[str], settings: Mapping[str, Any]) -> list[Choice]:
    """Each method with its options. An option that none of them would get is a mistake."""
    if not names:
        raise InputError("methods is empty. 'ldnet list' shows the names.")
    kinds = {name: kind_of(name) for name in names}
    takes = {kind: {*COMMON_OPTIONS, *methods()[kind].options} for kind in kinds.values()}
    options = dict(settings["options"])
    shared = options.pop("all", {})
    chosen = ", ".join(takes)
    for kind in sorted(set(options) - set(takes)):
        raise InputError(f"options are given for '{kind}', which is not among the chosen methods ({chosen}).")
    for key in sorted(set(shared).difference(*takes.values())):
        raise InputError(f"'{key}' is no option of the chosen methods ({chosen}). 'ldnet list METHOD' shows theirs.")
    return [
        Choice(
            _label(name, list(kinds)),
            name,
            {k: v for k, v in shared.items() if k in takes[kind]} | options.get(kind, {}),
        )
        for name, kind in kinds.items()
    ]


def _label(name: str, names: list[str]) -> str:
    """A checkpoint goes by its folder and file, unless two would then be equal."""

    def short(each: str) -> str:
        return "/".join(Path(each).parts[-2:]).lstrip("/")

    return short(name) if sum(short(each) == short(name) for each in names) == 1 else name
