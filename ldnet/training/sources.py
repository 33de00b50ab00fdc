"""Which of the user's files train the network, and which validate it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ldnet.base.compiled import core_count
from ldnet.base.errors import InputError
from ldnet.data.folders import find_sources
from ldnet.data.images import read_frame

_DIV2K = "DIV2K_train_HR", "DIV2K_valid_HR"


@dataclass
class Split:
    train: list[Path] = field(default_factory=list)
    validation: list[Path] = field(default_factory=list)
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
    held = set(
        np.random.default_rng(seed).permutation(len(files))[: min(max(1, round(share * len(files))), len(files) - 1)]
    )
    split.train += [file for index, file in enumerate(files) if index not in held]
    split.validation += [file for index, file in enumerate(files) if index in held]
    if paths and not split.train:
        raise InputError(f"there is no readable image to train on. {split.skipped[0]}")
    return split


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
