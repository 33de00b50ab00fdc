"""The clocks that the Verilog's state machines take. The testbench holds them to these counts exactly."""

LATENCY = 18
"""From a pixel's entry to its exit. The rise of vsync must keep this far from any pixel."""

_GATHER = 6  # from the last tap to the sums


def pixel_cycles(pixels: int) -> int:
    return pixels + 2 * LATENCY


def duty_cycles(leds: int) -> int:
    """Loading the duties, and rounding them to PWM codes, with the start of the work."""
    return 2 * (3 * leds + 2) + 1


def sample_cycles(points: int, taps: int) -> int:
    return points * (taps + _GATHER + 3) + 2


def cover_cycles(iterations: int, visits: int, taps: int, tried: int, divided: int, duty_bits: int) -> int:
    """A cell tries its LEDs in turn. Each goes to full, but for the last, whose rise takes a serial division."""
    return 2 * iterations + visits * (taps + _GATHER + 4) + 5 * tried + (duty_bits + 1) * divided


def ratio_cycles(links: int) -> int:
    return 5 * links + 2
