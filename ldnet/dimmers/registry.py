"""From a method's name to a dimmer."""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ldnet.base.errors import InputError, unknown
from ldnet.base.files import PathLike
from ldnet.base.schema import parse
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.catalogue import methods
from ldnet.display.panel import Panel
from ldnet.networks.headers import read_header


class Choice(NamedTuple):
    """A method as the user asked for it, and what results call it."""

    label: str
    method: str
    options: dict[str, Any]

    def load(self, panel: Panel, **changes: Any) -> Dimmer:
        return load_dimmer(self.method, panel, **self.options | changes)


def load_dimmer(method: PathLike, panel: Panel, **options: Any) -> Dimmer:
    """A method by its name or from a checkpoint file. Keywords replace the defaults in `configs/method`."""
    if not isinstance(panel, Panel):
        raise InputError(f"load_dimmer takes a panel from ldnet.load_panel, not {panel!r}.")
    name = kind_of(method)
    if name != str(method):
        options = {"checkpoint": method, **options}
    entry = methods()[name]
    module, _, class_name = entry.dimmer.rpartition(".")
    dimmer: type[Dimmer] = getattr(import_module(f"ldnet.dimmers.{module}"), class_name)
    values = {
        key: getattr(panel.spec.defaults, key) if value == "panel" else value for key, value in entry.options.items()
    }
    checked = parse(dimmer.Options, values | options, f"method '{name}'")
    return dimmer(name, panel, checked).to(panel.leakage.device).eval()


def kind_of(method: PathLike) -> str:
    """The method's own name, or that of the model in a checkpoint file."""
    if str(method) in methods():
        return str(method)
    path = Path(method)
    if not path.suffix and len(path.parts) <= 1 and not path.is_file():
        raise InputError(unknown("method", method, methods()) + " A method can also be a checkpoint file.")
    return read_header(path).model
