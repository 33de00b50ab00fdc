"""Self-contained HTML reports, built block by block. All text is escaped."""

import base64
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ldnet import __version__
from ldnet.base.files import write_text

PICTURE_WIDTH = 480

_STYLE: Any = {
    "text.parse_math": False,  # a name with $ in it stays text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e8ec",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "font.size": 10,
}


class Page:
    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self._blocks: list[dict[str, Any]] = []

    def heading(self, text: str, level: int = 2) -> None:
        self._blocks.append({"kind": "heading", "text": text, "level": level})

    def text(self, text: str) -> None:
        self._blocks.append({"kind": "text", "text": text})

    def warning(self, title: str, items: Iterable[str]) -> None:
        """A box with a list, if there are any items."""
        if listed := list(items):
            self._blocks.append({"kind": "warning", "text": title, "lines": listed})

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], *, folded: str | None = None) -> None:
        """`folded` hides the table behind that label."""
        self._blocks.append({"kind": "table", "header": header, "rows": list(rows), "folded": folded})

    @contextmanager
    def figure(self, description: str, width: float = 10, height: float = 4.5) -> Iterator[Figure]:
        """Yield a Matplotlib figure of that size in inches to draw on."""
        with matplotlib.rc_context(_STYLE):
            figure = Figure((width, height), layout="constrained")
            yield figure
            content = io.BytesIO()
            figure.savefig(content, format="png", dpi=130)
        self._blocks.append({"kind": "figure", "text": description, "source": _data_uri(content, "png")})

    def gallery(self, header: Sequence[str], rows: Iterable[tuple[Sequence[str], Sequence[np.ndarray | None]]]) -> None:
        """Each row is its lines of caption, and a uint8 picture or None under each header."""
        shown = [
            (caption, [None if each is None else _picture(each) for each in pictures]) for caption, pictures in rows
        ]
        self._blocks.append({"kind": "gallery", "header": header, "rows": shown})

    def write(self, path: Path) -> None:
        source = Path(__file__).with_name("page.html").read_text("utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(source)
        write_text(path, template.render(page=self, blocks=self._blocks, version=__version__))


def _picture(frame: np.ndarray) -> str:
    picture = Image.fromarray(frame)
    picture.thumbnail((PICTURE_WIDTH, PICTURE_WIDTH), Image.Resampling.BOX)
    content = io.BytesIO()
    picture.save(content, "JPEG", quality=88, subsampling=0)
    return _data_uri(content, "jpeg")


def _data_uri(content: io.BytesIO, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content.getvalue()).decode()}"
