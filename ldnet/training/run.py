"""One training run: its network, its data and its Lightning trainer."""

import inspect
import logging
import shutil
import signal
import time
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import lightning
import torch
from lightning.fabric.utilities.exceptions import MisconfigurationException
from lightning.pytorch.callbacks import TQDMProgressBar
from torch import nn
from torch.utils.data import Dataset

from ldnet import __version__
from ldnet.base.errors import InputError, unknown
from ldnet.base.files import write_json
from ldnet.base.output_folders import RESULTS_VERSION
from ldnet.base.progress import note
from ldnet.display.panel import Panel
from ldnet.display.threads import cell_threads
from ldnet.networks.checkpoints import Network, build_network, load_network, shipped_for
from ldnet.networks.headers import read_header
from ldnet.networks.jo import JoNetwork
from ldnet.networks.lite import LiteNetwork
from ldnet.networks.unrolled import UnrolledNetwork
from ldnet.panels.build import vary_panel
from ldnet.training.callbacks import LOG, MODEL, STATE, CheckpointCallback, StateFiles
from ldnet.training.datasets import Cache, Cells, Pixels
from ldnet.training.lite.task import lite_task
from ldnet.training.objectives import CellObjective, ModuleObjective, PixelObjective
from ldnet.training.settings import TrainSettings
from ldnet.training.sources import Split, split_dataset, split_files
from ldnet.training.task import Task
from ldnet.training.views import Views

SUMMARY = "training.json"
PRODUCTS = MODEL, STATE, LOG, SUMMARY

_CACHE = ".train-cache"
_PIXELS_A_MINUTE = 4e8  # of the time limit; drawing and condensing these takes two cores about a sixth of it


def run_training(
    images: Sequence[str] | Dataset[Any],
    panel: Panel,
    settings: TrainSettings,
    out: Path,
    module: nn.Module | None = None,
) -> dict[str, Any]:
    """Train, or go on from the state in `out`. Returns what `training.json` holds."""
    started = time.monotonic()
    torch.manual_seed(settings.seed)
    network, start = _first_network(panel, settings, out) if module is None else (module.train(), None)
    provenance = {"ldnet": __version__, "init": start, "seed": settings.seed}
    provenance |= {"random_panels": settings.random_panels} if settings.random_panels else {}
    checkpoints = CheckpointCallback(out, network, panel, provenance)
    trainer = _trainer(settings, checkpoints)

    share = settings.data.validation_share
    if isinstance(images, Dataset) and settings.data.cache:
        raise InputError("data.cache needs files: nothing tells whether a Dataset has changed since.")
    photos = (
        split_dataset(images, share, settings.seed)
        if isinstance(images, Dataset)
        else split_files(images, share, settings.seed)
    )
    screens = split_files([settings.screens] if settings.screens else [], share, settings.seed)
    for fault in (photos.skipped + screens.skipped) * trainer.is_global_zero:
        note(f"Skipped {fault}")
    task, caches = _task(network, panel, photos, screens, settings, out, started)
    if isinstance(images, Dataset) and trainer.is_global_zero:
        shutil.rmtree(out / _CACHE, ignore_errors=True)
    for cache in caches:  # with several processes on a node, the first has done this before the others start
        cache.fill(progress=settings.progress)
    devices = [
        (each, next(each.buffers(), next(each.parameters(), torch.empty(0))).device) for each in (panel, network)
    ]
    with warnings.catch_warnings(), cell_threads(panel) if isinstance(network, UnrolledNetwork) else nullcontext():
        warnings.filterwarnings("ignore", module="lightning")  # advice on workers and loggers, which are settings here
        interrupt_handler = signal.getsignal(signal.SIGINT)
        try:
            trainer.fit(task, ckpt_path=out / STATE if (out / STATE).exists() else None)
        except SystemExit:  # Lightning's answer to Ctrl+C and to SIGTERM, after the latter with status 0
            signal.signal(signal.SIGINT, interrupt_handler)
            raise KeyboardInterrupt from None
        finally:
            for each, device in devices:  # Lightning moves them to its own, and then to the CPU
                each.to(device)

    summary = {
        "version": RESULTS_VERSION,
        **provenance,
        "parameters": sum(each.numel() for each in network.parameters()),
        "processes": trainer.world_size,
        "steps": trainer.global_step,
        "seconds": round(task.seconds, 1),
        "best": checkpoints.best,
        "train_files": len(photos.train + screens.train),
        "validation_files": [str(file) for file in photos.validation + screens.validation],
        "skipped": photos.skipped + screens.skipped,
    }
    trainer.strategy.barrier()
    if trainer.is_global_zero:
        write_json(out / SUMMARY, summary)
        shutil.rmtree(out / _CACHE, ignore_errors=True)
    return summary


def _first_network(panel: Panel, settings: TrainSettings, out: Path) -> tuple[Network, str | None]:
    """Fresh weights, those of a checkpoint, or the shipped ones for the most similar panel if their shape fits."""
    if settings.random_panels and settings.network not in ("ldnet", "ldnet_lite"):
        raise InputError("random_panels is for model=ldnet and model=ldnet_lite alone.")
    if (out / STATE).exists() and (out / MODEL).exists():  # a run goes on with the shape that it began with
        header = read_header(out / MODEL)
        return build_network(header.model, header.architecture, panel), header.training.get("init")
    fresh = build_network(settings.network, settings.architecture or {}, panel)
    file = shipped_for(settings.network, panel, other_panel=True) if settings.init == "shipped" else settings.init
    if file is None:
        return fresh, None
    loaded = load_network(file, settings.network, panel, other_panel=True)
    shapes = [each.architecture.model_dump(exclude={"panel_features"}) for each in (loaded, fresh)]
    if settings.init == "shipped" and shapes[0] != shapes[1]:
        return fresh, None
    if shapes[0] == shapes[1] and set(loaded.state_dict()) < set(fresh.state_dict()):  # a new input starts at zero
        fresh.load_state_dict(loaded.state_dict(), strict=False)
        return fresh, Path(file).name
    return loaded.requires_grad_().train(), Path(file).name


def _task(
    network: nn.Module, panel: Panel, photos: Split, screens: Split, settings: TrainSettings, out: Path, started: float
) -> tuple[Task, list[Cache]]:
    data = settings.data
    part = _crop_of(panel, data.crop_zones) if isinstance(network, JoNetwork) and data.crop_zones else panel
    zoom = part.width / panel.width
    training = Views(part, photos.train, screens.train, data, (settings.seed, 0), zoom)
    held_out = photos.validation or photos.train * (not data.mix.generated), screens.validation
    validation = Views(part, *held_out, data, (settings.seed, 1), zoom)
    if not isinstance(network, UnrolledNetwork | LiteNetwork):
        objective = PixelObjective(network, part) if isinstance(network, JoNetwork) else ModuleObjective(network, panel)
        pixels = Pixels(validation, range(data.validation_views))
        return Task(objective, partial(Pixels, training), pixels, settings, started), []

    folder = Path(data.cache).expanduser() if data.cache else out / _CACHE
    views = min(data.views, settings.steps * settings.batch_size)
    if settings.minutes:
        views = min(views, max(64, int(settings.minutes * _PIXELS_A_MINUTE / (panel.height * panel.width))))
    if isinstance(network, LiteNetwork):
        return lite_task(network, (training, validation), views, settings, folder, started)
    caches = [Cache(training, views, folder), Cache(validation, data.validation_views, folder)]
    sets = partial(Cells, caches[0], seed=settings.seed), Cells(caches[1], range(caches[1].count), None)
    return Task(CellObjective(network, panel, settings.goals, settings.random_panels), *sets, settings, started), caches


def _crop_of(panel: Panel, zones: tuple[int, int]) -> Panel:
    """A smaller panel with the same zones and light spread."""
    spec = panel.spec
    if (
        spec.leds.file
        or spec.leds.edge
        or spec.lsf.files
        or spec.leakage_file
        or spec.driver.clusters
        or spec.driver.failed
    ):
        raise InputError(
            f"panel '{panel.name}' is not the same all over, so it cannot be cropped. Set data.crop_zones=null."
        )
    assert panel.grid
    rows, columns = min(zones[0], panel.grid[0]), min(zones[1], panel.grid[1])
    size = {"height_px": round(rows * panel.layout.pitch[0]), "width_px": round(columns * panel.layout.pitch[1])}
    return vary_panel(panel, {**size, "leds": {"rows": rows, "columns": columns}, "cells": None, "sample_points": None})


def _trainer(settings: TrainSettings, checkpoints: CheckpointCallback) -> lightning.Trainer:
    own: dict[str, Any] = {
        "max_steps": settings.steps,
        "max_epochs": -1,
        "callbacks": [checkpoints, TQDMProgressBar(refresh_rate=10)] if settings.progress else [checkpoints],
        "plugins": [StateFiles()],
        "gradient_clip_val": settings.optimiser.clip,
        "enable_progress_bar": settings.progress,
        "enable_checkpointing": False,
        "enable_model_summary": False,
        "logger": False,
        "num_sanity_val_steps": 0,
        "check_val_every_n_epoch": 1,
        "reload_dataloaders_every_n_epochs": 1,
    }
    allowed = set(inspect.signature(lightning.Trainer).parameters) - set(own)
    for key in sorted(set(settings.trainer) - allowed):
        if key in own:
            raise InputError(f"ldnet sets trainer.{key} itself. For the length of a run, use steps= or minutes=.")
        raise InputError(unknown("key", f"trainer.{key}", [f"trainer.{each}" for each in allowed]))
    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    try:
        return lightning.Trainer(**own, **settings.trainer)
    except (MisconfigurationException, ValueError, TypeError) as error:
        raise InputError(f"trainer: {error}") from None
