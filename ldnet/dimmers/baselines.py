"""Guarded baselines, such as `ssc+guard`: any method behind the guard and the temporal filter of `ldnet`."""

from collections.abc import Mapping
from typing import Any

from ldnet.base.schema import parse
from ldnet.constraints.limits import GoalOptions, LimitOptions, changed_options
from ldnet.dimmers.catalogue import methods
from ldnet.dimmers.registry import default_options
from ldnet.display.panel import Panel

GUARDED = "+guard"
BASELINES = "max+guard", "ssc+guard"

_BEST_BEHIND_THE_GUARD = {"ssc": {"condenser": "auto", "auto_share": 0.75}}  # the guard sees to the peaks


def unguarded(method: Any) -> Any:
    """The method that a name such as `ssc+guard` puts behind the guard. Any other stays as it is."""
    return method.removesuffix(GUARDED) if is_guarded(method) else method


def is_guarded(method: Any) -> bool:
    return isinstance(method, str) and method.endswith(GUARDED) and method.removesuffix(GUARDED) in methods()


def ldnet_goal(panel: Panel, given: Mapping[str, Any]) -> GoalOptions:
    """The limits and the price on power that `ldnet` has on this panel, with these options."""
    values = changed_options(default_options("ldnet", panel), given)
    return parse(GoalOptions, {key: values[key] for key in GoalOptions.model_fields if key in values}, "method 'ldnet'")


def guard_options(name: str, panel: Panel, given: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults of the method `name` behind the guard. `given` are the options that `ldnet` runs with."""
    goal = ldnet_goal(panel, given)
    limits = {key: getattr(goal, key) for key in LimitOptions.model_fields} | {"midtone_floor": goal.midtones}
    return limits | _BEST_BEHIND_THE_GUARD.get(name, {})
