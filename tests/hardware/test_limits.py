"""The budget against the thesis, and what is refused."""

import numpy as np
import pytest

import ldnet
from ldnet.hardware.budget import budget
from ldnet.hardware.design import Design
from ldnet.hardware.folder import check_hardware, export_hardware


@pytest.mark.parametrize("method", ["ssc", "ldnet_lite"])
def test_cluster216_fits_the_memory_of_the_thesis_and_a_frame_at_100_mhz(method):
    panel = ldnet.load_panel("cluster216")
    design = Design(panel, ldnet.load_dimmer(method, panel, floor=0.8), {})
    figures = budget(design)
    assert design.store.taps == (7, 7) and not design.warnings
    assert figures["memory_kbit"] - figures["weight_kbit"] <= 1064  # Table 7.1
    assert figures["work_cycles"] <= figures["frame_cycles"] == 1_666_666


def test_slow_pwm_and_a_clock_above_the_default_are_warned_of(small_panel):
    def warnings(options, **changes):
        panel = small_panel(**changes)
        return " ".join(Design(panel, ldnet.load_dimmer("max", panel), options).warnings)

    assert warnings({}) == ""
    assert "run at 28 Hz, which flickers" in warnings({"pwm_bits": 16})  # 100 MHz / 54 LEDs / 65,535 steps
    assert warnings({"pwm_bits": 16}, wiring={"chains": 2}) == ""
    assert "runs at 76 Hz, which flickers" in warnings({"spi_mhz": 5}, wiring={"chains": 2})  # 5 MHz / 65,536
    assert "needs 125 MHz" in warnings({}, height_px=1080, width_px=1920)


@pytest.mark.parametrize(
    ("changes", "ssc", "options", "reason"),
    [
        ({}, {}, {"accumulator_bits": 32}, "would overflow.*need 33"),
        ({"driver": {"boost": 8}}, {}, {"accumulator_bits": 35}, "would overflow.*need 36"),
        ({"driver": {"global_factor": 5e-4}}, {}, {"influence_bits": 20}, "would overflow 30 bits"),
        ({}, {}, {"duty_bits": 10}, "12 bits would overflow duty_bits=10"),
        ({}, {}, {"light_bits": 12}, "at least 'sample_bits'"),
        ({}, {}, {"light_bits": 40}, "light_bits must be less than or equal to 24"),
        ({}, {}, {"ouput_bits": 8}, "Did you mean 'output_bits'"),
        ({}, {}, {"clock_mhz": 3}, "work can take .* has 50,000"),
        ({"wiring": {"chip": "shift_register", "bits": 8}}, {}, {}, "12 bits would overflow the 8 of wiring.bits"),
        ({"wiring": {"chains": 1}}, {}, {"spi_mhz": 0.1}, "sending the duties takes"),
        ({}, {"floor": 0.8}, {"duty_bits": 14}, "duty words of 16 bits"),
        ({}, {"mask": np.ones((50, 83)), "max_power": 0.5}, {}, "mask's regions need a power of 0.9"),
        ({}, {}, {"clock_mhz": 0.2}, "one pixel a clock"),
        ({}, {}, {"reach": 1}, "beyond reach=1"),
        ({}, {}, {"influence_bits": 6, "lsf_tolerance": 0.01}, "no LSF store"),
        ({"lc_bits": 8}, {}, {"output_bits": 10}, "contradicts the panel's lc_bits=8"),
        ({"driver": {"pwm_bits": 8}}, {}, {"pwm_bits": 10}, "contradicts"),
        ({"driver": {"min_duty": 0.5, "max_duty": 0.6}}, {}, {"pwm_bits": 2}, "leaves no step"),
        ({"transfer": {"curve": "pq"}, "peak_nits": 1000}, {}, {}, "PQ curve"),
        ({"driver": {"failed": [3]}}, {"compensate_failed": False}, {}, "compensate_failed"),
        ({}, {"condenser": "mean", "corner_strength": 0.5}, {}, "no condenser=mean, corner_strength"),
        ({}, {"temporal": True}, {}, "instant_rise=true"),
    ],
)
def test_refusals_give_the_reason_and_write_nothing(tmp_path, small_panel, changes, ssc, options, reason):
    panel = small_panel(**changes)
    dimmer = ldnet.load_dimmer("ssc", panel, **ssc)
    with pytest.raises(ldnet.InputError, match=reason):
        export_hardware(panel, dimmer, tmp_path, options, [], simulate=False, synthesize=False)
    assert not list(tmp_path.iterdir())


def test_panel_files_and_methods_that_the_hardware_cannot_follow(tmp_path, small_panel):
    (tmp_path / "leds.csv").write_text("y,x\n10,10\n12,60\n40,25\n35,70\n")
    np.save(tmp_path / "leakage.npy", np.full((4, 4), 0.01))
    scattered = small_panel(leds={"rows": None, "columns": None, "file": str(tmp_path / "leds.csv")})
    uneven = small_panel(leakage=None, leakage_file=str(tmp_path / "leakage.npy"))
    for panel, method, options, reason in [
        (scattered, "max", {}, "rows and columns"),
        (uneven, "max", {}, "map of leakage"),
        (small_panel(), "global", {"soft_clip": True}, "soft_clip"),
    ]:
        with pytest.raises(ldnet.InputError, match=reason):
            check_hardware(panel, ldnet.load_dimmer(method, panel, **options), {})


def test_a_frame_of_the_wrong_kind_is_refused_before_writing(tmp_path, small_panel):
    panel = small_panel()
    dimmer = ldnet.load_dimmer("ssc", panel)
    with pytest.raises(ldnet.InputError, match="uint8"):
        export_hardware(panel, dimmer, tmp_path, {}, [np.zeros((50, 83, 3))], simulate=False, synthesize=False)
    assert not list(tmp_path.iterdir())
