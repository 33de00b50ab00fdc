"""The hardware in integers, equal to the Verilog bit for bit."""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ldnet.base.compiled import in_bands
from ldnet.base.errors import InputError
from ldnet.dimmers.base import Dimmer
from ldnet.display.condenser import cell_edges
from ldnet.display.panel import Panel
from ldnet.hardware import pixel_kernels, work_kernels
from ldnet.hardware.design import MEAN_BITS, Design
from ldnet.hardware.pixel_tables import DEGAMMA_GUARD_BITS
from ldnet.hardware.pwm import SHARE_BITS


class Backlight(NamedTuple):
    """What the work on one frame leaves for a later one."""

    codes: np.ndarray
    """(L,) PWM values."""
    samples: np.ndarray
    cycles: int
    """The clocks that the work took."""


class Step(NamedTuple):
    backlight: Backlight
    pixels: np.ndarray
    """(H, W, 3) uint16 codes for the LC."""


class IntegerPipeline:
    """SSC runs in integers too. Any other dimmer runs as it is, and its duties enter through the duty port."""

    def __init__(self, panel: Panel, dimmer: Dimmer, options: Mapping[str, Any]) -> None:
        self.panel, self.dimmer = panel, dimmer
        self.design = design = Design(panel, dimmer, options)
        self.output_bits = design.output_bits
        self._channels = design.led_map["channel"].reshape(panel.grid or -1)
        self._path = _pixel_path(design)
        self.reset()

    def reset(self) -> None:
        """Until the first work is done the LEDs are off, and pixels pass as under a backlight of 1."""
        unlit = np.full(self.design.samples, 1 << self.design.options.sample_bits)
        self._waiting = deque([Backlight(np.zeros(self.panel.led_count, np.int64), unlit, 0)] * 2)

    def still(self, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The steady state for a uint8 (H, W, 3) image: float32 (L,) duties, and float32 (H, W, 3) drive signal."""
        backlight = self.work(frame, self.port_codes(frame))
        drive = self.compensate(frame, backlight.samples) / np.float32(2**self.output_bits - 1)
        return self.design.pwm.duties(backlight.codes), drive

    def step(self, frame: np.ndarray, port: np.ndarray | None = None) -> Step:
        """The next frame of a video. Its work is done while the following frame passes, and lights the one after.

        `port` holds the PWM codes written to the duty port during this frame; without it the dimmer decides.
        """
        self._waiting.append(self.work(frame, self.port_codes(frame) if port is None else port))
        backlight = self._waiting.popleft()
        return Step(backlight, self.compensate(frame, backlight.samples))

    def port_codes(self, frame: np.ndarray) -> np.ndarray | None:
        """What the dimmer writes to the duty port, or None for SSC."""
        self._check(frame)
        if self.design.ssc:
            return None
        return self.design.pwm.codes(self.dimmer.duties(frame)[0].cpu().numpy())

    def work(self, frame: np.ndarray, port: np.ndarray | None) -> Backlight:
        """`ldnet_work`: duties from the port or else from SSC, then PWM codes, then the sample points."""
        design, options, pwm = self.design, self.design.options, self.design.pwm
        asked = np.zeros(self.panel.led_count, np.int64) if port is None else port.astype(np.int64) << pwm.guard_bits
        duties = asked.clip(pwm.lower, pwm.upper) * design.led_map["works"]
        cycles = design.cycles(*self._optimise(frame, duties)) if port is None else design.cycles(port=True)

        codes = -(-duties[self._channels.ravel()] >> pwm.guard_bits)
        duties = codes << pwm.guard_bits
        mean = (int(duties.sum()) * design.mean_factor + (1 << MEAN_BITS - 1)) >> MEAN_BITS
        sums = work_kernels.sample_sums(design.samples, design.full, mean, design.store.arrays, self._channels, duties)
        dropped = options.influence_bits + options.duty_bits - options.sample_bits
        samples = ((sums + (1 << dropped - 1)) >> dropped).clip(0, 2**design.sample_width - 1)
        return Backlight(codes, samples, sum(cycles.values()))

    def compensate(self, frame: np.ndarray, samples: np.ndarray) -> np.ndarray:
        self._check(frame)
        rows, columns = ((table["sample"], table["weight"]) for table in self.design.raster)
        backlight = pixel_kernels.interpolate(samples, rows, columns, self.design.options.weight_bits)
        pixels = np.empty(frame.shape, np.uint16)
        in_bands(pixel_kernels.compensate, len(frame), np.ascontiguousarray(frame), backlight, self._path, pixels)
        return pixels

    def _optimise(self, frame: np.ndarray, duties: np.ndarray) -> tuple[int, int]:
        design, ssc = self.design, self.design.ssc
        assert ssc
        rows, columns = cell_edges(self.panel)
        strips = np.stack([strip.max(0) for strip in np.split(frame, rows[1:-1])])
        targets = ssc.target["duty"][np.maximum.reduceat(strips.max(2), columns[:-1], axis=1)]
        order, raisable = (tuple(field.values for field in table.fields) for table in (ssc.pixel_order, ssc.raisable))
        tables = order, raisable, design.samples, design.store.arrays, self._channels
        counts = np.zeros(2, np.int64)
        for threshold in ssc.schedule["light"]:
            counts += work_kernels.cover(duties, design.pwm.upper, targets, threshold, *tables)
            if design.links:
                for _ in range(design.ratio_passes):
                    work_kernels.pull(duties, *(field.values for field in design.links.fields), SHARE_BITS)
        return int(counts[0]), int(counts[1])

    def _check(self, frame: np.ndarray) -> None:
        shape = self.panel.height, self.panel.width, 3
        if not isinstance(frame, np.ndarray) or frame.dtype != np.uint8 or frame.shape != shape:
            raise InputError(f"hardware: frames must be uint8 arrays of shape {shape}.")


def _pixel_path(design: Design) -> pixel_kernels.PixelPath:
    options = design.options
    return pixel_kernels.PixelPath(
        gamma=np.stack([table["light"] for table in design.gamma]),
        reciprocal=design.reciprocal["value"],
        bases=np.stack([table["base"] for table in design.degamma]),
        slopes=np.stack([table["slope"] for table in design.degamma]),
        top_bit=np.log2(np.arange(2**16).clip(1)).astype(np.int8),
        light_bits=options.light_bits,
        sample_bits=options.sample_bits,
        weight_bits=options.weight_bits,
        reciprocal_bits=options.reciprocal_bits,
        reciprocal_address_bits=options.reciprocal_address_bits,
        degamma_address_bits=options.degamma_address_bits,
        degamma_guard_bits=DEGAMMA_GUARD_BITS,
        keep_hue=design.panel.spec.keep_hue,
    )
