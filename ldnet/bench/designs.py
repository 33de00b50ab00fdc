"""Which images are of one design. Near-identical screens are one piece of evidence, so intervals resample designs."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from PIL import Image

from ldnet.io.images import as_codes

_THUMBNAIL = 16, 8
_ALIKE = 0.9  # the correlation of two thumbnails
_COMPARED = 500  # earlier designs that an image is compared with


def thumbnail(frame: np.ndarray) -> str:
    """A few grey values, as hex."""
    small = Image.fromarray(np.ascontiguousarray(as_codes(frame[::2, ::2, 1])))
    return small.resize(_THUMBNAIL, Image.Resampling.BOX).tobytes().hex()


def designs_of(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """For each input, the name of the first of its design.

    Inputs are of one design if they lie in one folder, and their names differ only in a number at the end. Where that
    would make them all one, as in a camera's folder, those that look alike are. A clip is a design of its own.
    """
    series = [_series(record) for record in records]
    keys: Sequence[Any] = series if len(set(series)) > 1 else _looks([each.get("thumbnail") for each in records])
    first: dict[Any, str] = {}
    return [first.setdefault(key, record["image"]) for key, record in zip(keys, records, strict=True)]


def _series(record: Mapping[str, Any]) -> tuple[str, str]:
    path = PurePosixPath(record["image"])
    numbered = re.sub(r"[\W_\d]+$", "", path.stem).casefold()
    return record["set"], f"{path.parent}/{numbered}" if "curves" in record else record["image"]


def _looks(thumbnails: Sequence[str | None]) -> list[int]:
    """For each, the place of the first one like it."""
    firsts: dict[int, np.ndarray] = {}
    found = []
    for place, text in enumerate(thumbnails):
        like = place
        if text is not None:
            values = np.frombuffer(bytes.fromhex(text), np.uint8).astype(float)
            values = (values - values.mean()) / max(np.linalg.norm(values - values.mean()), 1e-9)
            like = next((other for other, known in firsts.items() if known @ values > _ALIKE), place)
            firsts.setdefault(like, values)
            if len(firsts) > _COMPARED:
                del firsts[next(iter(firsts))]
        found.append(like)
    return found
