"""Figures on the public evaluation sets. The expected ones were measured with a separate NumPy model."""

import numpy as np
import pytest
import torch

import ldnet
from ldnet.io.images import read_frame, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.summary import summarise


def measure(panel, folder, contenders, truncated=(), every=1):
    """The reference ignored colour profiles, which encoding="sdr" does too."""
    dimmers = {label: ldnet.load_dimmer(method, panel, **options) for label, (method, options) in contenders.items()}
    evaluator, cutting, rows = Evaluator(panel), Evaluator(panel, truncate=True), {}
    for file in sorted(folder.iterdir())[::every]:
        frame = read_frame(file, panel, encoding="sdr")
        frame = frame if frame.dtype == np.uint8 else np.rint(frame * 255).astype(np.uint8)
        target = evaluator.target(to_tensor(frame)[None])
        for label, dimmer in dimmers.items():
            leds = dimmer.duties(frame)
            rows.setdefault(label, []).append(evaluator.score(target, evaluator.show(target, leds)))
            if label in truncated:
                rows.setdefault(f"{label} truncated", []).append(evaluator.basic(target, cutting.show(target, leds)))
    return {label: summarise(each) for label, each in rows.items()}


def plain(*names):
    return {name: (name, {}) for name in names}


def test_jo2020_on_div2k(data, jo):
    found = measure(jo, data / "eval/div2k_x4", plain("full", "max", "solver", "ldnet"), truncated=["max"])
    for label, (psnr, ssim, saving) in {
        "full": (34.67, 0.9794, 0),
        "max": (36.14, 0.9873, 0.191),
        "solver": (37.65, 0.9886, 0.215),
    }.items():
        assert found[label]["psnr"] == pytest.approx(psnr, abs=0.02)
        assert found[label]["ssim"] == pytest.approx(ssim, abs=2e-4)
        assert found[label]["power_saving"] == pytest.approx(saving, abs=0.003)
    assert found["max truncated"]["psnr"] == pytest.approx(36.90, abs=0.02)
    assert found["ldnet"]["psnr"] >= 37.65 - 0.03


def test_cnn_leads_max_by_the_papers_margin(data, jo):
    found = measure(jo, data / "eval/div2k_x4", plain("max", "cnn"), every=5)
    assert found["cnn"]["psnr"] >= found["max"]["psnr"] + 1.0


def test_jo2020_on_screens(data, jo):
    found = measure(jo, data / "eval/hmi", plain("ldnet") | {"optimum": ("solver", {"refine": 30})}, every=3)
    assert found["ldnet"]["psnr"] >= found["optimum"]["psnr"] - 0.15


def test_cluster216_on_screens(data, cluster):
    contenders = plain("full", "max", "lp", "ldnet") | {
        f"ssc{count}": ("ssc", {"raisable": count}) for count in (1, 3, 5)
    }
    found = measure(cluster, data / "eval/hmi", contenders)
    expected = {
        "full": (0, 32.27, 1),
        "max": (0.485, 34.19, 0.28),
        "ssc1": (0.479, 34.03, 0.24),
        "ssc3": (0.345, 35.21, 0.61),
        "ssc5": (0.282, 34.80, 0.71),
    }
    for label, (saving, psnr, floor) in expected.items():
        assert found[label]["power_saving"] == pytest.approx(saving, abs=0.003)
        assert found[label]["pooled_psnr"] == pytest.approx(psnr, abs=0.02)
        assert found[label]["luminance_floor"] <= floor + 0.01  # the reference counts only pixels with 5% light or more
    assert found["lp"]["power_saving"] == pytest.approx(0.45, abs=0.01) and found["lp"]["luminance_floor"] >= 0.8
    ours, ssc = found["ldnet"], found["ssc5"]
    assert ours["power_saving"] >= 0.37 and ours["psnr"] >= ssc["psnr"]
    assert ours["pooled_psnr"] >= 35.45 and ours["luminance_floor"] >= 0.8


def test_the_image_of_jos_figure_7(data, jo):
    image = ldnet.read_image(data / "eval/div2k_hr/0843.png", jo)[None]
    for method, expected in (("full", 31.46), ("max", 30.62), ("solver", 39.82)):
        error = (jo(image, ldnet.load_dimmer(method, jo)(image)) - image).square().mean()
        assert -10 * torch.log10(error) == pytest.approx(expected, abs=0.02)


def test_ldnet_is_steady_and_ahead_of_ssc_on_an_animated_cluster(cluster):
    result = ldnet.benchmark("builtin:animated", cluster, ["ldnet", "ssc"], progress=False)
    ours, ssc = result.rows
    assert ours["still_change"] <= 5 and ours["luminance_floor"] >= 0.8
    assert ours["psnr"] >= ssc["psnr"] and ours["power_saving"] >= ssc["power_saving"] + 0.01
