"""Files as version 1 wrote them. They never change, and every later release must give the same result from them."""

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
