"""Decoding video files, through PyAV."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import av
import numpy as np
from av.container import InputContainer
from av.video.reformatter import ColorRange, Interpolation, VideoReformatter

from ldnet.base.errors import InputError
from ldnet.base.files import existing_file
from ldnet.base.limits import MAX_PIXELS, check_size
from ldnet.io._formats.raster import decoding, upright
from ldnet.io.colour import Colours, as_float, to_signal
from ldnet.io.fitting import centred, scaled_size

if TYPE_CHECKING:
    from ldnet.display.panel import Panel

# FFmpeg gets an open file, self-contained formats and no protocol, so neither a name nor a playlist leads elsewhere.
_OPTIONS = {
    "format_whitelist": "mov,matroska,avi,mpeg,mpegts,mxf,asf,yuv4mpegpipe,flv,ivf,h264,hevc",
    "protocol_whitelist": "none",
    "max_pixels": str(MAX_PIXELS),
}
# Without full chroma interpolation FFmpeg is a little faster, and darker by more than a step of 8 bits.
_SCALING = Interpolation.BILINEAR | Interpolation.ACCURATE_RND | Interpolation.FULL_CHR_H_INT
_WEIGHTS = {  # of red and blue in luma, by the matrix codes of ITU-T H.273
    1: (0.2126, 0.0722),
    4: (0.30, 0.11),
    5: (0.299, 0.114),
    6: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
}
_UNTAGGED = (0, 2, 3)
_ORIENTATIONS = {  # EXIF's, by the signs of a display matrix's a, b, c and d
    (-1, 0, 0, 1): 2,
    (-1, 0, 0, -1): 3,
    (1, 0, 0, -1): 4,
    (0, 1, 1, 0): 5,
    (0, 1, -1, 0): 6,
    (0, -1, -1, 0): 7,
    (0, -1, 1, 0): 8,
}


def probe(file: Path) -> tuple[float | None, int | None]:
    """The frame rate and the number of frames, where the file states them."""
    with _opened(file) as (_, stream):
        rate = stream.average_rate or stream.guessed_rate
        return float(rate) if rate else None, stream.frames or None


def decode(file: Path, panel: Panel | None, fit: str, encoding: str) -> Iterator[np.ndarray]:
    """Each frame as the panel's signal."""
    scaler = VideoReformatter()
    with _opened(file) as (container, stream):
        pixel_aspect = float(stream.sample_aspect_ratio or 1)
        for frame in _frames(container, stream):
            colours = Colours.tagged(frame.color_primaries, frame.color_trc, encoding)
            orientation = _orientation(frame)
            size = frame.height, max(round(frame.width * pixel_aspect), 1)
            if panel is not None:
                sides = (panel.width, panel.height) if orientation > 4 else (panel.height, panel.width)
                size = scaled_size(*size, *sides, fit)
            check_size(file, *size)
            deep = colours.encoding != "sdr" or max(part.bits for part in frame.format.components) > 8
            rgb = upright(_to_rgb(scaler, frame, *size, _matrix(file, frame, colours), deep), orientation)
            if panel is not None:
                rgb = centred(rgb, panel.height, panel.width)
            yield np.ascontiguousarray(to_signal(rgb, colours, panel))


@contextmanager
def _opened(file: Path) -> Iterator[tuple[InputContainer, av.VideoStream]]:
    with existing_file(file).open("rb") as source:
        try:
            container = av.open(source, "r", options=_OPTIONS, metadata_errors="replace")
        except (av.FFmpegError, OSError) as error:
            raise InputError(f"{file}: is damaged, cut short, or no video file. Playlists are not followed.") from error
        with container, decoding(file):
            stream = container.streams.best("video")
            if not isinstance(stream, av.VideoStream) or stream.codec_context is None:
                raise InputError(f"{file}: holds no video that can be decoded.")
            check_size(file, stream.height, stream.width)
            stream.codec_context.options = {"max_pixels": str(MAX_PIXELS), "err_detect": "explode"}
            yield container, stream


def _frames(container: InputContainer, stream: av.VideoStream) -> Iterator[av.VideoFrame]:
    """Every frame, or an error: FFmpeg itself hides damage, and takes a cut for the end."""
    count, seconds = 0, 0.0
    for packet in container.demux():
        if (time := packet.dts if packet.pts is None else packet.pts) is not None:
            seconds = max(seconds, float((time + (packet.duration or 0)) * (packet.time_base or 0)))
        if packet.stream.index == stream.index:
            for frame in stream.decode(packet):
                if frame.is_corrupt or packet.is_corrupt:
                    raise ValueError(f"frame {count + 1} is incomplete")
                count += 1
                yield frame
    rate = float(stream.average_rate or 1)
    stated = (container.duration or 0) / av.time_base
    if container.format.name == "avi":  # its duration is estimated from what is left of the file
        stated = stream.frames / rate
    if not count or seconds < stated - max(2.5 / rate, 0.1):
        raise EOFError(f"it ends after {count} frames, at {seconds:.2f} of {stated:.2f} s")


def _orientation(frame: av.VideoFrame) -> int:
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return 1
    a, b, _, c, d = np.sign(np.frombuffer(matrix, np.int32, 5)).tolist()
    return _ORIENTATIONS.get((a, b, c, d), 1)


def _matrix(file: Path, frame: av.VideoFrame, colours: Colours) -> int:
    """The frame's matrix or, without a tag, the one that players assume."""
    if frame.colorspace in _WEIGHTS:
        return frame.colorspace
    if frame.colorspace not in _UNTAGGED:
        raise InputError(f"{file}: colour matrix {frame.colorspace} is not read. Convert it to BT.709 or BT.2020.")
    if colours.encoding in ("pq", "hlg"):
        return 9
    return 1 if frame.width >= 1280 or frame.height > 576 else 5


def _to_rgb(
    scaler: VideoReformatter, frame: av.VideoFrame, height: int, width: int, matrix: int, deep: bool
) -> np.ndarray:
    """Scale a frame to (H, W, 3): float32 if `deep`, else uint8."""
    is_grey = len(frame.format.components) == 1
    is_full = frame.color_range == ColorRange.JPEG or frame.format.name.startswith("yuvj")
    is_full |= is_grey and frame.color_range != ColorRange.MPEG
    source_range = ColorRange.JPEG if is_full else ColorRange.MPEG
    if not deep or frame.format.is_rgb or is_grey:
        rgb = scaler.reformat(
            frame,
            width,
            height,
            "rgb48le" if deep else "rgb24",
            src_colorspace=5 if matrix == 6 else matrix,
            dst_colorspace=5 if matrix == 6 else matrix,
            src_color_range=source_range,
            dst_color_range=ColorRange.JPEG,
            interpolation=_SCALING,
            threads=1,
        ).to_ndarray()
        return as_float(rgb) if deep else rgb
    # FFmpeg's own conversion to 16 bits puts white 0.4% low, which in PQ is 4% of the light.
    ycbcr = scaler.reformat(
        frame,
        width,
        height,
        "yuv444p16le",
        src_color_range=ColorRange.MPEG,
        dst_color_range=ColorRange.MPEG,
        interpolation=_SCALING,
        threads=1,
    ).to_ndarray()
    luma, blue, red = np.moveaxis(ycbcr, 2, 0).astype(np.float32, order="C")
    top = 2**16 - 2 ** (16 - frame.format.components[0].bits)
    black, luma_span, chroma_span = (0, top, top) if is_full else (16 * 256, 219 * 256, 224 * 256)
    red_weight, blue_weight = _WEIGHTS[matrix]
    luma = (luma - black) / luma_span
    red = (red - 2**15) * (2 * (1 - red_weight) / chroma_span)
    blue = (blue - 2**15) * (2 * (1 - blue_weight) / chroma_span)
    green = (red_weight * red + blue_weight * blue) / (red_weight + blue_weight - 1)
    return np.stack([luma + red, luma + green, luma + blue], axis=2).clip(0, 1)
