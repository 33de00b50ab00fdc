"""`settings=FILE`: what the viewer has saved, beneath what the command line says."""

from collections.abc import Collection, Mapping
from typing import Any

from ldnet.base.configs import overlaid
from ldnet.dimmers.baselines import BASELINES, unguarded
from ldnet.dimmers.catalogue import COMMON_OPTIONS, methods, option_names
from ldnet.dimmers.selection import select_methods
from ldnet.viewer.saved import read_settings

_PRICES = {"power_weight", "relative_weight"}


def with_saved(settings: Mapping[str, Any], file: str, given: Collection[str]) -> dict[str, Any]:
    """`given` are the keys on the command line. The file's options for methods that are not run are passed over."""
    saved = read_settings(file)
    plain = saved.model_dump(exclude={"panel_changes", "options"}, exclude_none=True)
    result = {**settings, **{key: value for key, value in plain.items() if key in settings and key not in given}}
    result["panel_changes"] = overlaid(saved.panel_changes, settings["panel_changes"])

    chosen = result["method"] if "method" in result else result["methods"] or [*methods(), *BASELINES]
    specs = select_methods(chosen, {})
    names = {"all", *(spec.label for spec in specs), *(spec.kind for spec in specs)}
    unused = option_names().difference(COMMON_OPTIONS, *(methods()[str(spec.kind)].options for spec in specs))
    overridden = set(settings["options"].get("all", ()))
    overridden |= _PRICES if overridden & _PRICES else set()
    options = {
        name: {key: value for key, value in values.items() if key not in overridden | unused}
        for name, values in saved.options.items()
        if name in names or unguarded(name) not in methods()  # a misspelt name is refused later
    }
    return result | {"options": overlaid(options, settings["options"])}
