"""The Verilog against the integer model in Verilator, and against the budget in Yosys."""

import gzip

import numpy as np
import pytest

import ldnet
from ldnet.hardware.folder import export_hardware
from ldnet.hardware.model import IntegerPipeline
from ldnet.hardware.simulation import built, play
from ldnet.hardware.synthesis import statistics
from ldnet.hardware.tools import ToolError
from ldnet.hardware.vectors import write_vectors

DRIVER = {"boost": 1.5, "min_duty": 0.02, "neighbour_ratio": [4, 6], "clusters": [[10, 11], [53, 44]], "failed": [22]}


@pytest.fixture(scope="module")
def busy_export(tmp_path_factory, small_panel, colour_curves, patchwork):
    """Every feature at once, with frames from SSC and from the duty port in turn."""
    out, panel = tmp_path_factory.mktemp("busy"), small_panel(driver=DRIVER, keep_hue=True, transfer=colour_curves)
    dimmer, options = ldnet.load_dimmer("ssc", panel, iterations=3), {"pwm_bits": 8, "accumulator_bits": 33}
    section = export_hardware(panel, dimmer, out, options, [], simulate=False, synthesize=False)
    white, rng = np.full((50, 83, 3), 255, np.uint8), np.random.default_rng(0)
    stimuli = [
        (patchwork(0, panel), None),
        (white, rng.integers(0, 256, 54)),
        (0 * white, None),
        (white, None),
        (patchwork(1, panel), np.zeros(54, int)),
        (rng.integers(0, 200, white.shape, np.uint8), None),
    ]
    write_vectors(IntegerPipeline(panel, dimmer, options), stimuli, out)
    return out, section


@pytest.fixture(scope="module")
def simulator(busy_export):
    with built(busy_export[0]) as folder:
        yield folder


def test_ssc_and_the_port_agree_with_the_model_over_consecutive_frames(busy_export, simulator):
    result = play(simulator)
    assert result["frames"] == 8
    assert 0.5 < result["work_cycles"] / busy_export[1]["budget"]["work_cycles"] <= 1


def test_one_wrong_bit_in_a_pixel_fails(simulator):
    file = simulator / "vectors/pixels_out.bin"
    right = file.read_bytes()
    file.write_bytes(right[:-1] + bytes([right[-1] ^ 1]))
    with pytest.raises(ToolError, match=f"frame 7, pixel {50 * 83 - 1}"):
        play(simulator)
    file.write_bytes(right)


def test_one_wrong_duty_fails(simulator):
    file = simulator / "vectors/frames.txt"
    right = file.read_text()
    others, last = right.rsplit(maxsplit=1)
    file.write_text(f"{others} {int(last) ^ 1}\n")
    with pytest.raises(ToolError, match="frame 7, LED 53"):
        play(simulator)
    file.write_text(right)


def test_yosys_finds_the_memories_of_the_budget_and_no_latch(busy_export):
    (written,) = statistics(busy_export[0], "proc -norom; check -assert")
    assert written["design"]["num_memory_bits"] == sum(busy_export[1]["budget"]["memory_bits"].values())
    assert not [cell for cell in written["design"]["num_cells_by_type"] if "latch" in cell]


def test_a_port_only_design_with_other_word_lengths(tmp_path, patchwork):
    panel = ldnet.load_panel("jo2020", height_px=30, width_px=47, leds={"rows": 4, "columns": 8}, cells=[8, 16])
    options = {"output_bits": 8, "pwm_bits": 9, "duty_bits": 9, "sample_bits": 12, "light_bits": 12, "weight_bits": 5}
    frames = [patchwork(seed, panel) for seed in range(3)]
    out = tmp_path / "a folder (é)"
    section = export_hardware(
        panel, ldnet.load_dimmer("max", panel), out, options, frames, simulate=True, synthesize=False
    )
    assert section["simulation"]["work_cycles"] == section["budget"]["work_cycles"]
    assert gzip.decompress((out / "vectors/pixels_in.bin.gz").read_bytes()) == np.stack(frames + frames[:2]).tobytes()
