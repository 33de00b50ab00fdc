"""From maps to LED centres and model fits."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from ldnet.base.errors import InputError
from ldnet.base.progress import track
from ldnet.base.schema import NonNegative, Positive, Section
from ldnet.calibration.camera import Camera, Crop, check_crop, view_of
from ldnet.calibration.exposure import check_lit, noise_of
from ldnet.calibration.matching import check_complete, match_leds, nine_leds
from ldnet.calibration.sources import Sources
from ldnet.display.layout import Layout
from ldnet.panels.lsf_fit import MODELS, Fit, Spot, fit_model, locate

_FITTED_MAPS = 5
_SAME_ASPECT = 0.03


class CalibrationSettings(Section):
    dark: str | None
    white: str | None
    crop: tuple[NonNegative, NonNegative, NonNegative, NonNegative] | None
    kernel_step: Positive | None
    variable: str | None
    allow_missing: bool
    lsf: Literal["auto", "measured", "gaussian", "gaussians", "super_gaussian", "schmidt"]
    progress: bool


@dataclass(frozen=True)
class Analysis:
    sources: Sources
    layout: Layout
    crop: Crop
    spots: list[Spot]
    leds: list[int]
    """The LED of each spot. Empty for a kernel, which belongs to all."""
    fits: dict[str, Fit]
    central: int
    """The spot nearest to the middle."""
    warnings: list[str]

    @property
    def best(self) -> Fit:
        return _best(self.fits)

    @property
    def coverage(self) -> Literal["kernel", "maps", "nine", "few"]:
        if len(self.leds) in (0, len(self.layout)):
            return "maps" if self.leds else "kernel"
        return "nine" if sorted(self.leds) == nine_leds(self.layout) else "few"

    @cached_property
    def peaks(self) -> np.ndarray:
        return np.array([self.best.of(spot).max() for spot in self.spots])

    @cached_property
    def errors(self) -> np.ndarray:
        """For each spot's core, the RMS residual of the best model and the noise in it, as shares of its peak."""
        residuals = ((spot.values - self.best.offset - self.best.of(spot), spot.core()) for spot in self.spots)
        errors = [(np.sqrt(np.mean(residual[core] ** 2)), noise_of(residual, core)) for residual, core in residuals]
        return np.array(errors) / self.peaks[:, None]

    @property
    def noise(self) -> float:
        return float(np.sqrt(np.mean(self.errors[:, 1] ** 2)))

    @property
    def misfit(self) -> float:
        """What one model for all LEDs gets wrong beyond the noise. Unequal gains act on a third of the peak, RMS."""
        unequal = np.std(self.peaks) / np.mean(self.peaks) / 3
        return math.sqrt(max(np.mean(self.errors[:, 0] ** 2) - self.noise**2, 0) + unequal**2)


def analyse(sources: Sources, layout: Layout, settings: CalibrationSettings, *, edge_lit: bool) -> Analysis:
    camera, files = Camera(sources, settings.variable), sources.maps
    whole = 0, 0, camera.shape[0], camera.shape[1]
    crop = settings.crop or (camera.find_panel(sources.white) if sources.white else whole)
    check_crop(files[0], crop, camera.shape)
    spans = crop[2] - crop[0], crop[3] - crop[1]
    skewed = abs(math.log(spans[0] / spans[1] * layout.width / layout.height)) > _SAME_ASPECT
    step = settings.kernel_step or (1 if len(files) == 1 and skewed and not (settings.crop or sources.white) else None)
    if step and len(files) > 1:
        raise InputError(f"kernel_step is for one kernel, but {files[1]} is a second map.")
    size = (spans[0] * step, spans[1] * step) if step else (layout.height, layout.width)

    view = view_of(crop, size, layout, len(files))
    maps = [camera.light(file, view) for file in track(files, "Reading", len(files), show=settings.progress)]
    check_lit(files, maps)
    rough = [Spot.found_in(values, view.points) for values in maps]
    inmost = np.argsort([np.linalg.norm(spot.centre - np.divide(size, 2)) for spot in rough])[:_FITTED_MAPS]
    fitted = [rough[index] for index in inmost]
    offsets = (0.0, 0.0) if sources.darks else _offset_range(rough)
    fits = {model: fit_model(model, fitted, offsets) for model in track(MODELS, "Fitting", show=settings.progress)}
    spots = [locate(spot, _best(fits)) for spot in rough]

    leds, warnings = [], []
    if not step:
        centres = np.array([_brightest(spot) if edge_lit else spot.centre for spot in spots])
        leds = match_leds(files, centres, layout)
        if not settings.allow_missing:
            check_complete(files, leds, layout)
        warnings = [] if edge_lit else _strays(files, centres, leds, layout)
    if skewed and not step:
        warnings.append("The maps' aspect ratio is not the panel's. If they show more than it, give crop= or white=.")
    if edge_lit:
        warnings.append("The four models are radial, and do not suit edge-lit strings. The strings keep their places.")
    return Analysis(sources, layout, crop, spots, leds, fits, int(inmost[0]), warnings)


def _best(fits: dict[str, Fit]) -> Fit:
    return min(fits.values(), key=lambda fit: fit.criterion)


def _offset_range(spots: list[Spot]) -> tuple[float, float]:
    """Light is never negative, so an offset is at most the level far from the LEDs."""
    levels, margins = [], []
    for spot in spots:
        distances = spot.distances()
        far = spot.values[distances >= np.quantile(distances, 0.95)]
        levels.append(far.mean())
        margins.append(3 * noise_of(spot.values) / math.sqrt(len(far)))
    level, margin = float(np.median(levels)), float(np.median(margins))
    return min(0, level - margin), level + margin


def _brightest(spot: Spot) -> np.ndarray:
    rows, columns = np.nonzero(spot.values >= np.quantile(spot.values, 0.995))
    return np.array([spot.points[0][rows].mean(), spot.points[1][columns].mean()])


def _strays(files: list[Path], centres: np.ndarray, leds: list[int], layout: Layout) -> list[str]:
    shifts = np.abs((centres - layout.positions[leds]) / layout.pitch).max(1)
    return [
        f"{file.name} lies {shift:.0%} of the pitch from where the panel has LED {led}. Check panel= and the crop."
        for file, led, shift in zip(files, leds, shifts, strict=True)
        if shift > 0.25
    ]
