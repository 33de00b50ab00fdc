import math

import numpy as np
import pytest
import torch
from support import screen, small

import ldnet
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.physical import ambient_scores

LEDS = {"rows": 3, "columns": 5, "power_w": 0.2, "absent": [0, 1, 2]}
CAR = {
    "peak_nits": 1000,
    "reflectance": 0.01,
    "ambient": {"day_lux": 5000 * math.pi, "night_lux": math.pi, "night_nits": 100},
}


def test_watts_count_the_leds_that_are_there_and_the_driver_s_loss():
    panel = small(leds=LEDS, driver={"efficiency": 0.8})
    scores = ldnet.evaluate(panel, screen(panel), torch.full((1, 15), 0.5))
    assert scores["power_w"].item() == pytest.approx(12 * 0.2 * 0.5 / 0.8)
    assert "day_contrast" not in scores


def test_daylight_hides_a_halo_that_shows_by_night():
    """By day 50 cd/m² are reflected, and black leaks 0.2 or 0.6. By night 0.01 is, and black leaks 0.02 or 0.06."""
    asked, backlight = np.array([[1.0, 0, 0]]), np.array([[0.9, 0.6, 0.2]])
    expected = {"day_contrast": 950 / 50.4, "day_halo": 0.2 / 50.2, "night_contrast": 90.01 / 0.05, "night_halo": 2 / 3}
    assert ambient_scores(small(**CAR), asked, backlight) == pytest.approx(expected)


def test_both_paths_agree_and_leave_hidden_pixels_out():
    panel, leds = small(**CAR, leds=LEDS, active_area="ellipse"), torch.linspace(0, 1, 15)[None]
    image = torch.zeros(1, 3, 60, 100)
    image[..., 25:35, 45:55] = 0.5
    scores, evaluator = ldnet.evaluate(panel, image, leds), Evaluator(panel)
    target = evaluator.target(torch.where(panel.active_area, image, 1))
    fast = evaluator.score(target, evaluator.show(target, leds))
    for key in "power_w", "day_contrast", "day_halo", "night_contrast", "night_halo":
        assert fast[key] == pytest.approx(scores[key].item(), rel=1e-4)


def test_ambient_light_needs_a_reflectance_and_a_peak():
    with pytest.raises(ldnet.InputError, match="need both"):
        small(ambient={"day_lux": 100}, peak_nits=500)
