"""`train`: from a user's images, panel and model to a trained dimmer."""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import safetensors.torch
from torch import nn
from torch.utils.data import Dataset

from ldnet.base.configs import job_settings, own_settings, path_list, recipes
from ldnet.base.errors import InputError, unknown
from ldnet.base.files import PathLike
from ldnet.base.output_folders import fresh_folder, output_folder, stored_settings
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.module import ModuleDimmer
from ldnet.dimmers.registry import load_dimmer
from ldnet.display.panel import Panel
from ldnet.networks.headers import OWN_MODULE
from ldnet.panels.build import as_panel, panel_settings
from ldnet.training.settings import TrainSettings

_RANKS = "RANK", "LOCAL_RANK", "NODE_RANK", "SLURM_PROCID"
_OUT = "LDNET_TRAIN_OUT"


def train(
    paths: PathLike | Iterable[PathLike] | Dataset[Any] = (),
    panel: Panel | PathLike = "cluster216",
    model: str | nn.Module = "ldnet",
    *,
    out: PathLike | None = None,
    **settings: Any,
) -> Dimmer:
    """Train a network for a panel, on images and generated screens. It needs no labels.

    Args:
        paths: Images and folders of them, or a torch `Dataset`. Its items are PIL images or (3, H, W) tensors of any
            size, alone or first in a tuple, as torchvision's datasets give them.
        panel: From `load_panel`, or what that takes. Its `defaults` are the price of power and the floor.
        model: The name of a recipe, such as `ldnet` or `cnn`; or any module from (N, 3, H, W) signal to (N, L) duties
            in [0, 1], which is trained in place, behind the guard, and left with its best weights.
        out: A folder for `model.safetensors`, the log and the state to resume from. None makes a new one in `runs/`.
        **settings: Those of `ldnet train --help`, such as `steps=2000` or `optimiser={"learning_rate": 1e-3}`.

    Returns:
        The dimmer with the weights that did best on held-out images, guarded at the panel's floor.

    Example:
        >>> import ldnet, torch
        >>> panel = ldnet.load_panel("zhou24", height_px=60, width_px=90)
        >>> layers = torch.nn.AdaptiveMaxPool2d(panel.grid), torch.nn.Conv2d(3, 1, 1), torch.nn.Sigmoid()
        >>> network = torch.nn.Sequential(*layers, torch.nn.Flatten())
        >>> dimmer = ldnet.train(panel=panel, model=network, steps=4, out="runs/a", progress=False)
        >>> tuple(dimmer(torch.rand(1, 3, 60, 90)).shape)
        (1, 24)
    """
    module = _own_module(model)
    recipe = OWN_MODULE if module is not None else str(model)
    if "steps" in settings:
        settings.setdefault("minutes", None)
    values = job_settings("train", settings, model=recipe, also=["panel_changes"])
    out = _folder(out)
    if "batch_size" not in settings and not values["overwrite"]:  # a run goes on as it began, whatever the default is
        values["batch_size"] = stored_settings("train", Path(out).expanduser()).get("batch_size", values["batch_size"])
    own, built = own_settings(TrainSettings, values), as_panel(panel, values.get("panel_changes"))
    images = paths if isinstance(paths, Dataset) else path_list(paths)
    record = values | {"panel": panel_settings(panel, built)["panel"], "paths": images, "out": out}
    from ldnet.training.run import MODEL, PRODUCTS, run_training  # Lightning takes seconds to import

    folder = output_folder("train", record, PRODUCTS, free=("steps", "minutes"))
    with folder if is_first_process() else nullcontext(Path(str(record["out"])).expanduser()) as destination:
        run_training(images, built, own, destination, module)
    if module is None:
        return load_dimmer(destination / MODEL, built)
    module.load_state_dict(safetensors.torch.load_file(destination / MODEL))
    if isinstance(model, ModuleDimmer):
        return model
    return load_dimmer(module, built, floor=built.spec.defaults.floor)


def is_first_process() -> bool:
    """Lightning runs the program again for each further process. Only the first one takes the folder and reports."""
    return not any(os.environ.get(name, "0") != "0" for name in _RANKS)


def _own_module(model: str | nn.Module) -> nn.Module | None:
    if not isinstance(model, nn.Module):
        if model == OWN_MODULE or model not in recipes():
            named = set(recipes()) - {OWN_MODULE}
            raise InputError(unknown("model", model, named) + " In Python, it can also be a torch.nn.Module.")
        return None
    module = model.network if isinstance(model, ModuleDimmer) else model
    if not any(each.requires_grad for each in module.parameters()):
        raise InputError(f"{type(module).__name__} has no parameters to train.")
    return module


def _folder(out: PathLike | None) -> str:
    """The same in every process."""
    if is_first_process():
        os.environ[_OUT] = os.fspath(out or fresh_folder("train"))
    elif out:
        return os.fspath(out)
    elif _OUT not in os.environ:
        raise InputError("training on several nodes, or from a launcher, needs out= on a folder that all share.")
    return os.environ[_OUT]
