"""Memory bits and clocks a frame, to set beside Table 7.1 of Schmidt (2022)."""

import math
from typing import Any

from ldnet.hardware.design import Design
from ldnet.hardware.timing import LATENCY


def memory_bits(design: Design) -> dict[str, int]:
    """Every ROM and RAM of the Verilog, with both halves of those that are double-buffered."""
    panel = design.panel
    rams = {
        "condenser_ram": 2 * math.prod(panel.cells) * 8 if design.ssc else 0,
        "sample_ram": 2 * math.prod(design.samples) * design.sample_width,
        "duty_ram": panel.led_count * design.options.duty_bits,
        "port_ram": panel.led_count * design.pwm.bits,
        "pwm_ram": 2 * panel.led_count * design.pwm.bits,
    }
    return {table.name: table.depth * table.width for table in design.tables} | rams


def budget(design: Design) -> dict[str, Any]:
    """The clocks are the most that any frame can take."""
    options, bits, cycles = design.options, memory_bits(design), design.cycles()
    return {
        "memory_bits": bits,
        "memory_kbit": sum(bits.values()) / 1000,
        "cycles": cycles,
        "work_cycles": sum(cycles.values()),
        "work_ms": round(sum(cycles.values()) / options.clock_mhz / 1000, 3),
        "frame_cycles": options.frame_cycles,
        "pixel_latency_cycles": LATENCY,
        "pwm_hz": round(options.clock_mhz * 1e6 / design.panel.led_count / (2**design.pwm.bits - 1), 1),
    }
