import numpy as np
import pytest
import torch
from scipy import ndimage
from support import LINEAR, hard_images, influence_matrix, shown_signal, small, small_matrix

import ldnet
from ldnet.display.pq import nits_to_pq, pq_to_nits

rng = np.random.default_rng(0)
IMAGE, LEDS = torch.tensor(rng.random((2, 3, 60, 100))).float() ** 3, torch.tensor(rng.random((2, 15))).float()


@pytest.mark.parametrize("compensation", ["plain", "leakage_aware"])
@pytest.mark.parametrize("gamma", [1, 2.2])
def test_shown_image_equals_the_independent_model(compensation, gamma):
    panel = small(compensation=compensation, leakage=0.02, transfer={"curve": "gamma", "gamma": gamma})
    backlight = np.moveaxis(small_matrix() @ LEDS.numpy().T, 2, 0)[:, None]
    expected = shown_signal(IMAGE.numpy(), backlight, gamma, 0.02, compensation == "plain")
    np.testing.assert_allclose(panel.backlight(LEDS), backlight, atol=1e-5)
    np.testing.assert_allclose(panel(IMAGE, LEDS), expected, atol=1e-5)
    np.testing.assert_allclose(panel.shown_by_drive(panel.drive(IMAGE, LEDS), LEDS), expected, atol=1e-5)


def test_cluster216_follows_schmidts_formula(cluster):
    def profile(r, a=0.04, b=44.5, c=46.5):
        return (1 + np.exp(-a * b)) / (1 + np.exp(a * (r - b))) + a / (1 + np.exp(a * b)) * r * np.exp(-r / c)

    ys, xs = np.linspace(0, 720, 49), np.linspace(0, 1920, 129)
    positions = np.array([(40 + 80 * row, 40 + 80 * column) for row in range(9) for column in range(24)])
    light = profile(np.hypot(ys[:, None, None] - positions[:, 0], xs[:, None] - positions[:, 1]))
    leds = np.random.default_rng(1).random(216)
    np.testing.assert_allclose(
        cluster.spread(torch.tensor(leds[None]).float())[0], light @ leds / light.sum(2), atol=1e-5
    )


def test_jo2020_is_a_mirrored_filter_then_bilinear(jo):
    leds = np.random.default_rng(1).random((10, 16))
    zones = torch.tensor(ndimage.gaussian_filter(leds, 1.5, mode="reflect", radius=3))
    expected = torch.nn.functional.interpolate(zones[None, None], (960, 1536), mode="bilinear")
    np.testing.assert_allclose(jo.backlight(torch.tensor(leds).float().reshape(1, -1)), expected, atol=1e-6)


def test_zones_need_not_divide_the_resolution():
    lsf = {"model": "gaussian", "sigma": 9}
    panel = small(height_px=50, width_px=80, leds={"rows": 3, "columns": 7}, lsf=lsf)
    positions = np.array([((row + 0.5) * 50 / 3, (column + 0.5) * 80 / 7) for row in range(3) for column in range(7)])
    matrix = influence_matrix((50, 80), positions, (13, 21), lambda r: np.exp(-0.5 * (r / 9) ** 2))
    np.testing.assert_allclose(panel.backlight(torch.eye(21))[:, 0], np.moveaxis(matrix, 2, 0), atol=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LINEAR,
        {"keep_hue": True},
        {"lc_bits": 8},
        {"estimate": "blur_mask"},
        {"transfer": {"curve": "pq"}, "peak_nits": 1000},
    ],
)
@pytest.mark.parametrize("duty", [0.0, 1.0])
def test_gradients_are_finite_on_black_and_with_leds_off(changes, duty):
    panel = small(**changes)
    images = hard_images(panel).requires_grad_()
    leds = torch.full((len(images), 15), duty, requires_grad=True)
    (panel(images, leds) - images).square().mean().backward()
    assert leds.grad.isfinite().all() and images.grad.isfinite().all()


def test_gradient_equals_finite_differences():
    panel = small().double()
    assert torch.autograd.gradcheck(
        lambda leds: panel(IMAGE[:1].double(), leds).mean(), LEDS[:1].double().requires_grad_(), atol=1e-5
    )


def test_panel_runs_on_another_device():
    assert small().to("meta")(IMAGE.to("meta"), LEDS.to("meta")).shape == IMAGE.shape


def test_keep_hue_scales_a_clipped_colour_as_a_whole():
    orange = torch.tensor([0.8, 0.4, 0.2])[None, :, None, None].expand(1, 3, 60, 100)
    panel = {"transfer": {"curve": "linear"}, "leakage": 0}
    leds = torch.full((1, 15), 0.4)
    assert small(**panel)(orange, leds)[0, :, 0, 0].tolist() == pytest.approx([0.4, 0.4, 0.2])
    assert small(**panel, keep_hue=True)(orange, leds)[0, :, 0, 0].tolist() == pytest.approx([0.4, 0.2, 0.1])


def test_compensation_follows_the_belief_and_light_the_truth():
    belief = {"model": "gaussian", "sigma": 20}
    panel, gray = small(**LINEAR | {"leakage": 0}, believed_lsf=belief), torch.full((2, 3, 60, 100), 0.01)
    ratio = small().backlight(LEDS) / small(lsf=belief).backlight(LEDS)
    np.testing.assert_allclose(panel(gray, LEDS), gray * ratio, atol=1e-6)


def test_lc_bits_round_the_drive():
    panel = small(**LINEAR | {"leakage": 0}, lc_bits=2)
    assert panel(torch.full((1, 3, 60, 100), 0.3), torch.ones(1, 15)).mean() == pytest.approx(1 / 3, abs=1e-5)


@pytest.mark.parametrize(("code", "nits"), [(771, 2.002), (1996, 81.278), (3935, 6902.473)])
def test_pq_gives_table_2_of_zhu(code, nits):
    assert pq_to_nits(np.float64(code / 4095)) == pytest.approx(nits, abs=1e-3)
    assert nits_to_pq(np.float64(nits)) * 4095 == pytest.approx(code, abs=0.1)


def test_wrong_shapes_are_named():
    with pytest.raises(ldnet.InputError, match=r"\(N, 3, 60, 100\)"):
        small()(IMAGE[0], LEDS)
    with pytest.raises(ldnet.InputError, match=r"\(N, 15\)"):
        small().backlight(LEDS[:, :14])
