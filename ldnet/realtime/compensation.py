"""Compensation of 8-bit frames by tables. It is `Panel.drive` to within one code."""

import numpy as np
import torch
from numba import uint64
from torch import Tensor

from ldnet.base.compiled import in_bands, kernel
from ldnet.display.grids import brackets, centres
from ldnet.display.panel import DARK, Panel
from ldnet.display.tables import FIRST_BITS, LEAST, light_table, signal_table

_SHIFT = 14  # leaves 9 bits of mantissa: steps of at most 0.2% in transmittance

Array = np.ndarray
Brackets = tuple[Array, Array, Array]


class Compensator:
    def __init__(self, panel: Panel) -> None:
        self.panel, spec = panel, panel.spec
        signal = signal_table(panel.lc_response, _SHIFT, top=1, offset=0.5).clip(0, 1)
        if spec.lc_bits:
            signal = np.rint(signal * (2**spec.lc_bits - 1)) / (2**spec.lc_bits - 1)
        self.tables = light_table(panel.transfer), np.rint(signal * 255).astype(np.uint8)
        self.down, self.across = (
            _brackets(known, length)
            for known, length in zip(panel.believed.points, (panel.height, panel.width), strict=True)
        )
        self.leakage = panel.leakage_rows() * np.float32(spec.compensation == "leakage_aware")

    @torch.no_grad()
    def __call__(self, frame: Array, leds: Tensor) -> Array:
        """(H, W, 3) uint8 signal and (1, L) duties to the (H, W, 3) uint8 drive image."""
        samples = self.panel.believed_samples(leds)[0].cpu().numpy()
        drive = np.empty(frame.shape, np.uint8)
        rows = np.ascontiguousarray(frame).reshape(len(frame), -1), drive.reshape(len(frame), -1)
        light = samples, self.down, self.across, self.leakage, self.panel.spec.keep_hue
        in_bands(_compensate, len(frame), *rows, *self.tables, *light)
        return drive


def _brackets(known: Array, length: int) -> Brackets:
    before, after, weight = brackets(known, centres(length, length))
    return before.astype(np.uint32), after.astype(np.uint32), weight.astype(np.float32)


@kernel
def _compensate(
    start: int,
    stop: int,
    frame: Array,
    drive: Array,
    lights: Array,
    codes: Array,
    samples: Array,
    down: Brackets,
    across: Brackets,
    leakage: Array,
    keep_hue: bool,
) -> None:
    width, one = len(across[0]), np.float32(1)
    above, below = np.empty(width, np.float32), np.empty(width, np.float32)
    gain, offset = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(start, stop):
        if y == start or down[0][y] != down[0][y - 1]:
            _stretch(samples[down[0][y]], across, above)
            _stretch(samples[down[1][y]], across, below)
        source, target, leaked, weight = frame[y], drive[y], leakage[min(y, len(leakage) - 1)], down[2][y]
        for x in range(width):
            gain[x] = above[x] + (below[x] - above[x]) * weight
        if keep_hue:
            for x in range(width):
                for channel in range(3):
                    gain[x] = max(gain[x], lights[channel, source[3 * x + channel]])
        for x in range(width):
            gain[x] = one / (max(gain[x], np.float32(DARK)) * (one - leaked[x]))
            offset[x] = leaked[x] / (one - leaked[x])
        _look_up(source, target, lights, codes, gain, offset)


@kernel
def _stretch(samples: Array, across: Brackets, row: Array) -> None:
    before, after, weight = across
    for x in range(len(row)):
        row[x] = samples[before[x]] + (samples[after[x]] - samples[before[x]]) * weight[x]


@kernel
def _look_up(source: Array, target: Array, lights: Array, codes: Array, gain: Array, offset: Array) -> None:
    for x in range(len(gain)):
        scale, shift = gain[x], offset[x]
        for channel in range(3):
            place = uint64(3 * x + channel)
            transmittance = min(max(lights[channel, source[place]] * scale - shift, LEAST), np.float32(1))
            target[place] = codes[channel, uint64((np.float32(transmittance).view(np.int32) - FIRST_BITS) >> _SHIFT)]
