"""Compensation of 8-bit frames by one table over backlight and code, which the panel model itself fills."""

import numpy as np
import torch
from numba import uint64
from torch import Tensor

from ldnet.base.compiled import in_bands, kernel
from ldnet.display.grids import brackets, centres
from ldnet.display.panel import Panel
from ldnet.display.tables import FIRST_BITS, LEAST, table_lights

_SHIFTS = 16, 15, 14, 13  # 128 to 1,024 rows an octave

Array = np.ndarray
Brackets = tuple[Array, Array, Array]


class Compensator:
    """`Panel.drive` to within one code. Use `compensator_for`, since not every panel has such a table."""

    def __init__(self, panel: Panel, table: Array, shift: int) -> None:
        self.panel, self.table, self.shift = panel, table, shift
        self.down, self.across = map(_brackets, panel.believed.points, (panel.height, panel.width))
        self.hue = _lights(panel)[:, 0, : 256 * panel.spec.keep_hue].contiguous().cpu().numpy()

    def __call__(self, frame: Array, leds: Tensor) -> Array:
        """(H, W, 3) uint8 signal and (1, L) duties to the (H, W, 3) uint8 drive image."""
        samples = self.panel.believed_samples(leds)[0].cpu().numpy()
        drive = np.empty(frame.shape, np.uint8)
        rows = np.ascontiguousarray(frame).reshape(len(frame), -1), drive.reshape(len(frame), -1)
        in_bands(_compensate, len(frame), *rows, self.table, self.shift, samples, self.down, self.across, self.hue)
        return drive


def compensator_for(panel: Panel) -> Compensator | None:
    """With the coarsest table whose half steps move no code by more than one. None if even the finest does."""
    if panel.leakage.ndim and panel.spec.compensation == "leakage_aware":
        return None
    light = _lights(panel)[: 3 if panel.transfer.per_channel or panel.lc_response.per_channel else 1]
    lc_step = np.ceil(255 / (2 ** (panel.spec.lc_bits or 8) - 1))
    for shift in _SHIFTS:
        table_rows = torch.from_numpy(table_lights(shift - 1, top=2 * panel.driver.boost)).to(light.device)
        parts = (panel.drive_for(light, part[:, None], panel.leakage.mean()) for part in table_rows.split(1024))
        codes = torch.cat([(part * 255).round().short() for part in parts], 1)
        if codes.diff(dim=1).abs().max() <= lc_step:
            return Compensator(panel, codes[:, 1::2].transpose(0, 1).byte().contiguous().cpu().numpy(), shift)
    return None


def _lights(panel: Panel) -> Tensor:
    """(3, 1, 256) light of each code."""
    return panel.transfer.to_light((torch.arange(256, device=panel.leakage.device) / 255).expand(3, 1, -1))


def _brackets(known: Array, length: int) -> Brackets:
    before, after, weight = brackets(known, centres(length, length))
    return before.astype(np.uint32), after.astype(np.uint32), weight.astype(np.float32)


@kernel
def _compensate(
    start: int,
    stop: int,
    frame: Array,
    drive: Array,
    table: Array,
    shift: int,
    samples: Array,
    down: Brackets,
    across: Brackets,
    hue: Array,
) -> None:
    """`table` is (backlights, 1 or 3 channels, 256). `hue` is each code's light if the hue is kept, and else empty."""
    width, entries, channels = len(across[0]), table.reshape(-1), table.shape[1]
    above, below, light = np.empty(width, np.float32), np.empty(width, np.float32), np.empty(width, np.float32)
    bits, last = light.view(np.int32), len(table) - 1
    for y in range(start, stop):
        if y == start or down[0][y] != down[0][y - 1]:
            _stretch(samples[down[0][y]], across, above)
            _stretch(samples[down[1][y]], across, below)
        source, weight = frame[y], down[2][y]
        for x in range(width):
            light[x] = max(above[x] + (below[x] - above[x]) * weight, LEAST)
        for x in range(width if hue.size else 0):
            light[x] = max(light[x], hue[0, source[3 * x]], hue[1, source[3 * x + 1]], hue[2, source[3 * x + 2]])
        for x in range(width):
            bits[x] = min((bits[x] - FIRST_BITS) >> shift, last) * channels * 256
        _look_up(source, drive[y], entries, bits, 256 if channels == 3 else 0)


@kernel
def _stretch(samples: Array, across: Brackets, row: Array) -> None:
    before, after, weight = across
    for x in range(len(row)):
        row[x] = samples[before[x]] + (samples[after[x]] - samples[before[x]]) * weight[x]


@kernel
def _look_up(source: Array, target: Array, entries: Array, starts: Array, stride: int) -> None:
    red, green, blue = entries, entries[stride:], entries[2 * stride :]
    for x in range(len(starts)):
        row, place = uint64(starts[x]), uint64(3 * x)
        target[place] = red[row + uint64(source[place])]
        target[place + uint64(1)] = green[row + uint64(source[place + uint64(1)])]
        target[place + uint64(2)] = blue[row + uint64(source[place + uint64(2)])]
