"""Methods that users bring, and what PyTorch users expect of any dimmer."""

import copy
import pickle
import sys

import numpy as np
import pytest
import torch
from support import TinyNetwork, floors, frame_of, hard_images, screen, small

import ldnet
from ldnet.dimmers import catalogue


class Proposing(ldnet.Dimmer):
    def propose(self, frames, targets):
        return torch.nn.functional.avg_pool2d(frames.mean(1), 20).flatten(1)


class Forwarding(ldnet.Dimmer):
    def forward(self, image):
        return torch.nn.functional.avg_pool2d(image.mean(1), 20).flatten(1)


class Constant(torch.nn.Module):
    def __init__(self, panel, level=0.5):
        super().__init__()
        self.count, self.level = panel.led_count, level

    def forward(self, image):
        return image.new_full((len(image), self.count), self.level)


@pytest.fixture(autouse=True)
def no_registered_methods(monkeypatch):
    monkeypatch.setattr(catalogue, "_registered", {})


def shipped(method, panel):
    return ldnet.load_dimmer(method, panel, **({"other_panel": True} if method in ("ldnet", "cnn") else {}))


@pytest.mark.parametrize("method", [Proposing, Forwarding, TinyNetwork()])
def test_any_method_gains_the_guard_and_runs_in_the_pipeline(method):
    panel = small()
    dimmer, images = ldnet.load_dimmer(method, panel, floor=0.8), hard_images(panel)
    assert floors(panel, images, dimmer(images)).min() >= 0.8
    image = screen(panel)
    leds, _ = ldnet.Pipeline(panel, dimmer).process(frame_of(image))
    np.testing.assert_allclose(leds, dimmer(image).detach()[0], atol=1e-5)


@pytest.mark.parametrize("kind", [Proposing, Forwarding])
def test_a_subclass_for_tensors_gets_tensors_from_the_pipeline(kind):
    leds, _ = ldnet.Pipeline(small(), kind("mine", small())).process(np.full((60, 100, 3), 51, np.uint8))
    assert leds == pytest.approx([0.2] * 15, abs=1e-5)


def test_a_module_runs_in_evaluation_mode_and_keeps_its_own():
    network = TinyNetwork()
    ldnet.load_dimmer(network, small())(hard_images(small()))
    assert all(each.training for each in network.modules()) and network.layers[2].num_batches_tracked == 0


@pytest.mark.parametrize(("level", "words"), [(float("nan"), "NaN"), (1.5, "from 1.5"), (-0.2, "from -0.2")])
def test_duties_that_no_driver_takes_are_refused_everywhere(level, words):
    panel, leds = small(), torch.full((1, 15), level)
    calls = panel, panel.drive, ldnet.DimmingLoss(panel), lambda *given: ldnet.evaluate(panel, *given)
    for call in (*calls, lambda image, _: ldnet.load_dimmer(Constant(panel, level), panel)(image)):
        with pytest.raises(ldnet.InputError, match=words):
            call(screen(panel), leds)


def test_the_cap_and_the_drivers_limits_bind_a_module():
    panel = small(driver={"failed": [0]})
    leds = ldnet.load_dimmer(Constant(panel, 0.9), panel, max_power=0.42)(screen(panel))
    assert leds[0].tolist() == pytest.approx([0] + [0.45] * 14)


@pytest.mark.parametrize("method", ["ldnet", "cnn", TinyNetwork()])
def test_gradients_reach_the_weights_through_the_guard(method):
    panel = small()
    dimmer = shipped(method, panel).with_options(floor=0.8).requires_grad_()
    ldnet.DimmingLoss(panel)(screen(panel), dimmer(screen(panel))).backward()
    gradients = [each.grad for each in dimmer.parameters() if each.grad is not None]
    assert all(each.isfinite().all() for each in gradients) and any(each.any() for each in gradients)


@pytest.mark.parametrize("method", catalogue.shipped_methods())
def test_every_method_pickles_holds_no_float64_and_keeps_its_floor_under_autocast(method):
    panel = small()
    dimmer, image = shipped(method, panel), screen(panel)
    leds = dimmer(image)
    for twin in (pickle.loads(pickle.dumps(dimmer)), copy.deepcopy(dimmer)):
        torch.testing.assert_close(twin(image), leds)
    assert torch.float64 not in {each.dtype for each in dimmer.buffers()}
    with torch.autocast("cpu", torch.bfloat16):
        leds = dimmer.with_options(floor=0.8)(image)
    assert leds.dtype == torch.float32 and floors(panel, image, leds) >= 0.8


def test_the_panel_is_exact_under_autocast():
    panel, leds = small(), torch.rand(1, 15, generator=torch.Generator().manual_seed(0)).bfloat16()
    with torch.autocast("cpu", torch.bfloat16):
        backlight, shown = panel.backlight(leds), panel(screen(panel), leds)
    assert torch.equal(backlight, panel.backlight(leds.float()))
    assert torch.equal(shown, panel(screen(panel), leds.float()))


def test_a_registered_method_has_options_and_a_curve():
    ldnet.register_dimmer("constant", Constant, options={"level": 0.25}, sweep={"level": [0.5, 1]})
    assert ldnet.load_dimmer("constant", small(), level=0.75)(screen(small())).mean() == 0.75
    result = ldnet.benchmark("builtin:window1", small(), ["constant"], progress=False)
    assert [each["power_saving"] for each in result.summary["curves"]["constant"]["points"]] == [0.75, 0.5, 0]
    with pytest.raises(ldnet.InputError, match="lvl"):
        ldnet.load_dimmer("constant", small(), lvl=1)
    with pytest.raises(ldnet.InputError, match="ldnet's own"):
        ldnet.register_dimmer("ssc", Constant)


def test_an_entry_point_reaches_the_command_line(tmp_path, monkeypatch, run, panel_file):
    (tmp_path / "their_package.py").write_text(
        "import ldnet\nclass Half(ldnet.Dimmer):\n"
        "    def propose(self, frames, targets):\n        return frames.new_full((len(frames), 15), 0.5)\n"
    )
    record = tmp_path / "their_package-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: their-package\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[ldnet.dimmers]\nhalf = their_package:Half\nbroken = nowhere:Thing\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(catalogue, "_installed", catalogue.cache(catalogue._installed.__wrapped__))
    assert "their_package:Half" in run("list").out and "their_package" not in sys.modules
    common = "dim", "builtin:window1", f"panel={panel_file}", f"out={tmp_path / 'out'}"
    assert "cannot be imported" in run(*common, "method=broken").err
    assert "50.0%" in run(*common, "method=half").out
