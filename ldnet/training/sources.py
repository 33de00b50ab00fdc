"""Which of the user's images train the network, and which validate it."""

import threading
from collections.abc import Mapping, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.utils.data import Dataset, IterableDataset
from torchvision.transforms.v2 import functional

from ldnet.base.compiled import core_count
from ldnet.base.errors import InputError
from ldnet.io.folders import find_sources
from ldnet.io.images import read_frame

_DIV2K = "DIV2K_train_HR", "DIV2K_valid_HR"


_DATASET_LOCK = threading.Lock()  # a dataset may hold one open file for all its items


@dataclass(frozen=True)
class DatasetImage:
    dataset: Dataset[Any]
    index: int

    def __str__(self) -> str:
        return f"{type(self.dataset).__name__}[{self.index}]"

    def read(self) -> np.ndarray:
        """(H, W, 3) uint8 codes."""
        with _DATASET_LOCK:
            item = self.dataset[self.index]
        item = item[0] if isinstance(item, tuple | list) else item.get("image") if isinstance(item, Mapping) else item
        item = item.convert("RGB") if isinstance(item, Image.Image) else item
        image = functional.to_image(item) if isinstance(item, Tensor | Image.Image | np.ndarray) else None
        if image is None or image.ndim != 3 or len(image) not in (1, 3):
            found = tuple(image.shape) if image is not None else type(item).__name__
            raise InputError(f"{self}: must be a PIL image or a tensor of shape (3, H, W), not {found}.")
        if image.is_floating_point() and not -0.01 <= image.min() <= image.max() <= 1.01:
            span = f"{image.min():g} to {image.max():g}"
            raise InputError(f"{self}: must hold signal in [0, 1], but runs from {span}. Leave out any Normalize.")
        image = image.detach().cpu()
        codes = functional.to_dtype(image.clamp(0, 1) if image.is_floating_point() else image, torch.uint8, scale=True)
        return codes.expand(3, -1, -1).permute(1, 2, 0).contiguous().numpy()


@dataclass
class Split:
    train: list[Path | DatasetImage] = field(default_factory=list)
    validation: list[Path | DatasetImage] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """Why each unreadable file was left out."""


def split_files(paths: Sequence[str], share: float, seed: int) -> Split:
    """A folder in DIV2K's layout keeps its own split. Of the other files, a seeded `share` validates."""
    split, others = Split(), []
    for path in (Path(each).expanduser() for each in paths):
        train, validation = (path / name for name in _DIV2K)
        if train.is_dir() and validation.is_dir():
            split.train += _readable([train], split.skipped)
            split.validation += _readable([validation], split.skipped)
        else:
            others.append(train if train.is_dir() else path)  # never DIV2K's low-resolution copies
    files = _readable(others, split.skipped) if others else []
    _divide(files, share, seed, split)
    if paths and not split.train:
        raise InputError(f"there is no readable image to train on. {split.skipped[0]}")
    return split


def split_dataset(dataset: Dataset[Any], share: float, seed: int) -> Split:
    if isinstance(dataset, IterableDataset) or not isinstance(dataset, Sized) or not len(dataset):
        raise InputError("a Dataset to train on needs a length above 0, and items by their index.")
    images, split = [DatasetImage(dataset, index) for index in range(len(dataset))], Split()
    images[0].read()  # a wrong kind of item is refused before any work
    _divide(images, share, seed, split)
    return split


def _divide(images: Sequence[Path | DatasetImage], share: float, seed: int, split: Split) -> None:
    count = min(max(1, round(share * len(images))), len(images) - 1)
    held = set(np.random.default_rng(seed).permutation(len(images))[:count])
    split.train += [image for index, image in enumerate(images) if index not in held]
    split.validation += [image for index, image in enumerate(images) if index in held]


def _readable(paths: list[Path], skipped: list[str]) -> list[Path]:
    files = [source.path for source in find_sources(paths)]
    with ThreadPoolExecutor(min(core_count(), 8)) as pool:
        faults = list(pool.map(_fault, files))
    skipped += filter(None, faults)
    return [file for file, fault in zip(files, faults, strict=True) if not fault]


def _fault(file: Path) -> str | None:
    try:
        read_frame(file)
    except InputError as error:
        return str(error)
    return None
