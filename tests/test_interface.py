"""The public names, their examples, and the example program."""

import doctest
import re
import runpy
import subprocess
import sys
from pathlib import Path

import onnxruntime
import pytest
import torch
from support import floors, hard_images, small, write_photos

import ldnet
from ldnet.dimmers import catalogue

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", ldnet.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(catalogue, "_registered", {})
    example = doctest.DocTestParser().get_doctest(getattr(ldnet, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed
    assert f"`{name}" in (ROOT / "docs/api.md").read_text("utf-8")


def test_the_example_takes_a_network_to_onnx(tmp_path, monkeypatch, panel_file):
    example = ROOT / "examples/own_network.py"
    assert len(example.read_text().splitlines()) <= 30
    assert set(re.findall(r"ldnet\.(\w+)", example.read_text())) <= set(ldnet.__all__)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["", str(write_photos(tmp_path / "photos")), str(panel_file), "3"])
    runpy.run_path(str(example))
    images = hard_images(small())
    (leds,) = onnxruntime.InferenceSession("runs/mine/deploy/model.onnx").run(None, {"image": images.numpy()})
    assert floors(small(), images, torch.from_numpy(leds)).min() >= 0.8


def test_importing_ldnet_imports_no_torch():
    subprocess.run([sys.executable, "-c", "import ldnet, sys; sys.exit('torch' in sys.modules)"], check=True)
