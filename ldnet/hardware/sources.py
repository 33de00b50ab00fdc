"""The Verilog of an export: the package's modules, and the one header that fits them to a design."""

import math
from pathlib import Path

from ldnet.base.files import write_bytes, write_text
from ldnet.hardware.design import MEAN_BITS, Design
from ldnet.hardware.pixel_tables import DEGAMMA_GUARD_BITS
from ldnet.hardware.pwm import SHARE_BITS
from ldnet.hardware.timing import LATENCY

FILE_LIST = "rtl/files.f"
README = "README-hardware.md"
TESTBENCH = "testbench/ldnet_testbench.v"

_HERE = Path(__file__).parent


def write_sources(design: Design, out: Path) -> list[str]:
    """Copy the modules that this design uses and the testbench, and return the names of all files written."""
    used = {"ldnet_condenser": design.ssc, "ldnet_cover": design.ssc, "ldnet_ratio": design.links}
    modules = [f"rtl/{file.name}" for file in sorted((_HERE / "rtl").glob("*.v")) if used.get(file.stem, True)]
    copied = [*modules, TESTBENCH, README]
    for name in copied:
        write_bytes(out / name, (_HERE / name).read_bytes())
    write_text(out / FILE_LIST, "\n".join(modules) + "\n")
    write_text(out / "rtl/ldnet_config.vh", _header(design))
    return [*copied, FILE_LIST, "rtl/ldnet_config.vh"]


def _header(design: Design) -> str:
    """It holds numbers only, never a name that the user chose."""
    lines = ["// Written by ldnet export. The tables depend on these values, so export again to change them."]
    lines += [f"`define LDNET_{name}" for name, part in (("SSC", design.ssc), ("RATIO", design.links)) if part]
    lines += ["", "// Where $readmemh finds the tables", 'localparam TABLES = "tables/";']
    for title, constants in _constants(design).items():
        lines += [
            "",
            f"// {title}",
            *(f"localparam {name.upper()} = {int(value)};" for name, value in constants.items()),
        ]
    return "\n".join(lines) + "\n"


def _constants(design: Design) -> dict[str, dict[str, int]]:
    panel, store, pwm = design.panel, design.store, design.pwm
    assert panel.grid
    sizes = {"height": panel.height, "width": panel.width, "leds": panel.led_count}
    for name, grid in (("led", panel.grid), ("cell", panel.cells), ("sample", design.samples), ("tap", store.taps)):
        sizes |= {f"{name}_rows": grid[0], f"{name}_columns": grid[1]}

    words = {key: value for key, value in design.options if key.endswith("_bits")} | {
        "output_bits": design.output_bits,
        "pwm_bits": pwm.bits,
        "degamma_guard_bits": DEGAMMA_GUARD_BITS,
        "mean_bits": MEAN_BITS,
        "ratio_bits": SHARE_BITS,
        "sample_width": design.sample_width,
        "share_width": design.share_width,
        "led_bits": _address_bits(panel.led_count),
        "cell_bits": _address_bits(math.prod(panel.cells)),
        "point_bits": _address_bits(max(design.samples) + max(panel.cells)),
    }
    work = {
        "full": design.full,
        "lower": pwm.lower,
        "upper": pwm.upper,
        "mean_factor": design.mean_factor,
        "iterations": design.ssc.schedule.depth if design.ssc else 0,
        "ratio_passes": design.ratio_passes,
        "keep_hue": panel.spec.keep_hue,
        "latency": LATENCY,
        "work_cycles": sum(design.cycles().values()),
    }
    tables = {
        "model_columns": store.models["influence"].shape[1],
        "degamma_depth": design.degamma[0].depth,
        "degamma_slope": design.degamma[0].fields[1].bits,
    }
    for table in design.tables:
        if table not in (*design.gamma, design.reciprocal, *design.degamma):
            tables |= {f"{table.name}_depth": table.depth, f"{table.name}_bits": table.width}
            tables |= {f"{table.name}_{field.name}": field.bits for field in table.fields if len(table.fields) > 1}
    return {"Sizes": sizes, "Word lengths": words, "The work": work, "Tables and the widths of their fields": tables}


def _address_bits(count: int) -> int:
    return max(1, (count - 1).bit_length())
