"""Reading clips frame by frame, and writing H.264."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

import numpy as np

from ldnet.base.errors import InputError
from ldnet.base.files import PathLike, atomic
from ldnet.io.colour import check_encoding
from ldnet.io.fitting import check_fit
from ldnet.io.folders import IMAGE_SUFFIXES, find_frames
from ldnet.io.images import read_frame

if TYPE_CHECKING:
    from ldnet.display.panel import Panel

DEFAULT_FPS = 30.0
_BT709 = 1  # its code for primaries, transfer and matrix alike
_LIMITED_RANGE = 1


class Clip:
    """A video file, a folder of numbered frames, or a pattern such as `frames/%04d.png`.

    Iterating streams frames like those of `read_frame`, from the start each time. `frame_count` is None if the
    file does not state it, and `fps` is 30 for numbered frames.
    """

    def __init__(
        self, path: PathLike, panel: Panel | None = None, fit: str = "stretch", encoding: str = "auto"
    ) -> None:
        check_fit(fit)
        check_encoding(encoding)
        self.path = Path(path).expanduser()
        self._panel, self._fit, self._encoding = panel, fit, encoding
        self._stills: list[Path] = []
        if not self.path.is_file():
            self._stills = find_frames(self.path)
        elif self.path.suffix.lower() in IMAGE_SUFFIXES:
            self._stills = [self.path]
        fps, frame_count = (None, len(self._stills)) if self._stills else self._probe()
        self.fps: float = fps or DEFAULT_FPS
        self.frame_count: int | None = frame_count

    def __iter__(self) -> Iterator[np.ndarray]:
        if self._stills:
            return (read_frame(still, self._panel, self._fit, encoding=self._encoding) for still in self._stills)
        from ldnet.io._movies import decode

        return decode(self.path, self._panel, self._fit, self._encoding)

    def _probe(self) -> tuple[float | None, int | None]:
        from ldnet.io._movies import probe

        return probe(self.path)


class VideoWriter:
    """A context manager that writes uint8 (H, W, 3) frames as an H.264 mp4, tagged BT.709.

    The file appears only if the block succeeds and wrote a frame. An odd side repeats its last row or column.
    """

    def __init__(self, path: PathLike, fps: float) -> None:
        if not 0.001 <= fps <= 10_000:
            raise InputError(f"{path}: fps={fps} must be between 0.001 and 10000.")
        self.path = Path(path)
        self._rate = Fraction(fps).limit_denominator(1001)
        self._shape: tuple[int, ...] | None = None
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        return self

    def write(self, frame: np.ndarray) -> None:
        import av

        if frame.dtype != np.uint8 or frame.shape[2:] != (3,) or self._shape not in (None, frame.shape):
            raise ValueError(f"expected uint8 {self._shape or '(H, W, 3)'}, not {frame.dtype} {frame.shape}")
        even = np.pad(frame, [(0, frame.shape[0] % 2), (0, frame.shape[1] % 2), (0, 0)], mode="edge")
        if self._shape is None:
            self._start(*even.shape[:2])
            self._shape = frame.shape
        picture = self._converter.reformat(
            av.VideoFrame.from_ndarray(np.ascontiguousarray(even), format="rgb24"),
            format="yuv420p",
            dst_colorspace=_BT709,
            dst_color_range=_LIMITED_RANGE,
        )
        self._container.mux(self._stream.encode(picture))

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            self._resources.__exit__(kind, error, traceback)
        elif self._shape is not None:
            with self._resources:
                self._container.mux(self._stream.encode(None))

    def _start(self, height: int, width: int) -> None:
        import av
        from av.video.reformatter import VideoReformatter

        partial = self._resources.enter_context(atomic(self.path))
        output = self._resources.enter_context(partial.open("wb"))
        self._container = self._resources.enter_context(av.open(output, "w", format="mp4"))
        self._stream = self._container.add_stream("libx264", self._rate, {"preset": "veryfast", "crf": "18"})
        self._stream.height, self._stream.width, self._stream.pix_fmt = height, width, "yuv420p"
        codec = self._stream.codec_context
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        codec.color_range = _LIMITED_RANGE
        self._converter = VideoReformatter()
