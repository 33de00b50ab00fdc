"""The floor on every pixel, on every panel within a tolerance, and on shaped displays."""

import numpy as np
import pytest
import torch
from support import floors, hard_images, screen, small, small_matrix

import ldnet
from ldnet.constraints.guard import floor_light
from ldnet.realtime.guard import compiled_limits

METHODS = "max", "ssc", "lp", "solver", "ldnet"


@pytest.mark.parametrize("changes", [{}, {"transfer": {"curve": "pq"}, "peak_nits": 4000}])
@pytest.mark.parametrize("method", METHODS)
def test_the_darkest_marks_keep_their_light(method, changes):
    panel, images = small(**changes), torch.zeros(4, 3, 60, 100)
    images[:, 1, 19, 39] = torch.tensor([1, 12, 60, 130]) / 255
    images[:, :, 55, 95] = 0.5
    leds = ldnet.load_dimmer(method, panel, floor=0.8)(images)
    assert floors(panel, images, leds).min() >= 0.8


def test_the_metric_sees_a_starved_dark_mark():
    image = torch.zeros(1, 3, 60, 100)
    image[..., 30, 50] = 0.1
    scores = ldnet.evaluate(small(), image, torch.full((1, 15), 0.1**2.2 / 4))
    assert scores["luminance_floor"].item() == pytest.approx(0.25, abs=1e-4)


def test_the_midtone_floor_by_hand():
    assert floor_light(torch.tensor([0.1, 0.6, 1]), 0.8, 0.96).tolist() == pytest.approx([0.096, 0.52, 0.8])


@pytest.mark.parametrize(
    ("rows", "options", "need"), [(1, {}, 0.96 * 0.7), (60, {}, 0.8 * 0.7), (60, {"midtone_top": 0.8}, 0.8 * 0.8)]
)
@pytest.mark.parametrize("compiled", [False, True])
def test_a_sparse_frame_gets_the_midtone_floor_up_to_white(rows, options, need, compiled):
    panel, image = small(), torch.zeros(1, 3, 60, 100)
    image[..., :rows, :40] = 0.7 ** (1 / 2.2)
    limits = ldnet.load_dimmer("ldnet", panel, **options).limits
    assert (compiled_limits(limits) if compiled else limits).targets(image).max() == pytest.approx(need, abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_the_floor_holds_on_every_panel_within_the_tolerance(method):
    panel = small(tolerance={"lsf_width": 0.1, "led_gain": 0.05})
    images = torch.cat([hard_images(panel), screen(panel)])
    leds, light = ldnet.load_dimmer(method, panel, floor=0.8)(images).numpy(), images.amax(1).numpy() ** 2.2
    for width in 0.9, 0.95, 1.04, 1.1:
        influences = small_matrix(14 * width)
        for duties, asked in zip(leds, light, strict=True):
            for gains in np.full(15, 0.95), np.where(duties > duties.mean(), 0.95, 1.05):
                given = influences @ (gains * duties)
                assert (np.minimum(given, given / (influences @ gains)) >= 0.8 * asked).all()


@pytest.mark.parametrize("method", ["full", *METHODS])
def test_hidden_pixels_ask_for_nothing_and_count_in_nothing(method):
    panel = small(active_area="ellipse", leds={"rows": 3, "columns": 5, "absent": [0, 14]})
    image = screen(panel) * panel.active_area
    other = torch.where(panel.active_area, image, 1)
    dimmer = ldnet.load_dimmer(method, panel, floor=0.8)
    leds = dimmer(other)
    torch.testing.assert_close(leds, dimmer(image))
    scores, error = ldnet.evaluate(panel, other, leds), (panel(image, leds) - image)[..., panel.active_area]
    assert scores["mse"].item() == pytest.approx(error.square().mean().item(), rel=1e-4)
    assert scores["power_saving"].item() == pytest.approx(1 - leds.sum().item() / 13, abs=1e-6)
    assert scores["luminance_floor"] >= 0.8 and (method != "full" or scores["power_saving"] == 0)
