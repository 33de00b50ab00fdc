"""The fast path: frame in, duties and drive image out."""

from contextlib import nullcontext

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.constraints.temporal import TemporalFilter
from ldnet.dimmers.graphs import why_not_traceable
from ldnet.dimmers.learned import Cnn, Ldnet, Learned
from ldnet.dimmers.lite.dimmer import Lite, LiteStream
from ldnet.dimmers.registry import AnyMethod, load_dimmer
from ldnet.display.condenser import Frames, as_image
from ldnet.display.panel import Panel
from ldnet.display.threads import cell_threads
from ldnet.io.images import as_frames
from ldnet.realtime.compensation import compensator_for
from ldnet.realtime.runtime import CompiledCore


class Pipeline:
    """Runs a dimmer on a stream of frames, with compiled kernels and any network in onnxruntime.

    Args:
        panel: From `load_panel`.
        dimmer: From `load_dimmer`, or anything that it takes.
        temporal: Whether the temporal filter steadies the duties; None takes the method's own option. The
            floor holds after it.
        t_tf: The filter's least rate, as a share of the way a frame.
        lag: Show each frame with the duties of the one before, as hardware without a frame buffer must. No floor can
            hold then.
        compiled: False leaves ldnet's networks in PyTorch, which starts at once.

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
    ) -> None:
        dimmer = load_dimmer(dimmer, panel)
        if not 0 < t_tf <= 1:
            raise InputError(f"t_tf must lie in (0, 1], not {t_tf}.")
        self.panel, self.dimmer, self.lag = panel, dimmer, lag
        temporal, self._stream = dimmer.options.temporal if temporal is None else temporal, None
        usual_filter = not temporal or (dimmer.options.instant_rise and t_tf == 0.125)
        if isinstance(dimmer, Lite) and usual_filter and dimmer.options.max_power is None:
            self._stream = LiteStream(dimmer, temporal=temporal)
        self._filter = TemporalFilter(dimmer.limits, t_tf) if temporal and not self._stream else None
        self._core = None
        if compiled and type(dimmer) in (Cnn, Ldnet) and isinstance(dimmer, Learned) and not why_not_traceable(dimmer):
            self._core = CompiledCore(dimmer)
        self._compensate = compensator_for(panel)
        self.reset()

    def reset(self) -> None:
        """Forget the frames so far, as at the start of a new clip."""
        self._latest: Tensor | None = None
        for state in self._filter, self._stream:
            if state:
                state.reset()

    @torch.inference_mode()
    def process(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An (H, W, 3) frame to float32 (L,) duties and a drive image of the frame's own type.

        uint8 is the tuned case. uint16, and floats in [0, 1], keep their precision and take longer.
        """
        frames = self._checked(frame)
        source, drive = self.dimmer.source(frames), None
        with cell_threads(self.panel) if self.dimmer.reads_uint8 else nullcontext():
            leds = self._duties(frames)
            if self._compensate and isinstance(source, np.ndarray):
                drive = self._compensate(source, leds)
        if drive is None:
            drive = self.panel.drive(as_image(source).to(leds), leds)[0].permute(1, 2, 0).cpu().numpy()
            drive = np.rint(drive * np.iinfo(frame.dtype).max) if frame.dtype.kind == "u" else drive
        return leds[0].cpu().numpy().copy(), np.ascontiguousarray(drive, frame.dtype)

    def _duties(self, frames: Frames) -> Tensor:
        before, self._latest = self._latest, self._stream(frames) if self._stream else self._decided(frames)
        if not self.lag:
            return self._latest
        if before is None:
            return self.panel.driver.limit(torch.ones_like(self._latest) / self.panel.driver.boost)
        return before

    def _decided(self, frames: Frames) -> Tensor:
        limits = self.dimmer.limits
        peaks = limits.peaks_of(frames) if limits.has_floor else None
        targets = None if peaks is None else limits.targets_for(peaks)
        leds = (
            limits.capped(self._core(self.dimmer.readable(frames), targets), frames, targets)
            if self._core
            else self.dimmer.decide(self.dimmer.readable(frames), targets)
        )
        return self._filter(leds, frames, peaks, targets) if self._filter else leds

    def _checked(self, frame: np.ndarray) -> Frames:
        shape = self.panel.height, self.panel.width, 3
        if not isinstance(frame, np.ndarray) or frame.shape != shape:
            found = frame.shape if isinstance(frame, np.ndarray) else type(frame).__name__
            raise InputError(f"panel '{self.panel.name}' takes frames as NumPy arrays of shape {shape}, not {found}.")
        if frame.dtype not in (np.uint8, np.uint16, np.float32, np.float64):
            raise InputError(f"a frame must be uint8, uint16 or float, not {frame.dtype}.")
        frames = as_frames(frame)
        if isinstance(frames, Tensor):
            self.panel.check_signal(frames)
        return frames
