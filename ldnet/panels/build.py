"""Panel files: a YAML file, and the measurements that it points to."""

import glob
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import torch

from ldnet.base.errors import InputError
from ldnet.base.files import PathLike
from ldnet.base.limits import MAX_LEDS, MAX_SAMPLE_POINTS
from ldnet.base.schema import parse
from ldnet.display import lsf, optics, transfer
from ldnet.display.grids import Points, centres
from ldnet.display.layout import Layout
from ldnet.display.panel import Panel
from ldnet.display.spec import CurveSpec, LsfSpec, PanelSpec
from ldnet.display.spread import Spread
from ldnet.io.folders import natural_key
from ldnet.io.luminance import read_luminance
from ldnet.io.text import read_columns
from ldnet.panels.files import merged, read_spec

_CELL_PX = 28


def load_panel(panel: PathLike, **changes: Any) -> Panel:
    """Build the model of a panel.

    Args:
        panel: A preset, as `ldnet list` shows them, or the path of a panel file.
        **changes: They replace the file's keys, as in `driver={"failed": [107]}`. docs/panels.md explains each.

    Example:
        >>> import ldnet
        >>> panel = ldnet.load_panel("cluster216", leakage=0.002)
        >>> panel.width, panel.height, panel.led_count
        (1920, 720, 216)
    """
    spec, file = read_spec(panel, changes)
    try:
        return build_panel(spec, file.parent)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def as_panel(panel: Panel | PathLike, changes: Mapping[str, Any] | None = None) -> Panel:
    """A panel that a job was given built, or by its name or file."""
    if isinstance(panel, Panel):
        return vary_panel(panel, changes) if changes else panel
    if not isinstance(panel, str | os.PathLike):
        raise InputError(f"panel must be a preset, a file or a result of ldnet.load_panel, not {type(panel).__name__}.")
    return load_panel(panel, **changes or {})


def panel_settings(given: Panel | PathLike, panel: Panel) -> dict[str, Any]:
    """What a job's saved settings say of its panel."""
    return {
        "panel": panel.name if isinstance(given, Panel) else os.fspath(given),
        "resolved_panel": panel.spec.as_dict(),
    }


def vary_panel(panel: Panel, changes: Mapping[str, Any]) -> Panel:
    """A panel like this one with some keys of its file replaced; None removes a key."""
    return build_panel(parse(PanelSpec, merged(panel.spec.as_dict(), changes), f"panel '{panel.name}'"), panel.folder)


def build_panel(spec: PanelSpec, folder: Path) -> Panel:
    """`folder` is where the spec's relative paths start."""
    nominal = nominal_layout(spec, folder)
    cells = spec.cells or _default_cells(nominal)
    counts = spec.sample_points or (2 * cells[0] + 1, 2 * cells[1] + 1)
    if counts[0] * counts[1] > MAX_SAMPLE_POINTS:
        raise InputError(f"{counts[0]}×{counts[1]} sample points is past the limit of {MAX_SAMPLE_POINTS:,}.")
    points = np.linspace(0, spec.height_px, counts[0]), np.linspace(0, spec.width_px, counts[1])

    jitter = spec.leds.jitter_per_pitch
    if jitter and spec.lsf.model in ("zone_filter", "nine", "maps"):
        raise InputError(f"leds.jitter_per_pitch cannot move LEDs whose LSF is '{spec.lsf.model}'.")
    layout = nominal.jittered(jitter, spec.leds.seed) if jitter else nominal
    spread = believed = _spread(spec.lsf, spec, layout, points, folder)
    if spec.believed_lsf or jitter:
        believed = _spread(spec.believed_lsf or spec.lsf, spec, nominal, points, folder)
    if spec.estimate != "exact":
        believed = (
            optics.blur_mask(nominal) if spec.estimate == "blur_mask" else optics.nine_models_of(nominal, believed)
        )

    return Panel(
        spec,
        layout,
        spread,
        believed=believed,
        cells=cells,
        transfer=_curve(spec.transfer, spec, folder),
        lc_response=_curve(spec.lc_response or spec.transfer, spec, folder),
        leakage=_leakage(spec, folder),
        folder=folder,
    )


def nominal_layout(spec: PanelSpec, folder: Path) -> Layout:
    leds, size = spec.leds, (spec.height_px, spec.width_px)
    if leds.file is None:
        assert leds.grid
        return Layout.on_grid(*size, leds.grid, leds.edge)
    file = _beside(folder, leds.file)
    positions = read_columns(file, ["y", "x"])
    positions = (
        positions / (spec.pixel_pitch_mm or 1) if leds.unit == "mm" else positions + 0.5 * (leds.unit == "px_index")
    )
    if len(positions) > MAX_LEDS:
        raise InputError(f"{file}: {len(positions):,} LEDs is past the limit of {MAX_LEDS:,}.")
    if leds.grid and len(positions) != math.prod(leds.grid):
        raise InputError(f"{file}: lists {len(positions)} LEDs, but the grid has {math.prod(leds.grid)}.")
    if len(np.unique(positions.round(3), axis=0)) < len(positions):
        raise InputError(f"{file}: lists the same position twice.")
    if (outside := (np.abs(positions / size - 0.5) > 0.6).any(1)).any():
        y, x = positions[outside.argmax()]
        raise InputError(
            f"{file}: LED {outside.argmax()} at y={y:g}, x={x:g} px lies far outside the panel's "
            f"{size[0]}×{size[1]} pixels. Check 'leds.unit' and the columns."
        )
    if leds.grid and not all((np.diff(positions[:, axis].reshape(leds.grid), axis=axis) > 0).all() for axis in (0, 1)):
        raise InputError(f"{file}: on a grid the LEDs must be listed row by row, from the top left.")
    return Layout(*size, positions, leds.grid)


def _default_cells(layout: Layout) -> tuple[int, int]:
    """At least two cells a zone, and about `_CELL_PX` pixels a cell."""
    down, across = (
        min(length, max(1, round(length / pitch)) * max(2, round(pitch / _CELL_PX)))
        for length, pitch in zip((layout.height, layout.width), layout.pitch, strict=True)
    )
    return down, across


def _spread(light: LsfSpec, spec: PanelSpec, layout: Layout, points: Points, folder: Path) -> Spread:
    if light.model == "zone_filter":
        assert light.sigma and light.taps
        return optics.zone_filter(layout, light.sigma, light.taps)
    if light.files is not None:
        files = _expand(folder, light.files)
        expected = 9 if light.model == "nine" else len(layout)
        if len(files) != expected:
            raise InputError(f"lsf.files names {len(files)} maps, but the model '{light.model}' needs {expected}.")
        maps = (_panel_map(file, spec, light.variable) for file in files)
        return (
            optics.from_maps(points, maps)
            if light.model == "maps"
            else optics.from_nine_models(layout, points, list(maps))
        )

    pixels = 1 / (spec.pixel_pitch_mm or 1) if light.unit == "mm" else 1.0
    unit = layout.pitch if light.unit == "pitch" else (pixels, pixels)
    if light.file:
        values = _light_map(_beside(folder, light.file), light.variable)
        centre = light.centre or ((values.shape[0] - 1) / 2, (values.shape[1] - 1) / 2)
        kernel = lsf.measured(values, centre, (light.step * unit[0], light.step * unit[1]))
    elif light.model == "light_guide":
        assert light.sigma and light.decay
        if spec.leds.edge is None:
            raise InputError("the model 'light_guide' needs edge-lit LEDs: give 'leds.edge' and 'leds.strings'.")
        runs_down = spec.leds.edge.startswith(("top", "bottom"))
        depth, aside = unit if runs_down else unit[::-1]
        kernel = lsf.light_guide(light.sigma * aside, light.widening or 0, light.decay * depth, runs_down=runs_down)
    else:
        kernel = lsf.radial(light, unit)
    return optics.from_kernel(layout, points, kernel)


def _curve(curve: CurveSpec, spec: PanelSpec, folder: Path) -> transfer.Transfer:
    if curve.file:
        return _measured_curve(_beside(folder, curve.file), curve.holds)
    if curve.curve == "pq":
        assert spec.peak_nits
        return transfer.PerceptualQuantiser(spec.peak_nits)
    return transfer.Gamma(curve.gamma) if curve.gamma and curve.gamma != 1 else transfer.Transfer()


def _measured_curve(file: Path, holds: str) -> transfer.Measured:
    """A text table has the columns code, r, g, b. An array has one row per channel over evenly spaced codes."""
    if file.suffix.lower() in (".mat", ".npy"):
        values = read_luminance(file).astype(float)
        values = values if len(values) in (1, 3) else values.T
        if len(values) not in (1, 3):
            raise InputError(f"{file}: must hold one curve or three, not an array of {values.shape}.")
        codes, values = np.arange(values.shape[1]), np.broadcast_to(values, (3, values.shape[1]))
    else:
        table = read_columns(file, ["code", "r", "g", "b"])
        codes, *_ = table = table[table[:, 0].argsort()].T
        values = table[1:]
    if len(codes) < 3 or codes[0] != 0 or not (np.diff(codes) > 0).all():
        raise InputError(f"{file}: needs at least three different codes, from 0 to the highest.")
    signals = codes / codes[-1]
    lights = signals ** values.clip(0.1, None) if holds == "gamma" else values - values[:, :1]  # black is leakage
    if not (lights[:, -1] > 0).all() or (np.maximum.accumulate(lights, 1) - lights > 0.02 * lights[:, -1:]).any():
        raise InputError(f"{file}: the light must rise with the code in every channel.")
    return transfer.Measured(signals, lights.clip(0, None) / lights[:, -1:])


def _leakage(spec: PanelSpec, folder: Path) -> torch.Tensor:
    if spec.leakage_file is None:
        return torch.tensor(spec.leakage)
    file = _beside(folder, spec.leakage_file)
    values = read_luminance(file)
    if values.min() < 0 or values.max() >= 1:
        raise InputError(f"{file}: leakage is black over white luminance, so it must lie in [0, 1).")
    size = spec.height_px, spec.width_px
    return torch.nn.functional.interpolate(torch.tensor(values)[None, None].float(), size, mode="bilinear")[0, 0]


def _light_map(file: Path, variable: str | None) -> np.ndarray:
    values = read_luminance(file, variable).astype(float).clip(0, None)
    if not values.any():
        raise InputError(f"{file}: is dark everywhere.")
    return values


def _panel_map(file: Path, spec: PanelSpec, variable: str | None) -> optics.Map:
    """A map of any resolution that covers the panel edge to edge."""
    values = _light_map(file, variable)
    return values, (centres(spec.height_px, values.shape[0]), centres(spec.width_px, values.shape[1]))


def _beside(folder: Path, name: str) -> Path:
    return folder / name.replace("\\", "/")


def _expand(folder: Path, names: list[str]) -> list[Path]:
    """Only `*` in the last part is a wildcard, so that brackets in a name stay text."""
    files = []
    for name in names:
        path = _beside(folder, name)
        pattern = "*".join(map(glob.escape, path.name.split("*")))
        files += sorted(path.parent.glob(pattern), key=natural_key) if "*" in path.name else [path]
    return files
