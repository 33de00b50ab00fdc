"""The exported Verilog against the exported vectors, in Verilator."""

import gzip
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ldnet.hardware.sources import FILE_LIST, TESTBENCH
from ldnet.hardware.tools import VERILATOR, ToolError, run, scratch_copy
from ldnet.hardware.vectors import PIXELS_IN, PIXELS_OUT

# Registers and memories start with random bits, as they may on a chip.
_RANDOM_START = ["+verilator+rand+reset+2", "+verilator+seed+1"]


def simulate_export(export: Path) -> dict[str, Any]:
    """Raises `ToolError` on any mismatch."""
    with built(export) as folder:
        return play(folder)


@contextmanager
def built(export: Path) -> Iterator[Path]:
    """A scratch copy of the export with its testbench compiled and its vectors unpacked."""
    with scratch_copy(export, "rtl", "testbench", "tables", "vectors") as folder:
        sources = ["-Irtl", "-f", FILE_LIST, TESTBENCH, "--top-module", "ldnet_testbench"]
        lint = ["--default-language", "1364-2005", "-Wno-WIDTH", "-Wno-ASCRANGE", "-Wno-UNSIGNED", "-Wno-CMPCONST"]
        build = ["--binary", "-o", "testbench", "-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O1 VM_PARALLEL_BUILDS=0"]
        run("Verilator", [*VERILATOR, *sources, *lint, *build], folder)
        for name in (PIXELS_IN, PIXELS_OUT):
            with gzip.open(folder / name) as packed, (folder / name).with_suffix("").open("wb") as plain:
                shutil.copyfileobj(packed, plain)
        yield folder


def play(folder: Path) -> dict[str, Any]:
    output = run("The simulation", [str(folder / "obj_dir/testbench"), *_RANDOM_START], folder)
    verdict = re.search(r"^PASS: (\d+) frames, longest work (\d+) clocks$", output, re.MULTILINE)
    if verdict is None:
        raise ToolError(f"the Verilog and the integer model disagree:\n{output[-3000:]}")
    return {"simulator": "Verilator", "bit_exact": True, "frames": int(verdict[1]), "work_cycles": int(verdict[2])}
