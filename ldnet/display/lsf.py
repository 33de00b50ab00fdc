"""Light spread functions: the luminance that one LED gives at an offset from its centre.

Equation numbers are those of Schmidt (2022). Lengths are in pixels.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ldnet.display.grids import brackets
from ldnet.display.spec import LsfSpec

Profile = Callable[[np.ndarray], np.ndarray]
"""Relative luminance against distance, 1 at the centre."""


@dataclass(frozen=True)
class Kernel:
    """An LSF that is the same for every LED."""

    luminance: Callable[[np.ndarray, np.ndarray], np.ndarray]
    """Of offsets down and across, which broadcast."""
    tolerance: float = 1e-6
    """Detail below this share of the whole may be dropped: rounding for a model, noise for a measurement."""

    def widened(self, factor: float) -> "Kernel":
        return Kernel(lambda dy, dx: self.luminance(dy / factor, dx / factor), self.tolerance)


def gaussians(sigmas: list[float], weights: list[float]) -> Profile:
    """Eq. 4.13, or eq. 4.12 with one term."""
    shares = np.divide(weights, np.sum(weights))
    return lambda r: np.sum([w * np.exp(-0.5 * (r / s) ** 2) for s, w in zip(sigmas, shares, strict=True)], axis=0)


def super_gaussian(sigma: float, order: float) -> Profile:
    """Eq. 4.8."""
    return lambda r: np.exp(-(np.minimum(0.5 * (r / sigma) ** 2, 1e12) ** order))


def schmidt(a: float, b: float, c: float) -> Profile:
    """Eq. 4.16: `a` sets the steepness, `b` the width and `c` the reach of the tail."""

    def falling(x: np.ndarray | float) -> np.ndarray:
        return 1 / (1 + np.exp(np.minimum(x, 700)))

    return lambda r: falling(a * (r - b)) / falling(-a * b) + a * falling(a * b) * r * np.exp(-r / c)


def full_width(profile: Profile, level: float = 0.5) -> float:
    """The width at which `profile` last falls through `level` of its peak; at 0.5, the FWHM."""
    radii = np.geomspace(1e-4, 1e6, 40_000)
    values = profile(radii)
    threshold = level * values.max()
    last = min(int(np.flatnonzero(values >= threshold)[-1]), len(radii) - 2)
    return 2 * float(np.interp(threshold, values[[last + 1, last]], radii[[last + 1, last]]))


def radial_profile(spec: LsfSpec) -> Profile:
    """The profile of a radial model, against distance in the spec's own unit."""
    if spec.model == "schmidt":
        shape = schmidt(spec.a, spec.b or 0, spec.c) if spec.a and spec.c else schmidt(0.04, 44.5, 46.5)  # model M4
    elif spec.model == "gaussians":
        shape = gaussians(spec.sigmas or [], spec.weights or [])
    else:
        shape = super_gaussian(spec.sigma or 1, spec.order or 1)
    stretch = spec.fwhm / full_width(shape) if spec.fwhm else 1
    return lambda r: shape(r / stretch)


def radial(spec: LsfSpec, unit: tuple[float, float]) -> Kernel:
    """A radial model whose unit of length is `unit` pixels down and across."""
    profile = radial_profile(spec)
    return Kernel(lambda dy, dx: profile(np.sqrt((dy / (unit[0] * spec.aspect)) ** 2 + (dx / unit[1]) ** 2)))


def light_guide(sigma: float, widening: float, decay: float, *, runs_down: bool) -> Kernel:
    """An edge-lit string: a Gaussian beam that widens by `widening` per pixel of depth and fades over `decay`."""

    def luminance(dy: np.ndarray, dx: np.ndarray) -> np.ndarray:
        depth, aside = (np.abs(dy), dx) if runs_down else (np.abs(dx), dy)
        width = sigma + widening * depth
        return np.exp(-0.5 * (aside / width) ** 2 - depth / decay) * sigma / width

    return Kernel(luminance)


def measured(values: np.ndarray, centre: tuple[float, float], step: tuple[float, float]) -> Kernel:
    """A measured kernel whose entry `centre` lies over the LED, with `step` pixels between entries; dark outside."""
    padded = np.pad(values, 1)
    known = [
        (np.arange(-1, size + 1) - middle) * gap for size, middle, gap in zip(values.shape, centre, step, strict=True)
    ]
    return Kernel(lambda dy, dx: sample_map(padded, (known[0], known[1]), dy, dx), tolerance=1e-4)


def sample_map(values: np.ndarray, known: tuple[np.ndarray, np.ndarray], y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Bilinear values of a map given on the points `known`, at coordinates that broadcast; constant outside."""
    (top, bottom, down), (left, right, across) = brackets(known[0], y), brackets(known[1], x)
    upper = values[top, left] * (1 - across) + values[top, right] * across
    lower = values[bottom, left] * (1 - across) + values[bottom, right] * across
    return upper * (1 - down) + lower * down
