"""Absent LEDs, gains, the active area and the ends of a tolerance, against plain NumPy."""

import numpy as np
import pytest
import torch
from PIL import Image
from support import hard_images, small

import ldnet

PLACES = np.array([(10.0 + 20 * row, 10 + 20 * column) for row in range(3) for column in range(5)])
GRID = {"rows": 3, "columns": 5}
DUTIES = torch.rand(1, 15, generator=torch.Generator().manual_seed(0))


def luminances(sigma, ys, xs):
    return np.exp(-0.5 * ((ys[:, None, None] - PLACES[:, 0]) ** 2 + (xs[:, None] - PLACES[:, 1]) ** 2) / sigma**2)


def backlight(sigma=14, gains=1):
    light = luminances(sigma, np.linspace(0, 60, 13), np.linspace(0, 100, 21)) * gains
    return light @ DUTIES[0].numpy() / light.sum(2)


def lsf_of(model, folder, leds=range(15)):
    """The small panel's Gaussian, stored as `model`."""
    if model == "gaussian":
        return {"model": model, "sigma": 14}
    if model == "kernel":
        np.save(folder / "kernel.npy", np.exp(-0.5 * np.hypot(*np.ogrid[-70:71, -70:71]) ** 2 / 14**2))
        return {"model": model, "file": str(folder / "kernel.npy")}
    maps = luminances(14, np.arange(60) + 0.5, np.arange(100) + 0.5)
    for led in [0, 1, 2, 5, 6, 7, 10, 11, 12] if model == "nine" else leds:
        np.save(folder / f"{led}.npy", maps[..., led])
    return {"model": model, "files": str(folder / "*.npy")}


@pytest.mark.parametrize("model", ["gaussian", "kernel", "maps", "nine"])
def test_a_tolerance_gives_the_narrowest_and_the_widest_spread(tmp_path, model):
    panel = small(lsf=lsf_of(model, tmp_path), tolerance={"lsf_width": 0.2})
    for spread, sigma in zip(panel.tolerance_spreads, (11.2, 16.8), strict=True):
        np.testing.assert_allclose(
            spread(DUTIES)[0], backlight(sigma), atol=0.012 if model in ("maps", "nine") else 1e-3
        )
    assert not small(tolerance={"led_gain": 0.1}).tolerance_spreads


@pytest.mark.parametrize("model", ["gaussian", "maps"])
def test_absent_leds_and_gains_enter_the_all_on_sum(tmp_path, model):
    gains = np.r_[0, np.linspace(0.8, 1.2, 13), 0]
    panel = small(
        lsf=lsf_of(model, tmp_path, range(1, 14)), leds=GRID | {"absent": [0, 14], "gains": gains[1:-1].tolist()}
    )
    np.testing.assert_allclose(panel.spread(DUTIES)[0], backlight(gains=gains), atol=0.01 if model == "maps" else 1e-5)
    values = torch.rand(1, 13, 21)
    torch.testing.assert_close((panel.spread.adjoint(values) * DUTIES).sum(), (panel.spread(DUTIES) * values).sum())
    assert panel.spread.influence(np.array(10), np.array(10), np.array(0)) == 0


def test_absent_leds_draw_no_power():
    driver = small(leds=GRID | {"absent": [0, 4, 10]}).driver
    assert driver.power(torch.ones(1, 15)) == 1
    assert driver.power(torch.eye(15)[:2]).tolist() == pytest.approx([0, 1 / 12])
    assert driver.limit(torch.ones(1, 15))[0, :5].tolist() == [0, 1, 1, 1, 0]


def test_light_need_only_reach_the_active_area(tmp_path):
    changes = {"leds": GRID | {"absent": [3, 4, 8, 9, 13, 14]}, "lsf": {"model": "gaussian", "sigma": 8}}
    with pytest.raises(ldnet.InputError, match="no LED lights"):
        small(**changes)
    Image.fromarray(np.repeat([[True] * 15 + [False] * 10], 15, 0)).save(tmp_path / "mask.png")
    panel = small(**changes, active_area=str(tmp_path / "mask.png"))
    assert torch.equal(panel.active_area, (torch.arange(100) < 60).expand(60, 100))
    np.testing.assert_allclose(panel.backlight(torch.ones(1, 15))[..., :60], 1, atol=1e-4)


def test_the_round_preset_is_a_disc():
    panel = ldnet.load_panel("round")
    assert panel.active_area.float().mean() == pytest.approx(np.pi / 4, abs=1e-3)
    assert np.array_equal(panel.layout.present, np.linalg.norm(panel.layout.positions - 360, axis=1) < 360)


def test_a_partly_failed_led_stays_below_its_limit():
    panel = small(driver={"partly_failed": {7: 0.3}, "neighbour_ratio": 2, "clusters": [[7, 0]]})
    assert panel.driver.limit(torch.ones(1, 15))[0, [0, 6, 7]].tolist() == pytest.approx([0.3, 1, 0.3])
    light = luminances(14, np.array([30.0]), np.array([50.0]))[0, 0]
    assert panel.spread(panel.driver.emitted(torch.ones(1, 15)))[0, 6, 10] == pytest.approx(1 - 0.7 / light.sum())


def test_on_a_round_gauge_full_saves_nothing_and_ldnet_holds_its_floor():
    panel = ldnet.load_panel("round", height_px=144, width_px=144)
    images = hard_images(panel)
    full, dimmed = (ldnet.load_dimmer(method, panel)(images) for method in ("full", "ldnet"))
    assert ldnet.evaluate(panel, images, full)["power_saving"].abs().max() == 0
    asked = images.amax(1) ** 2.2
    assert (panel.backlight(dimmed)[:, 0] >= 0.8 * asked)[:, panel.active_area].all()
    assert dimmed[3].max() < 0.01  # its one lit pixel is hidden
