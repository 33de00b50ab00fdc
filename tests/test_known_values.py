"""Figures on the public evaluation sets. The expected ones were measured with a separate NumPy model."""

import numpy as np
import pytest
import torch

import ldnet
from ldnet.content.inputs import find_items
from ldnet.io.images import read_frame, to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.summary import summarise
from ldnet.simulate.playback import Playback, SimulationSettings


def measure(panel, folder, contenders, truncated=()):
    """The reference ignored colour profiles, which encoding="sdr" does too."""
    dimmers = {label: ldnet.load_dimmer(method, panel, **options) for label, (method, options) in contenders.items()}
    evaluator, cutting, rows = Evaluator(panel), Evaluator(panel, truncate=True), {}
    for file in sorted(folder.iterdir()):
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
    found = measure(jo, data / "eval/div2k_x4", plain("full", "max", "solver", "cnn", "ldnet"), truncated=["max"])
    for label, (psnr, ssim, saving) in {
        "full": (34.67, 0.9794, 0),
        "max": (36.14, 0.9873, 0.191),
        "solver": (37.65, 0.9886, 0.215),
    }.items():
        assert found[label]["psnr"] == pytest.approx(psnr, abs=0.02)
        assert found[label]["ssim"] == pytest.approx(ssim, abs=2e-4)
        assert found[label]["power_saving"] == pytest.approx(saving, abs=0.003)
    assert found["max truncated"]["psnr"] == pytest.approx(36.90, abs=0.02)
    assert found["cnn"]["psnr"] >= found["max"]["psnr"] + 1.0
    assert found["ldnet"]["psnr"] >= 37.65 - 0.05


def test_jo2020_on_screens(data, jo):
    found = measure(jo, data / "eval/hmi", plain("ldnet") | {"optimum": ("solver", {"refine": 30})})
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
        assert found[label]["luminance_floor"] == pytest.approx(floor, abs=0.01)
    assert found["lp"]["power_saving"] == pytest.approx(0.45, abs=0.01) and found["lp"]["luminance_floor"] >= 0.8
    ours, ssc = found["ldnet"], found["ssc5"]
    assert ours["power_saving"] >= ssc["power_saving"] + 0.07
    assert ours["pooled_psnr"] >= ssc["pooled_psnr"] and ours["luminance_floor"] >= 0.8


def test_the_image_of_jos_figure_7(data, jo):
    image = ldnet.read_image(data / "eval/div2k_hr/0843.png", jo)[None]
    for method, expected in (("full", 31.46), ("max", 30.62), ("solver", 39.82)):
        error = (jo(image, ldnet.load_dimmer(method, jo)(image)) - image).square().mean()
        assert -10 * torch.log10(error) == pytest.approx(expected, abs=0.02)


def test_filtered_ldnet_flickers_less_than_ssc_on_an_animated_cluster(cluster):
    evaluator = Evaluator(cluster)
    viewing = SimulationSettings(
        fit="stretch", encoding="auto", truncate=False, cvvdp=False, t_tf=0.125, lag=False, progress=False
    )
    dimmers = ldnet.load_dimmer("ldnet", cluster, power_weight=3e-5), ldnet.load_dimmer("ssc", cluster)
    playbacks = [Playback(dimmer, evaluator, viewing, moving=True) for dimmer in dimmers]
    for frame in find_items(["builtin:animated"])[0].open(cluster).frames:
        target = evaluator.target(to_tensor(frame)[None])
        for playback in playbacks:
            playback.play(frame, target)
    ours, ssc = (playback.result() for playback in playbacks)
    assert ours["flicker"] < ssc["flicker"] and ours["psnr"] >= ssc["psnr"] and ours["luminance_floor"] >= 0.8
