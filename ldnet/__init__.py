"""LCD local dimming around one differentiable model of the panel.

The names in `__all__` are the public interface. They load on first use, so importing `ldnet` does not import torch.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ldnet.base.errors import InputError, LimitWarning

if TYPE_CHECKING:
    from ldnet.data.images import read_image
    from ldnet.data.luminance import read_luminance
    from ldnet.data.panels import load_panel
    from ldnet.dimmers.registry import load_dimmer
    from ldnet.realtime.pipeline import Pipeline

__all__ = ["InputError", "LimitWarning", "Pipeline", "load_dimmer", "load_panel", "read_image", "read_luminance"]
__version__ = "0.1.0"

_HOMES = {
    "Pipeline": "realtime.pipeline",
    "load_dimmer": "dimmers.registry",
    "load_panel": "data.panels",
    "read_image": "data.images",
    "read_luminance": "data.luminance",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ldnet' has no attribute {name!r}")
    return getattr(import_module(f"ldnet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
