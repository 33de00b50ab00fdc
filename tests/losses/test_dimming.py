import pytest
import torch
from support import LINEAR, TinyNetwork, screen, small

import ldnet


def test_the_terms_by_hand():
    """White under half light shows 0.03 × 0.5 + 0.97 × 0.5, and lacks 0.3 of a floor of 0.8."""
    panel, image, leds = small(**LINEAR), torch.ones(2, 3, 60, 100), torch.full((2, 15), 0.5)
    terms = ldnet.DimmingLoss(panel, floor=0.8).terms(image, leds)
    assert {key: value[0].item() for key, value in terms.items()} == pytest.approx(
        {"mse": 0.25, "power": 0.5, "shortfall": 0.3}, abs=1e-5
    )
    assert ldnet.DimmingLoss(panel, power_weight=0.1, floor=0)(image, leds).item() == pytest.approx(0.3, abs=1e-5)


def test_a_loop_of_ones_own_learns():
    panel, network = small(), TinyNetwork()
    images, loss = torch.cat([screen(panel, seed) for seed in range(4)]), ldnet.DimmingLoss(panel)
    optimiser, before = torch.optim.Adam(network.parameters(), 0.05), ldnet.evaluate(panel, images, network(images))
    for _ in range(40):
        optimiser.zero_grad()
        loss(images, network(images)).backward()
        optimiser.step()
    assert ldnet.evaluate(panel, images, network(images))["psnr"].mean() > before["psnr"].mean() + 3
