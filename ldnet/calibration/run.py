"""`ldnet calibrate`: the panel file, its figures and the report."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ldnet.base.configs import job_settings, own_settings, path_list
from ldnet.base.files import PathLike, write_json
from ldnet.base.output_folders import RESULTS_VERSION, output_folder
from ldnet.base.progress import note
from ldnet.base.schema import parse
from ldnet.calibration.analysis import Analysis, CalibrationSettings, analyse
from ldnet.calibration.panel_file import FILES, base_files, chosen_lsf, model_keys, write_panel
from ldnet.calibration.report import write_report
from ldnet.calibration.sources import find_sources
from ldnet.display.panel import Panel
from ldnet.display.spec import PanelSpec
from ldnet.panels.build import load_panel, nominal_layout
from ldnet.panels.files import merged, read_spec
from ldnet.panels.lsf_fit import Fit

PRODUCTS = "panel.yaml", FILES, "calibration.json", "report.html"


def calibrate(
    paths: PathLike | Iterable[PathLike],
    panel: Panel | PathLike = "cluster216",
    *,
    out: PathLike | None = None,
    **settings: Any,
) -> Panel:
    """Turn luminance measurements into a panel file, `panel.yaml`, with `calibration.json` and a report beside it.

    Args:
        paths: Luminance maps, or folders of them. docs/calibration.md says what to measure.
        panel: The panel that was measured, as a preset, a file or a built one. Its LSF is replaced.
        out: The folder. None makes a new one in `runs/`.
        **settings: Those of `ldnet calibrate --help`, such as `lsf="schmidt"`.

    Returns:
        The measured panel. Its `folder` is `out`.

    Example:
        >>> import ldnet, numpy
        >>> y, x = numpy.ogrid[-200:201, -200:201]
        >>> numpy.save("spot.npy", numpy.exp(-(x * x + y * y) / (2 * 50.0**2)))
        >>> panel = ldnet.calibrate("spot.npy", "cluster216", out="measured", kernel_step=1, lsf="gaussian")
        >>> round(panel.spec.lsf.sigma)
        50
    """
    values = job_settings("calibrate", settings, also=["panel_changes"])
    own, inputs = own_settings(CalibrationSettings, values), path_list(paths)
    base, folder = read_base(panel, values.get("panel_changes", {}))
    record = {"panel": base.name if isinstance(panel, Panel) else str(panel), "paths": inputs, "out": out and str(out)}
    with output_folder("calibrate", values | record, PRODUCTS) as destination:
        return _calibrate(inputs, base, folder, own, destination)


def read_base(panel: Panel | PathLike, changes: Mapping[str, Any]) -> tuple[PanelSpec, Path]:
    """The panel that was measured, and its folder. Its LSF is about to be replaced, so it may lack one."""
    unknown = {"lsf": {"model": "gaussian", "sigma": 1}, "believed_lsf": None}
    if isinstance(panel, Panel):
        spec, folder = parse(PanelSpec, merged(panel.spec.as_dict(), {**changes, **unknown}), panel.name), panel.folder
    else:
        spec, file = read_spec(panel, {**changes, **unknown})
        folder = file.parent
    return spec.model_copy(update={"leds": spec.leds.model_copy(update={"jitter_per_pitch": 0.0})}), folder


def _calibrate(paths: Sequence[str], base: PanelSpec, folder: Path, settings: CalibrationSettings, out: Path) -> Panel:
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
    for warning in analysis.warnings:
        note(warning)
    return load_panel(out / "panel.yaml")  # a panel that cannot be built fails here, not at its first use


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
