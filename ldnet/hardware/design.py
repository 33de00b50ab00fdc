"""One panel and method as hardware: every table and constant, which the model and the Verilog both read."""

import math
from collections.abc import Mapping
from typing import Any

from ldnet.base.schema import parse
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.ssc.dimmer import Ssc
from ldnet.display.panel import Panel
from ldnet.hardware import pixel_tables, timing
from ldnet.hardware.lsf_store import fit_store, sample_points
from ldnet.hardware.pixel_order import ssc_tables
from ldnet.hardware.pwm import Pwm, led_map, ratio_links
from ldnet.hardware.settings import HardwareOptions
from ldnet.hardware.support import agreed_bits, check_support, unsupported
from ldnet.hardware.table import Table

MEAN_BITS = 24


class Design:
    """Raises `InputError` for what the hardware cannot serve."""

    def __init__(self, panel: Panel, dimmer: Dimmer, settings: Mapping[str, Any]) -> None:
        self.panel, self.options = panel, parse(HardwareOptions, dict(settings), "hardware")
        options = self.options
        check_support(panel, dimmer)
        self.output_bits = agreed_bits("output_bits", options.output_bits, "lc_bits", panel.spec.lc_bits, 10)
        self.pwm = Pwm(panel, options)
        self.full = round(self.pwm.gain * 2**options.influence_bits)
        """What the stored influences of all LEDs on a point would sum to."""
        self.mean_factor = 2**MEAN_BITS // panel.led_count  # rounded down, so that the mean fits a duty word
        self.sample_width = math.ceil(panel.driver.boost * 2**options.sample_bits).bit_length()

        down, across = sample_points(panel)
        self.samples = len(down), len(across)
        self.store = fit_store(panel, self.pwm.gain, options)
        self.share_width = max(self.full, self.store.largest_share).bit_length()
        self.led_map = led_map(panel)
        self.ssc = ssc_tables(dimmer, self.store, self.pwm, options) if isinstance(dimmer, Ssc) else None
        self.links: Table | None = None
        self.ratio_passes = 0
        if self.ssc and len(panel.driver.pairs):
            self.links, self.ratio_passes = ratio_links(panel)
        self.raster = pixel_tables.raster_tables(panel, options)
        self.gamma = pixel_tables.gamma_tables(panel, options)
        self.reciprocal = pixel_tables.reciprocal_table(options)
        self.degamma = pixel_tables.degamma_tables(panel, options, self.output_bits)
        self._check_accumulator()
        self._check_time()

    @property
    def tables(self) -> list[Table]:
        lsf = self.store.models, self.store.row_taps, self.store.column_taps
        optimiser = *(self.ssc or ()), *([self.links] if self.links else [])
        return [*self.gamma, self.reciprocal, *self.degamma, *self.raster, *lsf, self.led_map, *optimiser]

    def cycles(self, tried: int | None = None, divided: int | None = None, *, port: bool = False) -> dict[str, int]:
        """The clocks of one frame's work, from the optimiser's counts. Without them, the most that it can take."""
        taps = math.prod(self.store.taps)
        cycles = {
            "duties": timing.duty_cycles(self.panel.led_count),
            "sample_points": timing.sample_cycles(math.prod(self.samples), taps),
        }
        if self.ssc and not port:
            iterations = self.ssc.schedule.depth
            visits = iterations * self.ssc.pixel_order.depth
            tried = iterations * self.ssc.raisable.depth if tried is None else tried
            divided = visits if divided is None else divided
            cycles["optimiser"] = timing.cover_cycles(iterations, visits, taps, tried, divided, self.options.duty_bits)
            if self.links:
                cycles["neighbour_ratio"] = iterations * timing.ratio_cycles(self.ratio_passes * self.links.depth)
        return cycles

    def _check_accumulator(self) -> None:
        """The worst sum is a threshold and a cell's light, each as large as all LEDs at full, with a sign."""
        if self.share_width > 30:
            raise unsupported(f"influence_bits and the driver's gain of {self.pwm.gain:.3g} would overflow 30 bits.")
        needed = self.share_width + self.options.duty_bits + 2
        if needed > self.options.accumulator_bits:
            raise unsupported(
                f"accumulator_bits={self.options.accumulator_bits} would overflow: influence_bits, duty_bits and "
                f"the driver's gain of {self.pwm.gain:.3g} need {needed}."
            )

    def _check_time(self) -> None:
        options = self.options
        budget = f"a frame at clock_mhz={options.clock_mhz:g} and frame_rate={options.frame_rate:g} has"
        if (pixels := timing.pixel_cycles(self.panel.height * self.panel.width)) > options.frame_cycles:
            raise unsupported(
                f"at one pixel a clock the panel needs {pixels:,} clocks; {budget} {options.frame_cycles:,}."
            )
        if (work := sum(self.cycles().values())) > options.frame_cycles:
            raise unsupported(
                f"one frame's work can take {work:,} clocks; {budget} {options.frame_cycles:,}. Raise the clock, "
                "or lower reach, the panel's sample_points and cells, or SSC's iterations."
            )
