"""The figures of Schmidt (2022), chapter 4, and the sweep."""

import csv
import json
from itertools import permutations

import numpy as np
import pytest
from support import small, write_photos

import ldnet
from ldnet.bench.trials import run_trials
from ldnet.design.figures import backlight_figures, finely_sampled, locality, placement_figures
from ldnet.design.report import _verdict
from ldnet.design.variants import Design, redesigned


def thesis_figures(rows, columns, a, b, c):
    lsf = {"model": "schmidt", "a": a, "b": b, "c": c}
    panel = ldnet.load_panel("cluster216", leds={"rows": rows, "columns": columns}, lsf=lsf)
    return backlight_figures(finely_sampled(panel))


@pytest.mark.parametrize(
    ("model", "percent"),
    [
        ((0.075, 26.2, 27.2), 34.3),
        ((0.09, 23.6, 57.4), 8.9),
        ((0.085, 18, 50), 8.6),
        ((0.12, 33.2, 35.2), 46.4),
        ((0.275, 35.4, 76), 86.3),
    ],
)
def test_peak_influences_of_table_4_3(model, percent):
    assert 100 * thesis_figures(15, 40, *model)["peak_influence"] == pytest.approx(percent, abs=0.15)


@pytest.mark.parametrize(
    ("model", "widths"),
    [
        ((0.065, 39.5, 61.5), (2.70, 1.21, 0.75, 0.55)),
        ((0.05, 42, 54), (2.92, 1.36, 0.82, 0.57)),
        ((0.04, 38, 46), (3.10, 1.46, 0.82, 0.57)),
        ((0.04, 44.5, 46.5), (3.10, 1.51, 0.87, 0.60)),
        ((0.035, 47.5, 38), (3.15, 1.59, 0.90, 0.62)),
        ((0.035, 55.5, 29), (3.15, 1.66, 0.95, 0.65)),
    ],
)
def test_widths_of_table_4_6(model, widths):
    figures = thesis_figures(9, 24, *model)
    assert figures["peak_influence"] == pytest.approx(0.3, abs=0.003)
    assert figures["width50_per_pitch"] == pytest.approx(widths[1], abs=0.03)
    assert [figures[f"width{level}_per_pitch"] for level in (10, 50, 80, 90)] == pytest.approx(widths, abs=0.04)


def lights(points, positions, sigma):
    return np.exp(-0.5 * ((np.array(points)[..., None, :] - positions) ** 2).sum(-1) / sigma**2)


@pytest.mark.parametrize("sigma", np.random.default_rng(0).uniform(7, 16, 3))
def test_uniformity_locality_and_placement_against_direct_sums(sigma):
    lsf = {"model": "gaussian", "sigma": sigma}
    panel = small(lsf=lsf, sample_points=[61, 101])
    figures, positions = backlight_figures(panel), panel.layout.positions
    nine = lights([(y, x) for y in (6, 30, 54) for x in (10, 50, 90)], positions, sigma).sum(1)
    assert figures["global_uniformity"] == pytest.approx(1 - np.ptp(nine) / nine.max(), abs=1e-4)

    points = np.array([(y, x) for y in (30, 40, 50) for x in (50, 60, 70)])
    light = lights(points, positions, sigma).sum(1)
    pairs = [(abs(light[i] - light[j]), np.linalg.norm(points[i] - points[j])) for i, j in permutations(range(9), 2)]
    eq_4_10 = 1 - sum(step / far for step, far in pairs) / sum(light.mean() / far for _, far in pairs)
    assert figures["local_uniformity"] == pytest.approx(eq_4_10, abs=1e-4)

    grid = np.indices((61, 101)).transpose(1, 2, 0)
    each = lights(grid, positions, sigma)
    strongest = each.max(2) / each.sum(2)
    assert figures["locality"] == pytest.approx(1 - (strongest.max() - strongest.mean()) * 1.0645, abs=1e-4)

    moved = small(lsf=lsf, sample_points=[61, 101], leds={"rows": 3, "columns": 5, "jitter_per_pitch": 0.04})
    change = lights(grid, moved.layout.positions, sigma).sum(2) / each.sum(2) - 1
    assert placement_figures(panel, moved)["placement_max"] == pytest.approx(np.abs(change).max(), abs=1e-4)


def test_pixel_dimming_is_wholly_local_and_global_dimming_not_at_all():
    assert (locality(np.ones(9), 9), locality(np.ones(9), 1)) == (1, 0)


@pytest.mark.parametrize(("leakage", "share"), [(5e-5, 0.75), (2e-4, 0)])
def test_black_pixels_are_those_below_a_ten_thousandth(leakage, share):
    frame = np.zeros((60, 100, 3), np.uint8)
    frame[:15, :, 2] = 255
    scores = run_trials({"full": ldnet.load_dimmer("full", small(leakage=leakage))}, [frame])
    assert scores["full"]["black_share"] == share


def test_the_sweep_agrees_with_bench_and_skips_a_corrupt_image(tmp_path, panel_file, run):
    photos = write_photos(tmp_path / "photos", 2)
    (photos / "broken.png").write_bytes(b"no picture")
    common = photos, f"panel={panel_file}", "raisable=2"
    ran = run("design", *common, "zones=[15,[6,10]]", "shapes=gaussian", "fwhm_per_pitch=[1,2]", f"out={tmp_path}/d")
    assert ran.status == 3
    assert "broken.png" in (tmp_path / "d/report.html").read_text()
    rows = list(csv.DictReader((tmp_path / "d/design.csv").read_text().splitlines()))
    assert [(row["rows"], row["columns"]) for row in rows] == [("3", "5")] * 2 + [("6", "10")] * 2
    assert [float(row["width50_per_pitch"]) for row in rows] == pytest.approx([1, 2, 1, 2], abs=0.01)

    design = "panel.leds={rows:6,columns:10}", "panel.lsf={model:gaussian,fwhm:2,unit:pitch}"
    defaults = "panel.cells=null", "panel.sample_points=null"
    run("bench", *common, *design, *defaults, "methods=[ssc]", "sweep=false", f"out={tmp_path}/b")
    benched = json.loads((tmp_path / "b/summary.json").read_text())["methods"]["ssc"]
    for key in "power_saving", "pooled_psnr", "luminance_floor":
        assert float(rows[3][key]) == pytest.approx(benched[key], rel=1e-6)

    errors = json.loads((tmp_path / "d/design.json").read_text())["model_error"]
    assert errors["gaussian_fit"]["psnr"] == pytest.approx(errors["exact"]["psnr"], abs=0.01)  # the LSF is Gaussian
    assert errors["blur_mask"]["psnr"] < errors["exact"]["psnr"] - 0.1


def test_an_edge_lit_panel_says_what_cannot_be_had(tmp_path, panel_file, run):
    edge = "panel.leds={rows:null,columns:null,edge:bottom,strings:5}"
    guide = "panel.lsf={model:light_guide,sigma:10,widening:0.2,decay:200}"
    ran = run("design", "builtin:stars", f"panel={panel_file}", edge, guide, "zones=6", f"out={tmp_path}/d")
    results = json.loads((tmp_path / "d/design.json").read_text())
    assert ran.status == 0
    assert results["figures"]["width50_per_pitch"] == pytest.approx(2.3548 * 10 / 20, abs=0.01)
    assert [reason.partition(":")[0] for reason in results["left_out"]] == ["nine_models"]


def test_the_verdict_passes_over_designs_that_give_up_quality_or_floor():
    def row(columns, saving, psnr, floor):
        grid = {"rows": 2, "columns": columns, "zones": 2 * columns, "shape": "gaussian", "fwhm_per_pitch": 1.5}
        return grid | {"power_saving": saving, "pooled_psnr": psnr, "luminance_floor": floor}

    sweep = [row(4, 0.6, 34, 0.8), row(4, 0.6, 36, 0.5), row(8, 0.4, 36, 0.8)]
    _, (overall, as_cheap) = _verdict({"zones": 8, "model_error": {"exact": row(4, 0.3, 35, 0.8)}, "sweep": sweep})
    assert "8 × 2 zones" in overall and "40.0% at 36.00 dB" in overall and "none saves more" in as_cheap


def test_a_round_gauge_is_rated_and_redesigned_within_its_circle():
    panel = ldnet.load_panel("round", height_px=120, width_px=120, leds={"power_w": 0.1})
    assert backlight_figures(panel)["global_uniformity"] > 0.7  # its corners have next to no light
    other = redesigned(panel, Design(4, 4, "gaussian", 1.5))
    assert (other.spec.leds.absent, other.spec.leds.power_w) == ([0, 3, 12, 15], pytest.approx(11.2 / 12))
