"""Where a panel file puts its LEDs, and which pixels it shows."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ldnet.base.errors import InputError
from ldnet.base.limits import MAX_LEDS
from ldnet.display.grids import centres
from ldnet.display.layout import Layout
from ldnet.display.spec import PanelSpec
from ldnet.io.images import as_codes, fit_frame, read_frame
from ldnet.io.text import read_columns
from ldnet.panels.files import beside

ELLIPSE = "ellipse"


def active_area(spec: PanelSpec, folder: Path) -> np.ndarray | None:
    """(H, W) bool: the pixels whose centre lies in the ellipse, or where the mask is more white than black."""
    if spec.active_area is None:
        return None
    if spec.active_area == ELLIPSE:
        return np.hypot(centres(2, spec.height_px)[:, None] - 1, centres(2, spec.width_px) - 1) <= 1
    file = beside(folder, spec.active_area)
    if not file.suffix and not file.exists():
        raise InputError(f"active_area must be '{ELLIPSE}' or a mask image, not '{spec.active_area}'.")
    mask = as_codes(read_frame(file)).max(2, keepdims=True)
    if not mask.any():
        raise InputError(f"{file}: is black or transparent everywhere. Paint the visible pixels white.")
    white = np.where(mask > mask.max() / 2, 255, 0).astype(np.uint8).repeat(3, 2)
    visible = fit_frame(white, spec.height_px, spec.width_px, "stretch")[..., 0] > 127
    if not visible.any():
        raise InputError(f"{file}: leaves no pixel of the panel visible.")
    return visible


def nominal_layout(spec: PanelSpec, folder: Path) -> Layout:
    layout, absent = _places(spec, folder), tuple(sorted(set(spec.leds.absent)))
    if absent and absent[-1] >= len(layout):
        raise InputError(f"leds.absent: there is no place {absent[-1]}; they are numbered 0 to {len(layout) - 1}.")
    if len(absent) == len(layout):
        raise InputError("leds.absent: leaves no LED.")
    return replace(layout, absent=absent)


def _places(spec: PanelSpec, folder: Path) -> Layout:
    leds, size = spec.leds, (spec.height_px, spec.width_px)
    if leds.file is None:
        assert leds.grid
        return Layout.on_grid(*size, leds.grid, leds.edge)
    file = beside(folder, leds.file)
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
