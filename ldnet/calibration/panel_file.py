"""Writing the calibrated panel, with every file that it needs in a folder beside it."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from ldnet.base.errors import InputError
from ldnet.base.files import atomic, existing_file, write_bytes
from ldnet.base.tables import write_csv
from ldnet.base.yaml_files import write_yaml
from ldnet.calibration.analysis import Analysis
from ldnet.calibration.exposure import noise_of
from ldnet.display.grids import centres
from ldnet.display.lsf import sample_map
from ldnet.display.spec import PanelSpec
from ldnet.panels.lsf_fit import Fit, Spot

FILES = "panel-files"

_IN_PLACE_PX = 0.25  # LEDs this close to their places stay there, which keeps a grid's fast path
_FILE_KEYS = ("leds", "file"), ("transfer", "file"), ("lc_response", "file"), (None, "leakage_file")


def base_files(base: PanelSpec, folder: Path) -> dict[tuple[str | None, str], Path]:
    """The files that a panel names outside its LSF, by section and key."""
    names = {(part, key): getattr(getattr(base, part) if part else base, key, None) for part, key in _FILE_KEYS}
    return {place: existing_file(folder / name.replace("\\", "/")) for place, name in names.items() if name}


def chosen_lsf(analysis: Analysis, wanted: str) -> str:
    """`auto` takes whichever is nearer the truth: the maps are off by their noise, and the model by its misfit."""
    if wanted == "measured" and analysis.coverage == "few":
        raise InputError("lsf=measured needs a map of every LED, of the top left 3×3, or one kernel.")
    if wanted == "auto":
        measured = analysis.coverage != "few" and analysis.misfit > analysis.noise
        return "measured" if measured else analysis.best.spec.model
    return wanted


def model_keys(fit: Fit) -> dict[str, Any]:
    def rounded(value: Any) -> Any:
        return [rounded(each) for each in value] if isinstance(value, list) else float(f"{value:.5g}")

    keys = fit.spec.model_dump(exclude_defaults=True, exclude={"model"})
    return {"model": fit.spec.model} | {key: rounded(value) for key, value in keys.items()}


def write_panel(analysis: Analysis, lsf: str, base: PanelSpec, folder: Path, out: Path) -> None:
    """`base` with the measured LSF and LED positions. Its relative paths start at `folder`."""
    values: dict[str, Any] = base.as_dict() | {
        "name": f"{base.name}-calibrated",
        "source": f"ldnet calibrate, from {len(analysis.spots)} luminance map(s)",
        "assumed": [key for key in base.assumed if key.partition(".")[0] != "lsf"],
        "lsf": _write_maps(analysis, out) if lsf == "measured" else model_keys(analysis.fits[lsf]),
    }
    for (part, key), file in base_files(base, folder).items():
        name = f"{FILES}/{part or 'leakage'}{file.suffix}"
        write_bytes(out / name, file.read_bytes())
        (values[part] if part else values)[key] = name
    positions = analysis.layout.positions.copy()
    if analysis.leds and not base.leds.edge:
        positions[analysis.leds] = [spot.centre for spot in analysis.spots]
    if np.abs(positions - analysis.layout.positions).max() > _IN_PLACE_PX:
        values["leds"] |= {"file": f"{FILES}/centres.csv", "unit": "px"}
        write_csv(out / values["leds"]["file"], [{"y": y, "x": x} for y, x in positions.round(3).tolist()])
    write_yaml(out / "panel.yaml", values)


def _write_maps(analysis: Analysis, out: Path) -> dict[str, Any]:
    first = analysis.spots[0]
    if analysis.coverage == "kernel":
        step = float(max(axis[1] - axis[0] for axis in first.points))
        ys, xs = (np.arange(axis[0], axis[-1] + step / 2, step) for axis in first.points)
        centre = ((first.centre - (ys[0], xs[0])) / step).round(3).tolist()
        name = _save(out, "kernel", first, analysis.best, ys, xs)
        return {"model": "kernel", "file": name, "centre": centre, "step": step}
    ys, xs = centres(analysis.layout.height, len(first.points[0])), centres(analysis.layout.width, len(first.points[1]))
    ordered = sorted(zip(analysis.leds, analysis.spots, strict=True), key=lambda pair: pair[0])
    names = [_save(out, f"led_{led}", spot, analysis.best, ys, xs) for led, spot in ordered]
    return {"model": analysis.coverage, "files": names}


def _save(out: Path, stem: str, spot: Spot, fit: Fit, ys: np.ndarray, xs: np.ndarray) -> str:
    name = f"{FILES}/{stem}.npy"
    with atomic(out / name) as partial:
        np.save(partial, sample_map(_denoised(spot, fit), spot.points, ys[:, None], xs).astype(np.float32))
    return name


def _denoised(spot: Spot, fit: Fit) -> np.ndarray:
    """The map where it stands above its noise; elsewhere the model, and what the smoothed map clearly adds to it.

    Noise cut off at zero would otherwise add up, over all LEDs, to a haze.
    """
    light, model = spot.values - fit.offset, fit.of(spot)
    noise = noise_of(light - model)
    sigmas = [max(1, spot.width / 6 / (axis[1] - axis[0])) for axis in spot.points]
    detail = gaussian_filter(light - model, sigmas)
    clear = np.abs(detail) > 3 * noise / np.sqrt(4 * np.pi * sigmas[0] * sigmas[1])
    return np.where(model + detail > 5 * noise, light, model + detail * clear).clip(0)
