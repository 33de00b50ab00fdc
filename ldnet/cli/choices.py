"""The panel and the dimmer that a command's settings ask for."""

from collections.abc import Mapping
from typing import Any

from ldnet.dimmers.selection import MethodSpec, select_methods
from ldnet.display.panel import Panel
from ldnet.panels.build import load_panel


def chosen_panel(settings: Mapping[str, Any]) -> Panel:
    return load_panel(settings["panel"], **settings["panel_changes"])


def chosen_method(settings: Mapping[str, Any]) -> MethodSpec:
    return select_methods([settings["method"]], settings["options"])[0]
