"""The methods that a job is asked to run, each with its label and options."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ldnet.base.errors import InputError
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.baselines import GUARDED, guard_options, is_guarded, unguarded
from ldnet.dimmers.catalogue import COMMON_OPTIONS, methods, shipped_methods
from ldnet.dimmers.registry import AnyMethod, kind_of, load_dimmer, name_of
from ldnet.display.panel import Panel

Selection = AnyMethod | Sequence[AnyMethod] | Mapping[str, AnyMethod]


class MethodSpec(NamedTuple):
    """A method as the user asked for it, and what results call it."""

    label: str
    method: AnyMethod
    options: dict[str, Any]
    ldnet_options: dict[str, Any] | None = None
    """For a guarded baseline such as `ssc+guard`: those given for `ldnet`, whose limits it takes."""

    @property
    def name(self) -> str:
        """What asks for it again, if it is not the user's own object."""
        return str(self.method) + GUARDED * (self.ldnet_options is not None) if self.kind else self.label

    @property
    def kind(self) -> str | None:
        """Its name in the catalogue, if it has one."""
        return kind_of(self.method) if isinstance(self.method, str | os.PathLike) else None

    @property
    def is_shipped(self) -> bool:
        """Whether its name, options and checkpoint say all about it. A user's object or code may have changed."""
        return self.kind in shipped_methods() and isinstance(self.options.get("mask"), str | os.PathLike | None)

    def resolved(self, panel: Panel) -> dict[str, Any]:
        """Every option that replaces a default of the method."""
        guard = {} if self.ldnet_options is None else guard_options(str(self.method), panel, self.ldnet_options)
        return guard | self.options

    def load(self, panel: Panel, **changes: Any) -> Dimmer:
        return load_dimmer(self.method, panel, **self.resolved(panel) | changes)


def select_methods(chosen: Selection, options: Mapping[str, Mapping[str, Any]]) -> list[MethodSpec]:
    """`options` go by a method's name or label, or under `all`. One that no chosen method would get is a mistake."""
    of_ldnet = {**options.get("all", {}), **options.get("ldnet", {})}
    specs = [
        MethodSpec(label, unguarded(method), {}, of_ldnet if is_guarded(method) else None)
        for label, method in _labelled(chosen).items()
    ]
    if not specs:
        raise InputError("methods is empty. 'ldnet list' shows the names.")
    names = [spec.kind or spec.label for spec in specs]
    takes = [{*COMMON_OPTIONS, *(methods()[spec.kind].options if spec.kind else ())} for spec in specs]
    shared, listed = options.get("all", {}), ", ".join(dict.fromkeys(names))
    for name in sorted(set(options).difference(["all"], names, (spec.label for spec in specs))):
        raise InputError(f"options are given for '{name}', which is not among the chosen methods ({listed}).")
    for key in sorted(set(shared).difference(*takes)):
        raise InputError(f"'{key}' is no option of the chosen methods ({listed}). 'ldnet list METHOD' shows theirs.")
    for spec, name, keys in zip(specs, names, takes, strict=True):
        spec.options.update({key: value for key, value in shared.items() if key in keys})
        spec.options.update({**options.get(name, {}), **options.get(spec.label, {})})
    return specs


def _labelled(chosen: Any) -> dict[str, AnyMethod]:
    """A checkpoint goes by its folder and file, unless two would then be equal."""
    if isinstance(chosen, Mapping):
        return {str(label): method for label, method in chosen.items()}
    listed = list(dict.fromkeys(chosen)) if isinstance(chosen, list | tuple) else [chosen]
    full = [os.fspath(each) if isinstance(each, str | os.PathLike) else name_of(each) for each in listed]
    short = ["/".join(Path(each).parts[-2:]).lstrip("/") for each in full]
    if len(set(full)) < len(full):
        raise InputError(f"two methods are called '{max(full, key=full.count)}'. Give a mapping of labels to methods.")
    return {a if short.count(a) == 1 else b: method for a, b, method in zip(short, full, listed, strict=True)}
