"""A clip's scores, from one pass over each frame's codes. No picture is made, and the planes are used again."""

import numpy as np
import torch
from numba import uint64
from numpy import float32, int32
from torch import Tensor

from ldnet.base.compiled import bare_kernel, in_bands, kernel
from ldnet.base.vectors import larger
from ldnet.display.condenser import rows_of
from ldnet.display.rows import Brackets, Curve, backlight_row, code_lights, curve_of, pixel_brackets, to_signal
from ldnet.display.shown import shown_light
from ldnet.display.transfer import LUMA
from ldnet.metrics import hdr, hue, kernels
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.flicker import FlickerMeter
from ldnet.metrics.steadiness import SteadinessMeter, compare_row
from ldnet.metrics.summary import psnr

_RUN = 32  # pixels that are passed over together if all are shown exactly
_RED, _GREEN, _BLUE = (float32(each) for each in LUMA)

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
    """Few pixels clip or leak. Those of a row go through the measures' own kernels as an image one pixel high."""
    width, zero, one = planes.shape[2], np.int64(0), np.int64(1)
    lines, tops = np.empty((3, width), np.float32), np.empty((2, width), np.float32)
    extremes, places = np.empty((2, width), np.uint16), np.empty(width, np.uint32)
    work, changes = np.empty(11 * width, np.float32), np.empty((stop - start, 7))
    error, pu21_error, floor, clipped, turn = 0.0, 0.0, 1.0, 0.0, 0.0
    for y in range(start, stop):
        codes, leaks, now, seen = frame[y], leakage[min(y, len(leakage) - 1)], tops[0], tops[1]
        luma, shown_luma, brightest, behind = planes[0, y], planes[1, y], planes[2, y], planes[3, y]
        _read(codes, lights, extremes[0], extremes[1], now, luma, brightest)
        _copy(backlight_row(samples, down, across, y, y == start, lines), behind)
        _copy(luma, shown_luma)
        _copy(now, seen)
        count = _inexact(extremes[1], brightest, behind, leaks, lights, plain, places)
        if count > 0:
            packed = work[: 11 * count].reshape(11, 1, count)
            signal, light, shown, given, leak = packed[:3], packed[3:6], packed[6:9], packed[9, 0], packed[10, 0]
            _pack(codes, lights, behind, leaks, places[:count], packed)
            for channel in range(3):
                asked, result, own = light[channel, 0], shown[channel, 0], signal[channel, 0]
                for x in range(count):
                    result[x] = shown_light(asked[x], given[x], leak[x], plain)
                pu21_error += hdr.pu21_squared_error(result, asked, peak_nits) if peak_nits else 0.0
                to_signal(result, curve, channel, 1)
                for x in range(count):
                    result[x] = own[x] if shown_light(asked[x], given[x], leak[x], plain) == asked[x] else result[x]
            error += kernels.squared_error(zero, one, signal, shown)
            turn = max(turn, hue.worst_turn(zero, one, signal, shown))
            _unpack(shown, places[:count], shown_luma, seen)
            least, clips = kernels.floor_and_clipping(y, y + 1, planes[2], planes[3])
            floor, clipped = min(floor, least), clipped + clips
        compare_row(now, seen, brightest, behind, history[y], is_first, changes[y - start])
    return (error, pu21_error, floor, clipped, turn), changes


@bare_kernel
def _read(codes: Array, lights: Array, most: Array, least: Array, now: Array, luma: Array, brightest: Array) -> None:
    """Each pixel's highest and lowest code, its highest signal, its luma and its highest light."""
    step, one, two, three = float32(1 / (lights.shape[1] - 1)), uint64(1), uint64(2), uint64(3)
    for x in range(uint64(len(luma))):
        red, green, blue = float32(codes[three * x]), float32(codes[three * x + one]), float32(codes[three * x + two])
        highest = max(red, green, blue)
        most[x], least[x], now[x] = int32(highest), int32(min(red, green, blue)), highest * step
        luma[x] = (_RED * red + _GREEN * green + _BLUE * blue) * step
    for x in range(len(luma) if len(lights) == 1 else 0):
        brightest[x] = lights[0, most[x]]
    for x in range(len(luma) if len(lights) > 1 else 0):
        brightest[x] = max(lights[0, codes[3 * x]], lights[1, codes[3 * x + 1]], lights[2, codes[3 * x + 2]])


@bare_kernel
def _copy(source: Array, target: Array) -> None:
    for x in range(len(target)):
        target[x] = source[x]


@bare_kernel
def _inexact(
    least: Array, brightest: Array, behind: Array, leaks: Array, lights: Array, plain: bool, places: Array
) -> int:
    """List the pixels of each run in which one may clip or leak, and return their count."""
    count, whole = 0, len(least) - len(least) % _RUN
    for first in range(0, len(least), _RUN):
        lowest, excess, leaked = np.uint16(65535), float32(-1), float32(0)
        for offset in range(_RUN if first < whole else 0):
            x = uint64(first + offset)
            lowest = least[x] if least[x] < lowest else lowest
            excess, leaked = larger(excess, brightest[x] - behind[x]), larger(leaked, leaks[x] * behind[x])
        inexact = plain or first >= whole or excess > 0
        for channel in range(len(lights)):
            inexact = inexact or lights[channel, lowest] < leaked
        for offset in range(min(_RUN, len(least) - first) if inexact else 0):
            places[uint64(count + offset)] = first + offset
        count += min(_RUN, len(least) - first) if inexact else 0
    return count


@bare_kernel
def _pack(codes: Array, lights: Array, behind: Array, leaks: Array, places: Array, packed: Array) -> None:
    """The listed pixels' signal and light, and after room for what they show, their backlight and leakage."""
    step = float32(1 / (lights.shape[1] - 1))
    for index in range(len(places)):
        x = places[index]
        for channel in range(3):
            code = codes[uint64(3 * x + channel)]
            packed[channel, 0, index] = float32(code) * step
            packed[3 + channel, 0, index] = lights[uint64(min(channel, len(lights) - 1)), code]
        packed[9, 0, index], packed[10, 0, index] = behind[x], leaks[x]


@bare_kernel
def _unpack(shown: Array, places: Array, luma: Array, seen: Array) -> None:
    for index in range(len(places)):
        red, green, blue = shown[0, 0, index], shown[1, 0, index], shown[2, 0, index]
        luma[places[index]], seen[places[index]] = _RED * red + _GREEN * green + _BLUE * blue, max(red, green, blue)
