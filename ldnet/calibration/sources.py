"""Telling the maps of single LEDs from the dark frame and the all-on map."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from ldnet.base.errors import InputError
from ldnet.base.files import existing_file
from ldnet.io.folders import natural_key

_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".asc",
    ".xlsx",
    ".tif",
    ".tiff",
    ".png",
    ".pgm",
    ".exr",
    ".npy",
    ".mat",
    ".pf",
)
_NAMED = r"(.*[^a-z])?({})[-_ ]?(frame|field|image|map)?[^a-z]*"
_DARK = re.compile(_NAMED.format("dark|black|background|(all.?)?off"), re.IGNORECASE)
_WHITE = re.compile(_NAMED.format("white|flat|(all|full).?on"), re.IGNORECASE)
_NO_MAP = re.compile(r"[.~]|readme|notes|licen[cs]e", re.IGNORECASE)


class Sources(NamedTuple):
    maps: list[Path]
    darks: list[Path]
    white: Path | None


def find_sources(paths: Sequence[str], dark: str | None, white: str | None, others: Collection[Path]) -> Sources:
    """`dark` and `white` override the files that go by such names. `others` are known to be no maps."""
    darks, whites = ([existing_file(name)] if name else [] for name in (dark, white))
    taken = {file.resolve() for file in (*darks, *whites, *others)}
    found = {file.resolve(): file for path in paths for file in _files(Path(path).expanduser())}
    files = [file for real, file in found.items() if real not in taken]
    maps = [file for file in files if not _DARK.fullmatch(file.stem) and not _WHITE.fullmatch(file.stem)]
    if not maps:
        where = f"{paths[0]}: holds no map of a single LED" if paths else "calibrate needs luminance maps"
        raise InputError(f"{where}. Name files or a folder of: {' '.join(_SUFFIXES)}.")
    darks = darks or [file for file in files if _DARK.fullmatch(file.stem)]
    whites = whites or [file for file in files if _WHITE.fullmatch(file.stem)]
    return Sources(maps, darks, whites[0] if whites else None)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [existing_file(path)]
    entries = sorted(path.iterdir(), key=natural_key)
    return [entry for entry in entries if entry.suffix.lower() in _SUFFIXES and not _NO_MAP.match(entry.name)]
