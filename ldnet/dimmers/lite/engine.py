"""The INT8 network on a CPU.

    output = clip(round((Σ weight · input + bias) / 2 ** shift), −128 or 0, 127), with halves rounded to even

Every sum stays below 2 ** 24, so float32 holds it exactly, and multiplies faster than any integer type here.
"""

from collections.abc import Sequence

import numpy as np
from numba import float32, uint64

from ldnet.base.compiled import kernel
from ldnet.networks.lite import Layer

Array = np.ndarray
_LANES = 32  # whole vectors, so that no loop has a slow remainder


class Engine:
    """A plane is stored flat, with one zero between its rows and a row of zeros above and below."""

    def __init__(self, layers: Sequence[Layer], grid: tuple[int, int]) -> None:
        self._stride = stride = grid[1] + 1
        size = -(-grid[0] * stride // _LANES) * _LANES
        self._inside = np.zeros(size, np.float32)
        self._inside[: grid[0] * stride].reshape(-1, stride)[:, :-1] = 1
        widest = max(max(layer.weights.shape[:2]) for layer in layers)
        self._planes = np.zeros((2, widest + 1, size + 2 * stride + 2), np.float32)
        self._sums = np.zeros((2, size), np.float32)
        self._layers = [_prepared(layer) for layer in layers]

    def __call__(self, inputs: Array, out: Array) -> None:
        """(channels, zones down, zones across) int8 inputs to the (zones down, zones across) int8 `out`."""
        rows, stride = len(out), self._stride
        zones = self._planes[..., stride + 1 : (rows + 1) * stride + 1].reshape(2, -1, rows, stride)[..., :-1]
        zones[0, : len(inputs)] = inputs
        for index, layer in enumerate(self._layers):
            _convolve(self._planes[index % 2], *layer, self._stride, self._inside, self._sums, self._planes[~index % 2])
        np.copyto(out, zones[len(self._layers) % 2, 0], "unsafe")


def _prepared(layer: Layer) -> tuple[Array, Array, Array, float]:
    """Outputs come in pairs, so a lone one doubles."""
    pairs = np.resize(np.arange(len(layer.bias)), len(layer.bias) + len(layer.bias) % 2)
    weights = layer.weights.reshape(*layer.weights.shape[:2], -1)
    arrays = (each[pairs].astype(np.float32) for each in (weights, layer.bias, 0.5**layer.shifts))
    return next(arrays), next(arrays), next(arrays), 0.0 if layer.relu else -128.0


@kernel
def _convolve(
    source: Array,
    weights: Array,
    bias: Array,
    scales: Array,
    least: float,
    stride: int,
    inside: Array,
    sums: Array,
    target: Array,
) -> None:
    for pair in range(0, len(weights), 2):
        first, second = sums[0], sums[1]
        first[:], second[:] = bias[pair], bias[pair + 1]
        if weights.shape[2] == 9:
            for channel in range(weights.shape[1]):
                _add_window(source[channel], weights[pair, channel], weights[pair + 1, channel], stride, first, second)
        else:
            for channel in range(weights.shape[1]):
                plane, a, b = source[channel, stride + 1 :], weights[pair, channel, 0], weights[pair + 1, channel, 0]
                for place in range(len(first)):
                    first[place] += a * plane[place]
                    second[place] += b * plane[place]
        for output in range(pair, pair + 2):
            total, plane, scale = sums[output - pair], target[output, stride + 1 :], scales[output]
            for place in range(len(total)):
                plane[place] = min(max(np.rint(total[place] * scale), float32(least)), float32(127)) * inside[place]


@kernel
def _add_window(plane: Array, a: Array, b: Array, stride: int, first: Array, second: Array) -> None:
    """One input's 3×3 window for two outputs. The weights are named so that they stay in registers."""
    a0, a1, a2, a3, a4, a5, a6, a7, a8 = a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8]
    b0, b1, b2, b3, b4, b5, b6, b7, b8 = b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8]
    middle, below = plane[stride:], plane[2 * stride :]
    for place in range(len(first)):
        left, centre, right = uint64(place), uint64(place + 1), uint64(place + 2)
        p0, p1, p2 = plane[left], plane[centre], plane[right]
        p3, p4, p5 = middle[left], middle[centre], middle[right]
        p6, p7, p8 = below[left], below[centre], below[right]
        first[left] += a0 * p0 + a1 * p1 + a2 * p2 + a3 * p3 + a4 * p4 + a5 * p5 + a6 * p6 + a7 * p7 + a8 * p8
        second[left] += b0 * p0 + b1 * p1 + b2 * p2 + b3 * p3 + b4 * p4 + b5 * p5 + b6 * p6 + b7 * p7 + b8 * p8
