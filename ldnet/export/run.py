"""`ldnet export`: ONNX, the hardware folder and the PQ tables, under one manifest."""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ldnet import __version__
from ldnet.base.errors import InputError
from ldnet.base.files import write_json
from ldnet.base.progress import note
from ldnet.base.schema import Section
from ldnet.data.images import as_codes
from ldnet.dimmers.base import Dimmer
from ldnet.dimmers.learned import Learned
from ldnet.dimmers.ssc.dimmer import Ssc
from ldnet.export import onnx_files
from ldnet.export.hardware.folder import PRODUCTS as HARDWARE_PRODUCTS
from ldnet.export.hardware.folder import check_hardware, export_hardware
from ldnet.export.pq_tables import PRODUCTS as PQ_PRODUCTS
from ldnet.export.pq_tables import check_pq_tables, export_pq_tables

MANIFEST, MANIFEST_VERSION = "manifest.json", 1
PRODUCTS = MANIFEST, *onnx_files.PRODUCTS, *HARDWARE_PRODUCTS, *PQ_PRODUCTS

_VECTOR_FRAMES = 3

Wish = bool | Literal["auto"]


class ExportSettings(Section):
    onnx: Wish
    int8: bool
    tables: Wish
    simulate: bool
    synthesize: bool
    hardware: dict[str, Any]
    pq_tables: bool
    pq: dict[str, Any]


def plan(dimmer: Dimmer, settings: ExportSettings) -> tuple[bool, bool, list[str]]:
    """Whether ONNX and the hardware folder get written, and why `auto` leaves one out. Refuses before any work."""
    left_out = []

    def possible(wish: Wish, check: Callable[[], None]) -> bool:
        try:
            if wish:
                check()
        except InputError as error:
            if wish != "auto":
                raise
            left_out.append(str(error))
            return False
        return bool(wish)

    def check_onnx() -> None:
        if not isinstance(dimmer, Learned):
            raise InputError(f"only ldnet and cnn export to ONNX, not '{dimmer.name}'.")
        onnx_files.check_exportable(dimmer)

    check_pq_tables(settings.pq)
    insists = bool(settings.hardware) or settings.simulate or settings.synthesize
    onnx = possible((settings.onnx == "auto" and isinstance(dimmer, Learned)) or settings.onnx is True, check_onnx)
    if not isinstance(dimmer, Learned | Ssc) and settings.tables == "auto" and not insists and not settings.pq_tables:
        raise InputError(f"there is no export of '{dimmer.name}'. Use ldnet, cnn or ssc, or else tables=true.")
    tables = possible(insists or settings.tables, lambda: check_hardware(dimmer.panel, dimmer, settings.hardware))
    if not (onnx or tables or settings.pq_tables):
        raise InputError(left_out[0] if left_out else "these settings leave nothing to export.")
    return onnx, tables, left_out


def export(
    dimmer: Dimmer, frames: Callable[[], Iterable[np.ndarray]], settings: ExportSettings, out: Path
) -> dict[str, Any]:
    """`frames` gives the images that check the graphs; the first few also become the hardware's test vectors."""
    onnx, tables, left_out = plan(dimmer, settings)
    manifest: dict[str, Any] = {
        "version": MANIFEST_VERSION,
        "ldnet": __version__,
        "panel": dimmer.panel.spec.as_dict(),
        "method": dimmer.name,
        "options": dimmer.described(),
        "left_out": left_out,
    }
    for reason in left_out:
        note(f"No tables or Verilog: {reason}")
    if settings.pq_tables or settings.pq:
        manifest["pq_tables"] = export_pq_tables(out, settings.pq)
    if onnx:
        assert isinstance(dimmer, Learned)
        manifest["onnx"] = onnx_files.export_onnx(dimmer, out, frames(), int8=settings.int8)
    if tables:
        vectors = [as_codes(frame) for frame in islice(frames(), _VECTOR_FRAMES)]
        checks = {"simulate": settings.simulate, "synthesize": settings.synthesize}
        manifest["hardware"] = export_hardware(dimmer.panel, dimmer, out, settings.hardware, vectors, **checks)
    write_json(out / MANIFEST, manifest)
    return manifest
