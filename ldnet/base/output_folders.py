"""A command's output folder: its settings, and the rule that earlier results are never overwritten unasked."""

import os
import reprlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from ldnet.base.errors import InputError
from ldnet.base.yaml_files import parse_yaml, write_yaml

RESULTS_VERSION = 1

_NOT_PART_OF_THE_RESULT = {"out", "overwrite", "resume", "progress"}
_GROWING_SECTIONS = {"architecture", "data", "goals", "optimiser", "resolved_options", "resolved_panel"}


@contextmanager
def output_folder(
    command: str, settings: Mapping[str, Any], products: Collection[str], free: Collection[str] = ()
) -> Iterator[Path]:
    """Yield the folder `settings["out"]`, ready for the files and folders named in `products`.

    Without `out`, it is a new folder in `runs/`. What an unfinished run with the same settings left there is kept, so
    that the command can go on from it. With `resume`, that holds for a finished run too, and the settings in `free`
    may differ.
    """
    settings = _recorded({**settings, "out": settings["out"] or fresh_folder(command)})
    out = Path(settings["out"]).expanduser()
    record, marker = _record(command, out), out / f".{command}-unfinished"
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file, but out= names a folder.")
    present = [out / name for name in products if (out / name).exists()]
    if present and settings.get("overwrite"):
        _clear([path for path in present if path.is_file()], settings)
    elif present:
        if not record.is_file() or not (marker.exists() or settings.get("resume")):
            raise InputError(f"{present[0]}: exists already. Choose another out=, or pass overwrite=true.")
        earlier = stored_settings(command, out)
        ignored = _NOT_PART_OF_THE_RESULT | set(free if settings.get("resume") else ())
        if "resolved_options" in earlier:  # they hold the options, also one whose default has changed since
            ignored.add("options")
        shared = [key for key in settings if key in earlier and key not in ignored]
        if changed := [change for key in shared for change in _changes(key, earlier[key], settings[key])]:
            raise InputError(
                f"{out}: holds a run with another {changed[0]}. To go on with it use the settings in {record.name}; "
                "or else choose another out=, or pass overwrite=true."
            )
    out.mkdir(parents=True, exist_ok=True)
    marker.touch()
    write_yaml(record, {"version": RESULTS_VERSION, **settings})
    yield out
    marker.unlink(missing_ok=True)


def stored_settings(command: str, out: Path) -> dict[str, Any]:
    """Those of the run in this folder, if it holds one."""
    record = _record(command, out)
    return parse_yaml(record.read_text("utf-8"), record) if record.is_file() else {}


def _record(command: str, out: Path) -> Path:
    return out / f"{command}-settings.yaml"


def fresh_folder(command: str) -> str:
    """A name in `runs/` that is not taken."""
    stem = f"{command}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (Path("runs", stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return str(next(name for name in names if not name.exists()))


def _recorded(value: Any) -> Any:
    """Plain values; an object, such as a mask array, stands as its type."""
    if isinstance(value, Mapping):
        return {str(key): _recorded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_recorded(each) for each in value]
    return value if value is None or type(value) in (str, int, float, bool) else f"<{type(value).__name__}>"


def _changes(key: str, old: Any, new: Any, *, growing: bool = False) -> Iterator[str]:
    """Each value that differs, with its key. In a growing section, what an earlier release lacked does not."""
    if (growing or key in _GROWING_SECTIONS) and isinstance(old, Mapping) and isinstance(new, Mapping):
        for name, value in old.items():
            yield from _changes(f"{key}.{name}", value, new.get(name, ...), growing=True)
    elif old != new:
        yield f"'{key.removeprefix('resolved_options.').removeprefix('resolved_')}' (it was {reprlib.repr(old)})"


def _clear(files: list[Path], settings: Mapping[str, Any]) -> None:
    """Folders stay, since they may hold the user's own files, and so does anything that this run reads."""
    read = {os.path.realpath(text) for text in _texts(settings) if os.path.lexists(text)}
    for file in files:
        if os.path.realpath(file) in read:
            raise InputError(f"{file}: is an input of this run, and would be overwritten. Choose another out=.")
    for file in files:
        file.unlink()


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | Mapping):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(each)
