"""A clip's scores, from one pass over each frame's codes. No picture is made, and the planes are used again."""

import numpy as np
import torch
from numba import uint64
from numpy import float32
from torch import Tensor

from ldnet.base.compiled import in_bands, kernel
from ldnet.display.condenser import rows_of
from ldnet.display.rows import Brackets, Curve, backlight_row, code_lights, curve_of, pixel_brackets, to_signal
from ldnet.display.shown import shown_light
from ldnet.metrics import hdr, hue, kernels
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.flicker import FlickerMeter
from ldnet.metrics.steadiness import SteadinessMeter, compare
from ldnet.metrics.summary import psnr

Array = np.ndarray


class ClipScorer:
    """The scores of `Evaluator` and of the two meters, for what `suits` allows."""

    def __init__(self, evaluator: Evaluator, flicker: FlickerMeter, steadiness: SteadinessMeter) -> None:
        self.evaluator, self.flicker, self.steadiness, panel = evaluator, flicker, steadiness, evaluator.panel
        self._brackets = pixel_brackets(panel, panel.spread.points)
        self._curve, self._lights = curve_of(panel.transfer, 2 * panel.driver.boost), dict[np.dtype, Array]()
        self._planes = np.empty((4, panel.height, panel.width), np.float32)

    def suits(self, frame: Array) -> bool:
        evaluator, panel = self.evaluator, self.evaluator.panel
        plain = panel.is_ideal and panel.active_area is None and not evaluator.truncate and not evaluator.cvvdp
        return plain and frame.dtype.kind == "u"

    @torch.inference_mode()
    def __call__(self, frame: Array, leds: Tensor) -> dict[str, float]:
        """For the next (H, W, 3) frame of 8 or 16 bits, and its (1, L) duties."""
        evaluator, panel = self.evaluator, self.evaluator.panel
        if frame.dtype not in self._lights:
            self._lights[frame.dtype] = code_lights(panel.transfer, np.iinfo(frame.dtype).max)
        backlight = panel.spread(panel.driver.emitted(leds))[0].numpy(), *self._brackets
        optics = self._lights[frame.dtype], self._curve, panel.leakage_rows(), panel.spec.compensation == "plain"
        state = self._planes, *self.steadiness.state(frame.shape[:2])
        bands = in_bands(_score, panel.height, rows_of(frame), *backlight, *optics, float(panel.peak_nits or 0), *state)
        errors, pu21_errors, floors, clipped, turns = np.array([band[0] for band in bands]).T

        asked_luma, shown_luma, brightest, behind = self._planes
        scores = evaluator.basic_scores(errors.sum(), floors.min(), clipped.sum(), leds)
        scores |= evaluator.plane_scores(asked_luma, shown_luma, brightest, behind, scores["power_saving"])
        scores["hue_shift"] = float(turns.max())
        if panel.peak_nits:
            scores["pu21_psnr"] = psnr(pu21_errors.sum() / (frame.size * hdr.PU21_PEAK**2))
        scores |= self.flicker.add(leds[0].numpy(), asked_luma, shown_luma)
        return scores | self.steadiness.scores([band[1] for band in bands])


@kernel
def _score(
    start: int,
    stop: int,
    frame: Array,
    samples: Array,
    down: Brackets,
    across: Brackets,
    lights: Array,
    curve: Curve,
    leakage: Array,
    plain: bool,
    peak_nits: float,
    planes: Array,
    history: Array,
    is_first: bool,
) -> tuple[tuple[float, ...], Array]:
    """Each row goes through the measures' own kernels as an image one pixel high, while it is in the cache."""
    width, top = planes.shape[2], float32(lights.shape[1] - 1)
    lines, work = np.empty((3, width), np.float32), np.empty((3, 3, 1, width), np.float32)
    signal, light, shown, changes = work[0], work[1], work[2], np.empty((stop - start, 7))
    error, pu21_error, floor, clipped, turn = 0.0, 0.0, 1.0, 0.0, 0.0
    for y in range(start, stop):
        codes, leaks = frame[y], leakage[min(y, len(leakage) - 1)]
        behind = backlight_row(samples, down, across, y, y == start, lines)
        for x in range(width):
            signal[0, 0, x], signal[1, 0, x] = float32(codes[3 * x]) / top, float32(codes[3 * x + 1]) / top
            signal[2, 0, x] = float32(codes[3 * x + 2]) / top
        for channel in range(3):
            table, asked, seen = lights[min(channel, len(lights) - 1)], light[channel, 0], shown[channel, 0]
            for x in range(width):
                asked[x] = table[codes[uint64(3 * x + channel)]]
            differing = 0
            for x in range(width):
                seen[x] = shown_light(asked[x], behind[x], leaks[x], plain)
                differing += seen[x] != asked[x]
            if differing:
                pu21_error += hdr.pu21_squared_error(seen, asked, peak_nits) if peak_nits else 0.0
                to_signal(seen, curve, channel, 1)
            for x in range(width):
                is_exact = shown_light(asked[x], behind[x], leaks[x], plain) == asked[x]
                seen[x] = signal[channel, 0, x] if is_exact else seen[x]
        brightest, backlight = planes[2, y : y + 1], planes[3, y : y + 1]
        for x in range(width):
            brightest[0, x], backlight[0, x] = max(light[0, 0, x], light[1, 0, x], light[2, 0, x]), behind[x]
        first, last = np.int64(0), np.int64(1)
        kernels.luma(first, last, signal, planes[0, y : y + 1])
        kernels.luma(first, last, shown, planes[1, y : y + 1])
        error += kernels.squared_error(first, last, signal, shown)
        turn = max(turn, hue.worst_turn(first, last, signal, shown))
        least, count = kernels.floor_and_clipping(first, last, brightest, backlight)
        floor, clipped = min(floor, least), clipped + count
        compare(first, last, signal, shown, brightest, backlight, history[y:], is_first, changes[y - start :])
    return (error, pu21_error, floor, clipped, turn), changes
