"""Text files and tables with named columns, as people and spreadsheets save them."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ldnet.base.errors import InputError
from ldnet.base.files import PathLike, existing_file
from ldnet.base.limits import MAX_TABLE_BYTES
from ldnet.io._charsets import read_text
from ldnet.io._numbers import parse_numbers
from ldnet.io._sheets import Row, Sheet, read_sheet

__all__ = ["read_columns", "read_header", "read_text"]

_UNIT = r"mm|cm|m|[uµμ]m|in|inch|px|pixels?|%|nits?|cd/m\^?[2²]|-"
_BRACKETED = r"[\[(]\s*(.*?)\s*[\])]"
_HEADING = re.compile(rf"(.*?)(?:\s*{_BRACKETED}|(?:\s+in\s+|\s*/\s*|[\s_])({_UNIT}))?", re.IGNORECASE)
_UNIT_CELL = re.compile(rf"{_BRACKETED}|({_UNIT}|)", re.IGNORECASE)


def read_header(path: PathLike) -> dict[str, str | None]:
    """A table's column names and units, in lower case: `X [mm],Y` gives `{"x": "mm", "y": None}`.

    A table without a header gives an empty dictionary.
    """
    sheet = read_sheet(existing_file(path, MAX_TABLE_BYTES))
    start = _likeliest_header(sheet.rows)
    return {} if start is None else {name: unit for name, unit in _columns(sheet.rows, start) if name}


def read_columns(path: PathLike, names: Sequence[str]) -> np.ndarray:
    """The columns `names` of a delimited text or xlsx table, as float64 (N, len(names)), in the file's units."""
    sheet = read_sheet(existing_file(path, MAX_TABLE_BYTES))
    wanted = [name.casefold() for name in names]
    start = _header_with(sheet, wanted)
    header, found = sheet.rows[start], [name for name, _ in _columns(sheet.rows, start)]
    for name in wanted:
        if found.count(name) > 1:
            raise sheet.fault(header, f"{found.count(name)} columns are named '{name}'. Rename all but one.")
    picked = []
    for row in _body(sheet.rows, start):
        if row.width > len(found):
            raise sheet.fault(
                row,
                f"has {row.width} values, but the header on line {header.line} names {len(found)}. "
                "Name every column, and use decimal commas only between semicolons or tabs.",
            )
        cells = row.cells + [""] * (len(found) - row.width)
        picked.append(Row(row.line, "\t".join(cells[found.index(name)] for name in wanted)))
    if not picked:
        raise sheet.fault(header, "no rows of numbers follow the header.")
    return parse_numbers(sheet, picked, [f"'{name}'" for name in names])


def _header_with(sheet: Sheet, names: list[str]) -> int:
    """The index of the first row that has all `names`."""
    for index, row in enumerate(sheet.rows):
        if row.numeric_share < 1 and {name for name, _ in _headings(row)} >= set(names):
            return index
    if not sheet.rows:
        raise InputError(f"{sheet.file}: is empty.")
    start = _likeliest_header(sheet.rows)
    if start is None:
        line = (sheet.delimiter or ",").join(names)
        raise InputError(f"{sheet.file}: has no header. Add the line '{line}' on top, in the order of your columns.")
    found = [name for name, _ in _headings(sheet.rows[start])]
    missing = ", ".join(f"'{name}'" for name in names if name not in found)
    raise sheet.fault(
        sheet.rows[start], f"no column {missing} among: {', '.join(found)}. The header needs {','.join(names)}."
    )


def _likeliest_header(rows: list[Row]) -> int | None:
    """The index of the row of words above the longest run of rows with numbers."""
    runs: dict[int, int] = {}
    for index, row in enumerate(rows):
        if not row.numeric_share:
            if row.width > 1 and not (runs and _units(row)):
                runs[index] = 0
        elif runs:
            runs[next(reversed(runs))] += 1
    return max(runs, key=runs.__getitem__, default=None)


def _headings(row: Row) -> list[tuple[str, str | None]]:
    """Each cell's name and unit. NumPy writes its header as a comment."""
    cells = re.sub(r"^[#%]+ *", "", row.text).split("\t")
    matches = [_HEADING.fullmatch(cell[:200].casefold()) for cell in cells]
    return [(match[1], match[2] or match[3]) if match else ("", None) for match in matches]


def _units(row: Row) -> list[str | None]:
    """The units in a row that holds nothing else; otherwise an empty list."""
    matches = [match for cell in row.cells if (match := _UNIT_CELL.fullmatch(cell[:200].casefold()))]
    units = [match[1] or match[2] or None for match in matches]
    return units if len(units) == row.width and set(units) - {"-", None} and not row.numeric_share else []


def _columns(rows: list[Row], start: int) -> list[tuple[str, str | None]]:
    """Names and units from the header at `start` and the row of units that may follow it."""
    below = dict(enumerate(_units(rows[start + 1]))) if start + 1 < len(rows) else {}
    return [(name, unit or below.get(index)) for index, (name, unit) in enumerate(_headings(rows[start]))]


def _body(rows: list[Row], start: int) -> list[Row]:
    """The rows below the header at `start`, without units, comments, and closing totals or remarks."""
    width = rows[start].width
    body = [row for row in rows[start + 1 :] if not row.is_comment]
    if body and _units(body[0]):
        del body[0]
    remarks = takewhile(lambda row: row.is_summary or (row.width < width and not row.numeric_share), reversed(body))
    return body[: len(body) - len(list(remarks))]
