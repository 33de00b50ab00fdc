"""Hand-worked cases. Zones are 20×20 pixels, and signal equals light unless a test says otherwise."""

import pytest
import torch
from support import LINEAR, small

import ldnet

PANEL = small(**LINEAR)


def duties(method, image, panel=PANEL, **options):
    return ldnet.load_dimmer(method, panel, **options)(image)[0]


def gray(value=0.0):
    return torch.full((1, 3, 60, 100), value)


def quarter_lit():
    """In the first zone a quarter is 0.8 and the rest 0.2: the mean is 0.35. All else is black."""
    image = gray()
    image[..., :20, :20] = 0.2
    image[..., :10, :10] = 0.8
    return image


@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("max", {}, 0.8),
        ("avg", {}, 0.35),
        ("avg", {"gain": 2}, 0.7),
        ("corr", {}, (89.25 + 0.5 * (114.75 + 114.75**2 / 256)) / 255),
        ("hsia", {"edge_gain": 1, "edge_deviation": 0.25}, 0.35 + 0.6 * (0.25 * 0.75) ** 0.5),
        ("hsia", {"edge_gain": 1, "edge_deviation": 0.27}, 0.35),
    ],
)
def test_zone_rules(method, options, expected):
    assert duties(method, quarter_lit(), **options).tolist() == pytest.approx([expected] + [0] * 14, abs=1e-6)


def test_max_and_avg_work_on_the_light_of_the_brightest_channel():
    image = quarter_lit() * torch.tensor([0.1, 0.1, 1])[:, None, None]
    assert duties("max", image, small())[0] == pytest.approx(0.8**2.2)
    assert duties("avg", image, small())[0] == pytest.approx(0.25 * 0.8**2.2 + 0.75 * 0.2**2.2)
    assert duties("max", image, gray="luma")[0] == pytest.approx(0.8 * (0.0886 + 0.114))


def test_zhous_rules_drive_the_leds_with_no_gamma_between():
    corrected = (89.25 + 0.5 * (114.75 + 114.75**2 / 256)) / 255
    assert duties("corr", quarter_lit(), small())[0] == pytest.approx(corrected, abs=1e-6)
    assert duties("corr", quarter_lit(), small(), domain="signal")[0] == pytest.approx(corrected**2.2, abs=1e-6)
    assert duties("imf", gray(0.4), small())[0] == pytest.approx(0.4)
    assert duties("max", quarter_lit(), small(), domain="direct")[0] == pytest.approx(0.8)


def test_imf_maps_through_the_inverse_of_the_cumulative_histogram():
    """Zones hold 0.2 (60% of the frame), 0.4 (20%) and 1.0 (20%), so 0.2 and 0.4 both map to 0.2, and 1 to 1."""
    image = gray(0.2)
    image[..., 60:80], image[..., 80:] = 0.4, 1.0
    image[..., :10, 40:60], image[..., :10, 80:] = 1.0, 0.2
    assert duties("imf", image)[:5].tolist() == pytest.approx([0.2, 0.2, 0.96, 0.2, 0.96])


def test_chen_dims_only_dark_zones():
    assert duties("chen", gray(20 / 255))[0] == pytest.approx(0.0625 * 20**2 / 63)
    assert duties("chen", gray(32 / 255))[0] == 1
    assert duties("chen", quarter_lit(), reading="weighted_mean", t_m=0)[0] == pytest.approx(0.19 / 0.35)


def test_chen_lifts_a_dark_scene_and_smooths_it():
    """One zone at level 9 gives a mean of 0.6, so it becomes 9 + 3 × 8.4 = 34.2, and the eight around it 14.2."""
    image = gray()
    image[..., 20:40, 20:40] = 12 / 255
    levels = duties("chen", image).reshape(3, 5) * 63
    expected = torch.tensor([[14.2, 14.2, 14.2, 0, 0], [14.2, 34.2, 14.2, 0, 0], [14.2, 14.2, 14.2, 0, 0]])
    torch.testing.assert_close(levels, expected, atol=1e-4, rtol=0)


def highlights():
    image = gray(0.6)
    image[..., :3, :] = 0.8
    return image


def test_global_halves_what_lies_above_the_knee_of_uncritical_content():
    """5% of the pixels lie above 0.6. The only feature is their lead of 0.25, far below the threshold."""
    assert duties("global", highlights(), small()).tolist() == pytest.approx([0.7**2.2] * 15)
    soft = ldnet.load_dimmer("global", PANEL, soft_clip=True).tone_map(highlights())
    assert soft[0, 0, [0, 30], 0].tolist() == pytest.approx([0.7, 0.6])


def test_global_leaves_brilliant_colour_on_black_alone():
    image = gray()
    image[:, 0, :3] = 1
    assert duties("global", image).tolist() == [1] * 15


def test_full_is_all_on_also_with_boost():
    assert duties("full", gray()).tolist() == [1] * 15
    assert duties("full", gray(), small(driver={"boost": 2})).tolist() == [0.5] * 15


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("scc", {}, "Did you mean 'ssc'"),
        ("ssc", {"raisible": 3}, "Did you mean 'raisable'"),
        ("max", {"floor": 1.2}, "floor must be less"),
        ("solver", {"power_weight": -1}, "power_weight must be greater"),
        ("cnn", {}, "no shipped cnn checkpoint"),
        ("gone.safetensors", {}, "no such file"),
    ],
)
def test_mistakes_are_named(method, options, message):
    with pytest.raises(ldnet.InputError, match=message):
        ldnet.load_dimmer(method, PANEL, **options)


@pytest.mark.parametrize("value", [float("nan"), 255.0])
def test_an_image_that_is_no_signal_is_refused(value):
    with pytest.raises(ldnet.InputError, match=r"signal in \[0, 1\]"):
        duties("max", gray(value))
