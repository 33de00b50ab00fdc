"""The fast path: frame in, duties and drive image out."""

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.data.images import as_frames
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.learned import Learned
from ldnet.dimmers.statistics import mean_signal
from ldnet.dimmers.temporal import TemporalFilter
from ldnet.display.condenser import Frames, arrays_of, as_image
from ldnet.display.panel import Panel
from ldnet.display.threads import cell_threads
from ldnet.export.graphs import why_not_traceable
from ldnet.realtime.compensation import compensator_for
from ldnet.realtime.runtime import CompiledCore


class Pipeline:
    """Runs a dimmer on a stream of frames, with compiled kernels and any network in onnxruntime.

    `temporal` turns on Chen's scene-adaptive filter, whose least rate is `t_tf`; None takes the method's own option.
    The floor holds after the filter. `lag` shows each frame with the duties of the one before, as hardware without a
    frame buffer must; no floor can hold then. `compiled=False` leaves a network in PyTorch, which starts at once.
    """

    def __init__(
        self,
        panel: Panel,
        dimmer: Dimmer,
        *,
        temporal: bool | None = None,
        t_tf: float = 0.125,
        lag: bool = False,
        compiled: bool = True,
    ) -> None:
        if not isinstance(dimmer, Dimmer) or (dimmer.panel.height, dimmer.panel.width, dimmer.panel.led_count) != (
            panel.height,
            panel.width,
            panel.led_count,
        ):
            raise InputError(f"Pipeline needs a dimmer from ldnet.load_dimmer for panel '{panel.name}'.")
        if not 0 < t_tf <= 1:
            raise InputError(f"t_tf must lie in (0, 1], not {t_tf}.")
        self.panel, self.dimmer, self.lag = panel, dimmer, lag
        self._filter = TemporalFilter(t_tf) if (dimmer.options.temporal if temporal is None else temporal) else None
        self._core = None
        if compiled and isinstance(dimmer, Learned) and not why_not_traceable(dimmer):
            self._core = CompiledCore(dimmer)
        self._compensate = compensator_for(panel)
        self.reset()

    def reset(self) -> None:
        """Forget the frames so far, as at the start of a new clip."""
        self._latest: Tensor | None = None

    @torch.inference_mode()
    def process(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An (H, W, 3) frame to float32 (L,) duties and a drive image of the frame's own type.

        uint8 is the tuned case. uint16, and floats in [0, 1], keep their precision and take longer.
        """
        frames = self._checked(frame)
        source, drive = self.dimmer.retouch(frames), None
        with cell_threads(self.panel):
            leds = self._duties(frames)
            if self._compensate and isinstance(source, np.ndarray):
                drive = self._compensate(source, leds)
        if drive is None:
            drive = self.panel.drive(as_image(source).to(leds), leds)[0].permute(1, 2, 0).cpu().numpy()
            drive = np.rint(drive * np.iinfo(frame.dtype).max) if frame.dtype.kind == "u" else drive
        return leds[0].cpu().numpy().copy(), np.ascontiguousarray(drive, frame.dtype)

    def _duties(self, frames: Frames) -> Tensor:
        limits, before = self.dimmer.limits, self._latest
        targets = limits.targets(frames)
        leds = (
            limits.capped(self._core(frames, targets), frames, targets)
            if self._core
            else self.dimmer.decide(frames, targets)
        )
        if self._filter:
            filtered = self._filter(leds, before, mean_signal(arrays_of(frames)[0]))
            leds = leds if before is None else limits.restored(filtered, leds, frames, targets)
        self._latest = leds
        if not self.lag:
            return leds
        return self.panel.driver.limit(torch.ones_like(leds) / self.panel.driver.boost) if before is None else before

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
