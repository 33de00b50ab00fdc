"""Test vectors: what goes into the Verilog, and what the integer model says comes out."""

import gzip
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ldnet.base.files import atomic, write_text
from ldnet.hardware.model import IntegerPipeline

PIXELS_IN, PIXELS_OUT, FRAMES = "vectors/pixels_in.bin.gz", "vectors/pixels_out.bin.gz", "vectors/frames.txt"

Stimulus = tuple[np.ndarray, np.ndarray | None]
"""A frame, and the PWM codes that the duty port is sent during it, if any."""


def write_vectors(pipeline: IntegerPipeline, stimuli: Sequence[Stimulus], out: Path) -> dict[str, Any]:
    """Two more frames follow, from the start again, so that the duties of every frame get to light one."""
    result = [stimuli[index % len(stimuli)] for index in range(len(stimuli) + 2)]
    pipeline.reset()
    backlights = []
    with _packed(out / PIXELS_IN) as pixels_in, _packed(out / PIXELS_OUT) as pixels_out:
        for frame, port in result:
            backlight, pixels = pipeline.step(frame, port)
            pixels_in.write(frame.tobytes())
            pixels_out.write(pixels.astype(">u2").tobytes())
            backlights.append(backlight)

    # The work done during one frame lights the next. The last frame's work is on the frame before it.
    upcoming = [*backlights[1:], pipeline.work(*result[-2])]
    lines = [str(len(result))]
    for (_, port), backlight, worked_on in zip(result, backlights, upcoming, strict=True):
        sent = np.zeros_like(backlight.codes) if port is None else port
        lines += [
            f"{int(port is not None)} {worked_on.cycles}",
            *(" ".join(map(str, c)) for c in (sent, backlight.codes)),
        ]
    write_text(out / FRAMES, "\n".join(lines) + "\n")
    return {"frames": len(result), "files": [FRAMES, PIXELS_IN, PIXELS_OUT]}


@contextmanager
def _packed(path: Path) -> Iterator[gzip.GzipFile]:
    """With no name and no date inside, so that the same export gives the same bytes."""
    with atomic(path) as partial, partial.open("wb") as file, gzip.GzipFile("", "wb", 3, file, mtime=0) as stream:
        yield stream
