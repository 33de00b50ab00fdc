import pytest
import torch
from support import small


def limited(driver, duties):
    leds = torch.zeros(1, 15)
    leds[0, list(duties)] = torch.tensor(list(duties.values()))
    return small(driver=driver).driver.limit(leds)[0]


def test_a_local_ratio_binds_only_its_leds_pairs():
    leds = limited({"neighbour_ratio": 2, "local_ratios": {0: 50, 5: 10}}, {1: 1.0}).reshape(3, 5)
    assert leds[:2, :3].flatten().tolist() == pytest.approx([0.02, 1, 0.5, 0.05, 0.5, 0.25])
    alone = limited({"local_ratios": {0: 4}}, {0: 1.0}).reshape(3, 5)
    assert (alone[0, 1], alone[1, 0], alone.sum()) == (0.25, 0.25, 1.5)


def test_neighbour_ratio_spreads_geometrically():
    leds = limited({"neighbour_ratio": [4, 2]}, {0: 1.0}).reshape(3, 5)
    assert leds[0].tolist() == pytest.approx([1, 1 / 2, 1 / 4, 1 / 8, 1 / 16])
    assert leds[:, 1].tolist() == pytest.approx([1 / 2, 1 / 8, 1 / 32])


def test_range_clusters_and_failures():
    leds = limited({"min_duty": 0.1, "max_duty": 0.9, "clusters": [[0, 14]], "failed": [7]}, {0: 1.0, 1: 0.5, 7: 1.0})
    assert leds[[0, 1, 2, 7, 14]].tolist() == pytest.approx([0.9, 0.5, 0.1, 0, 0.9])


def test_pwm_rounds_up():
    assert limited({"pwm_bits": 2}, {0: 0.01, 1: 1 / 3, 2: 0.7})[:4].tolist() == pytest.approx([1 / 3, 1 / 3, 1, 0])


def test_boost_multiplies_light_and_power():
    panel, half = small(driver={"boost": 1.5}), torch.full((1, 15), 0.5)
    assert panel.backlight(half).mean() == pytest.approx(0.75)
    assert panel.driver.power(half) == pytest.approx(0.75)


def test_a_low_global_factor_leaves_room_to_boost():
    driver = small(driver={"boost": 1.5, "global_factor": 0.5, "max_boost": 2}).driver
    assert (driver.boost, driver.pwm_scale) == pytest.approx((2, 2 / 3))


def test_the_panel_judges_under_failures_whatever_the_duties():
    assert small(driver={"failed": [7]}).backlight(torch.ones(1, 15))[0, 0, 30, 50] < 0.7
