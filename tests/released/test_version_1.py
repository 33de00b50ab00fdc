"""Files as version 1 wrote them. They never change, and every later release must give the same result from them."""

import json
import shutil
from pathlib import Path

import numpy as np
import torch

import ldnet

STORED = Path(__file__).parent / "v1"


def duties():
    image = torch.linspace(0, 0.5, 100).expand(1, 3, 60, 100).clone()
    image[:, 0, 10:14, 20:30] = 0.9
    return ldnet.load_dimmer(STORED / "model.safetensors", ldnet.load_panel(STORED / "panel.yaml"))(image)[0]


def test_a_stored_panel_and_checkpoint_still_give_their_duties():
    np.testing.assert_allclose(duties(), np.loadtxt(STORED / "duties.txt"), atol=1e-3)


def test_a_stored_run_trains_on(run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "v1"))
    recipe = ["epoch_steps=2", "batch_size=2", "data.views=4", "data.validation_views=2", "init=null"]
    shape = "architecture.width=4", "architecture.steps=1"
    assert run("train", "panel=panel.yaml", "out=train", "steps=4", "resume=true", *recipe, *shape).status == 0
    before, after = ((folder / "train/log.csv").read_text().splitlines() for folder in (STORED, Path()))
    assert after[:2] == before and after[2].startswith("4,")


def test_a_stored_benchmark_takes_more_images(run, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "v1"))
    settings = "panel=panel.yaml", "methods=[max,ssc]", "sweep=false", "out=bench", "resume=true"
    assert run("bench", "builtin:window1", "builtin:checkerboard2", *settings).status == 0
    before, after = (json.loads((folder / "bench/summary.json").read_text()) for folder in (STORED, Path()))
    assert (before["methods"]["ssc"]["images"], after["methods"]["ssc"]["images"]) == (1, 2)
