"""Telling when `fit=stretch` has put an input out of shape."""

from collections.abc import Mapping, Sequence

from ldnet.content.inputs import Item, Still
from ldnet.io.images import read_frame
from ldnet.io.video import Clip

_NOTICED = 1.05


def stretched_size(item: Item, width: int, height: int, fit: str, encoding: str) -> list[int] | None:
    """The input's own width and height, if a panel of this size changes its shape by more than 5%."""
    if fit != "stretch" or item.path is None:
        return None
    frames = (
        [read_frame(item.path, encoding=encoding)] if isinstance(item, Still) else Clip(item.path, encoding=encoding)
    )
    if (frame := next(iter(frames), None)) is None:
        return None
    size = [frame.shape[1], frame.shape[0]]
    return size if _distortion(size, width, height) > _NOTICED else None


def stretch_note(sizes: Mapping[str, Sequence[int]], width: int, height: int) -> str | None:
    """`sizes` holds what `stretched_size` gave, by the input's name."""
    if not sizes:
        return None
    name = max(sizes, key=lambda each: _distortion(sizes[each], width, height))
    subject = f"{len(sizes):,} inputs were stretched out of shape, most of all {name},"
    return (
        f"{subject if len(sizes) > 1 else f'{name} was stretched out of shape,'} from {sizes[name][0]} × "
        f"{sizes[name][1]} to {width} × {height} pixels. fit=contain or fit=cover keeps the shape."
    )


def _distortion(size: Sequence[int], width: int, height: int) -> float:
    ratio = size[0] * height / (size[1] * width)
    return max(ratio, 1 / ratio)
