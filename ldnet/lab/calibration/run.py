"""`ldnet calibrate`: the panel file, its figures and the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ldnet.base.files import write_json
from ldnet.base.runs import RESULTS_VERSION
from ldnet.data.panel_specs import read_spec
from ldnet.data.panels import load_panel, nominal_layout
from ldnet.display.spec import PanelSpec
from ldnet.lab.calibration.analysis import Analysis, CalibrationSettings, analyse
from ldnet.lab.calibration.panel_file import FILES, base_files, chosen_lsf, model_keys, write_panel
from ldnet.lab.calibration.report import write_report
from ldnet.lab.calibration.sources import find_sources
from ldnet.lab.fitting import Fit

PRODUCTS = "panel.yaml", FILES, "calibration.json", "report.html"


def read_base(panel: str, changes: Mapping[str, Any]) -> tuple[PanelSpec, Path]:
    """The panel that was measured, and its folder. Its LSF is about to be replaced, so it may lack one."""
    unknown = {"lsf": {"model": "gaussian", "sigma": 1}, "believed_lsf": None}
    spec, file = read_spec(panel, {**changes, **unknown})
    return spec.model_copy(update={"leds": spec.leds.model_copy(update={"jitter_per_pitch": 0.0})}), file.parent


def calibrate(
    paths: Sequence[str], base: PanelSpec, folder: Path, settings: CalibrationSettings, out: Path
) -> dict[str, Any]:
    sources = find_sources(paths, settings.dark, settings.white, base_files(base, folder).values())
    analysis = analyse(sources, nominal_layout(base, folder), settings, edge_lit=bool(base.leds.edge))
    lsf, best = chosen_lsf(analysis, settings.lsf), analysis.best
    figures = {
        "version": RESULTS_VERSION,
        "panel": base.name,
        "coverage": analysis.coverage,
        "lsf": lsf,
        "best_model": best.spec.model,
        "fwhm_px": best.fwhm,
        "fwhm_per_pitch": best.fwhm / analysis.layout.pitch[1],
        "crop": list(analysis.crop),
        "offset": best.offset,
        "noise": analysis.noise,
        "misfit": analysis.misfit,
        "fits": {name: _fit_figures(analysis, fit) for name, fit in analysis.fits.items()},
        "leds": [_led_figures(analysis, index) for index in np.argsort(analysis.leds).tolist()],
        "warnings": analysis.warnings,
    }
    write_json(out / "calibration.json", figures)
    write_report(analysis, figures, out / "report.html")
    write_panel(analysis, lsf, base, folder, out)
    load_panel(out / "panel.yaml")  # a panel that cannot be built fails here, not at its first use
    return figures


def _fit_figures(analysis: Analysis, fit: Fit) -> dict[str, Any]:
    spot = analysis.spots[analysis.central]
    model = fit.of(spot)
    return {
        "lsf": model_keys(fit),
        "fwhm_px": fit.fwhm,
        "fwhm_down_px": fit.fwhm * fit.spec.aspect,
        "rms_error": fit.error,
        "max_error": float(np.abs(spot.values - fit.offset - model).max() / analysis.peaks[analysis.central]),
        "light_share": float(model.sum() / (spot.values - analysis.best.offset).sum()),
    }


def _led_figures(analysis: Analysis, index: int) -> dict[str, Any]:
    spot, led = analysis.spots[index], analysis.leds[index]
    return {
        "led": led,
        "file": analysis.sources.maps[index].name,
        "y": float(spot.centre[0]),
        "x": float(spot.centre[1]),
        "shift_px": float(np.linalg.norm(spot.centre - analysis.layout.positions[led])),
        "fwhm_px": spot.width,
        "gain": float(analysis.peaks[index] / np.median(analysis.peaks)),
        "rms_error": float(analysis.errors[index, 0]),
    }
