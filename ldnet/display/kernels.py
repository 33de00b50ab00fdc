"""Compiled loops over pixels. Each takes a band of rows first, for `in_bands`.

A frame is viewed as (planes, H, W · step): one plane of interleaved RGB with step 3, or three planes with step 1.
Indices are unsigned where it counts, which spares Numba its check for negative ones.
"""

import numpy as np
from numba import uint64

from ldnet.base.compiled import kernel

Array = np.ndarray


@kernel
def to_codes(start: int, stop: int, planes: Array, codes: Array) -> None:
    """Signal in [0, 1] to the nearest 8-bit code."""
    for plane in range(len(planes)):
        for y in range(start, stop):
            source, target = planes[plane, y], codes[plane, y]
            for x in range(len(source)):
                value = min(max(source[x], np.float32(0)), np.float32(1))
                target[x] = np.uint8(np.int32(value * np.float32(255) + np.float32(0.5)))


@kernel
def cell_histograms(
    start: int,
    stop: int,
    codes: Array,
    rows: Array,
    columns: Array,
    level: Array,
    share: Array,
    scale: float,
    out: Array,
) -> None:
    """Count each cell's codes, then split each count between `level[code]` and the next, which gets `share[code]`."""
    counts = np.empty((6, 256), np.uint32)  # six sets, so that a flat area does not queue up on one counter
    for i in range(start, stop):
        for j in range(len(columns) - 1):
            counts[:] = 0
            for plane in range(len(codes)):
                for y in range(rows[i], rows[i + 1]):
                    run = codes[plane, y, columns[j] : columns[j + 1]]
                    for group in range(len(run) // 6):
                        x = uint64(6 * group)
                        counts[0, run[x]] += 1
                        counts[1, run[x + uint64(1)]] += 1
                        counts[2, run[x + uint64(2)]] += 1
                        counts[3, run[x + uint64(3)]] += 1
                        counts[4, run[x + uint64(4)]] += 1
                        counts[5, run[x + uint64(5)]] += 1
                    for rest in range(len(run) - len(run) % 6, len(run)):
                        counts[0, run[rest]] += 1
            for code in range(256):
                counts[0, code] += (
                    counts[1, code] + counts[2, code] + counts[3, code] + counts[4, code] + counts[5, code]
                )
            cell = out[i, j]
            cell[:] = 0
            for code in range(256):
                if counts[0, code]:
                    weight = np.float32(counts[0, code]) * np.float32(scale)
                    cell[uint64(level[code])] += weight * (np.float32(1) - share[code])
                    cell[uint64(level[code] + 1)] += weight * share[code]


@kernel
def block_peaks(start: int, stop: int, planes: Array, rows: Array, columns: Array, out: Array) -> None:
    """The largest value of each block; 0 for a block with no pixels."""
    line = np.empty(planes.shape[2], planes.dtype)
    for i in range(start, stop):
        line[:] = 0
        for plane in range(len(planes)):
            for y in range(rows[i], rows[i + 1]):
                source = planes[plane, y]
                for x in range(len(line)):
                    line[x] = source[x] if source[x] > line[x] else line[x]
        for j in range(len(columns) - 1):
            peak = line.dtype.type(0)
            for value in line[columns[j] : columns[j + 1]]:
                peak = value if value > peak else peak
            out[i, j] = peak
