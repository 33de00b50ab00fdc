"""A job's settings: the defaults in `configs/`, with a caller's keywords laid over them."""

import os
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from ldnet.base.errors import InputError, unknown
from ldnet.base.files import shipped
from ldnet.base.schema import Section, parse
from ldnet.base.yaml_files import parse_yaml

S = TypeVar("S", bound=Section)


def defaults(job: str, model: str | None = None) -> dict[str, Any]:
    """The job's config, on top of the configs that its `defaults` list names. `model` picks the training recipe."""
    file = shipped("configs") / f"{job}.yaml"
    own = parse_yaml(file.read_text("utf-8"), file)
    values: dict[str, Any] = {}
    for entry in own.pop("defaults", ()):
        if entry != "_self_":
            values = overlaid(values, defaults(f"model/{entry if isinstance(entry, str) else model or entry['model']}"))
    return overlaid(values, own)


def recipes() -> list[str]:
    """The names that `model=` takes."""
    return sorted(file.stem for file in (shipped("configs") / "model").glob("*.yaml"))


def job_settings(
    job: str, given: Mapping[str, Any], *, model: str | None = None, also: Collection[str] = ()
) -> dict[str, Any]:
    """The defaults after `given`, as plain values. A key must be in the config, or in `also`."""
    values = defaults(job, model)
    for key in sorted(set(given).difference(values, also)):
        raise InputError(unknown("setting", key, [*values, *also]))
    return overlaid(values, plain(given))


def own_settings(schema: type[S], settings: Mapping[str, Any]) -> S:
    """The part of `settings` that a schema names, checked."""
    return parse(schema, {key: settings[key] for key in schema.model_fields}, "settings")


def overlaid(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(values)
    for key, change in changes.items():
        nested = isinstance(change, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = overlaid(result[key], change) if nested else change
    return result


def plain(value: Any) -> Any:
    """Paths as text, tuples as lists and NumPy's scalars as Python's. Any other object stays as it is."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if getattr(value, "ndim", None) == 0 else value


def path_list(paths: Any) -> list[str]:
    """One path, or any number of them, as a list of text."""
    try:
        return [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(each) for each in paths]
    except TypeError:
        raise InputError(f"the inputs must be a path or a list of paths, not {type(paths).__name__}.") from None
