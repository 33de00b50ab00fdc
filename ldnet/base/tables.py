"""Writing CSV. Users' text stays text when a spreadsheet opens it."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ldnet.base.files import atomic


@contextmanager
def csv_rows(path: Path, header: Sequence[str]) -> Iterator[Callable[[Iterable[Any]], None]]:
    """Yield a function that writes one row. The file appears when the block succeeds."""
    with atomic(path) as partial, partial.open("w", newline="", encoding="utf-8", errors="backslashreplace") as stream:
        writer = csv.writer(stream)
        writer.writerow(header)
        yield lambda row: writer.writerow(map(_cell, row))


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """A column for every key of any row."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    with csv_rows(path, header) as write:
        for row in rows:
            write(row.get(key) for key in header)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else ""
    looks_like_formula = isinstance(value, str) and (
        value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
    )
    return f"'{value}" if looks_like_formula else value
