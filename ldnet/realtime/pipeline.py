"""The fast path: frame in, duties and drive image out."""

from contextlib import nullcontext

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.lite.dimmer import Lite, LiteStream
from ldnet.dimmers.registry import AnyMethod, load_dimmer
from ldnet.display.condenser import Frames, as_image
from ldnet.display.panel import Panel
from ldnet.display.threads import cell_threads
from ldnet.io.images import as_frames
from ldnet.realtime.compensation import Compensator
from ldnet.realtime.stream import Stream, as_read


class Pipeline:
    """Runs a dimmer on a stream of frames, in compiled kernels.

    Args:
        panel: From `load_panel`.
        dimmer: From `load_dimmer`, or anything that it takes.
        temporal: Whether the temporal filter steadies the duties; None takes the method's own option. The
            floor holds after it.
        t_tf: The filter's least rate, as a share of the way a frame.
        lag: Show each frame with the duties of the one before, as hardware without a frame buffer must. No floor can
            hold then.
        compiled: False leaves `ldnet` and the guard in PyTorch, which is slower and has fewer kernels to compile.
        bits: The depth of uint16 frames, from 9 to 16. With 10, white is 1023.

    Example:
        >>> import ldnet, numpy
        >>> pipeline = ldnet.Pipeline(ldnet.load_panel("cluster216"), "max")
        >>> leds, drive = pipeline.process(numpy.full((720, 1920, 3), 128, numpy.uint8))
        >>> round(float(leds.mean()), 2), int(drive.min())  # a fifth of the light, and the LC wide open
        (0.22, 255)
    """

    def __init__(
        self,
        panel: Panel,
        dimmer: AnyMethod,
        *,
        temporal: bool | None = None,
        t_tf: float = 0.125,
        lag: bool = False,
        compiled: bool = True,
        bits: int = 16,
    ) -> None:
        dimmer = load_dimmer(dimmer, panel)
        if not 0 < t_tf <= 1:
            raise InputError(f"t_tf must lie in (0, 1], not {t_tf}.")
        if bits not in range(9, 17):
            raise InputError(f"bits is the depth of uint16 frames, from 9 to 16, not {bits!r}. uint8 frames need none.")
        self.panel, self.dimmer, self.lag, self.bits = panel, dimmer, lag, int(bits)
        temporal = dimmer.options.temporal if temporal is None else temporal
        usual_filter = not temporal or (dimmer.options.instant_rise and t_tf == 0.125)
        self._stream = (
            LiteStream(dimmer, temporal=temporal)
            if isinstance(dimmer, Lite) and usual_filter and dimmer.options.max_power is None
            else Stream(dimmer, t_tf if temporal else None, compiled=compiled)
        )
        self._compensators: dict[int, Compensator] = {}
        self.reset()

    def reset(self) -> None:
        """Forget the frames so far, as at the start of a new clip."""
        self._latest: Tensor | None = None
        self._stream.reset()

    @torch.inference_mode()
    def process(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An (H, W, 3) frame to float32 (L,) duties and a drive image of the frame's own type.

        uint8 and uint16 have the fast path. Floats in [0, 1] go through the panel model, and take far longer.
        """
        frames = self._checked(frame)
        top = None if isinstance(frames, Tensor) else 255 if frame.dtype == np.uint8 else 2**self.bits - 1
        source = frames
        if type(self.dimmer).tone_map is not Dimmer.tone_map:
            mapped = self.dimmer.source(readable := as_read(frames, top))
            source = frames if mapped is readable else mapped
        with cell_threads(self.panel) if self.dimmer.reads_uint8 else nullcontext():
            leds = self._duties(frames, top)
            if top and isinstance(source, np.ndarray):
                return leds[0].cpu().numpy().copy(), self._compensated(source, leds, top)
        drive = self.panel.drive(as_image(source).to(leds), leds)[0].permute(1, 2, 0).cpu().numpy()
        drive = np.rint(drive * top) if top else drive
        return leds[0].cpu().numpy().copy(), np.ascontiguousarray(drive, frame.dtype)

    def _duties(self, frames: Frames, top: int | None) -> Tensor:
        before, self._latest = self._latest, self._stream(frames, top)
        if not self.lag:
            return self._latest
        if before is None:
            return self.panel.driver.limit(torch.ones_like(self._latest) / self.panel.driver.boost)
        return before

    def _compensated(self, frame: np.ndarray, leds: Tensor, top: int) -> np.ndarray:
        if top not in self._compensators:
            self._compensators[top] = Compensator(self.panel, top)
        try:
            return self._compensators[top](frame, leds)
        except InputError:  # the filter has seen this frame
            self.reset()
            raise

    def _checked(self, frame: np.ndarray) -> Frames:
        shape = self.panel.height, self.panel.width, 3
        if not isinstance(frame, np.ndarray) or frame.shape != shape:
            found = frame.shape if isinstance(frame, np.ndarray) else type(frame).__name__
            raise InputError(f"panel '{self.panel.name}' takes frames as NumPy arrays of shape {shape}, not {found}.")
        if frame.dtype not in (np.uint8, np.uint16, np.float32, np.float64):
            raise InputError(f"a frame must be uint8, uint16 or float, not {frame.dtype}.")
        if frame.dtype.kind == "u":
            return frame
        frames = torch.as_tensor(as_frames(frame))
        self.panel.check_signal(frames)
        return frames
