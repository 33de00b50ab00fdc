import json

import pytest
import safetensors.torch
import torch
from support import TinyNetwork, floors, hard_images, small, write_photos
from torch.utils.data import TensorDataset
from torchvision.datasets import ImageFolder

import ldnet
from ldnet.base.configs import defaults, recipes
from ldnet.cli.settings import resolve

QUICK = {"batch_size": 4, "data": {"views": 8, "validation_views": 4}, "progress": False}


def test_a_module_is_trained_in_place_and_comes_back_guarded(tmp_path):
    panel, network = small(), TinyNetwork()
    rate = {"learning_rate": 0.05}
    dimmer = ldnet.train([], panel, network, steps=30, epoch_steps=10, optimiser=rate, out=tmp_path, **QUICK)
    stored = safetensors.torch.load_file(tmp_path / "model.safetensors")
    torch.testing.assert_close(network.state_dict(), stored)
    assert not torch.equal(stored["layers.1.weight"], TinyNetwork().layers[1].weight)
    assert floors(panel, hard_images(panel), dimmer(hard_images(panel))).min() >= 0.8
    with pytest.raises(ldnet.InputError, match="load_state_dict"):
        ldnet.load_dimmer(tmp_path / "model.safetensors", panel)


@pytest.mark.parametrize("kind", ["folder", "tensors"])
def test_a_dataset_trains(tmp_path, kind):
    write_photos(tmp_path / "classes" / "screens", 5)
    dataset = ImageFolder(tmp_path / "classes") if kind == "folder" else TensorDataset(torch.rand(5, 3, 32, 32))
    model = "ldnet" if kind == "folder" else TinyNetwork()
    ldnet.train(dataset, small(), model, steps=2, out=tmp_path / "out", **QUICK)
    assert json.loads((tmp_path / "out/training.json").read_text())["train_files"] == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"paths": TensorDataset(torch.randn(4, 3, 8, 8))}, "Normalize"),
        ({"paths": TensorDataset(torch.rand(4, 8, 8, 3))}, "shape"),
        ({"model": torch.nn.Flatten()}, "no parameters"),
        ({"model": torch.nn.Conv2d(3, 1, 1)}, r"\(N, 15\)"),
        ({"step": 3}, "Did you mean 'steps'"),
    ],
)
def test_mistakes_are_named(tmp_path, changes, words):
    with pytest.raises(ldnet.InputError, match=words):
        ldnet.train(**{"panel": small(), "steps": 1, "out": tmp_path, **QUICK, **changes})


@pytest.mark.parametrize("model", recipes())
def test_python_and_hydra_read_the_same_defaults(model):
    own, composed = defaults("train", model) | {"out": "x"}, resolve("train", [f"model={model}", "out=x"])
    assert own == {key: composed[key] for key in composed.keys() - {"paths", "panel_changes", "model"}}
