"""Calibration from maps that face the panel squarely: sets of LEDs, kernels and the named models."""

import json
import shutil

import numpy as np
import pytest
import torch
from support import influence_matrix

import ldnet
from ldnet.panels.lsf_fit import MODELS, Spot, fit_model

SIZE, FWHM = (160, 240), 60
NOMINAL = np.array([(20.0 + 40 * row, 20 + 40 * column) for row in range(4) for column in range(6)])
BASE = {"height_px": 160, "width_px": 240, "leds": {"rows": 4, "columns": 6}, "leakage": 0.001}
NINE = [0, 1, 2, 6, 7, 8, 12, 13, 14]


def gaussian(r):
    return 0.5 ** ((2 * r / FWHM) ** 2)


def tailed(r):
    """Moffat's profile, which is none of the four models."""
    return (1 + (2 ** (1 / 3) - 1) * (2 * r / FWHM) ** 2) ** -3


def shoot(folder, leds=range(24), *, positions=NOMINAL, profile=gaussian, gains=1, noise=0.005, **camera):
    """Maps with a peak of 1000 over an offset of 60. `crop` is where the panel lies in the camera's `shape`."""
    shape, rng = camera.get("shape", (60, 90)), np.random.default_rng(camera.get("seed", 0))
    top, left, bottom, right = camera.get("crop", (0, 0, *shape))
    y = ((np.arange(4 * shape[0]) + 0.5) / 4 - top)[:, None] * SIZE[0] / (bottom - top)
    x = ((np.arange(4 * shape[1]) + 0.5) / 4 - left) * SIZE[1] / (right - left)
    on_panel = (y > 0) & (y < SIZE[0]) & (x > 0) & (x < SIZE[1])
    offset = 60 + camera.get("pattern", 0) * rng.random(shape)

    def save(name, lit):
        light = sum(np.resize(gains, 24)[i] * profile(np.hypot(y - positions[i, 0], x - positions[i, 1])) for i in lit)
        pixels = (light * on_panel).reshape(shape[0], 4, shape[1], 4).mean((1, 3))
        np.save(folder / name, offset + 1000 * (pixels + noise * rng.normal(size=shape)))

    folder.mkdir()
    for led in leds:
        save(f"led_{led}.npy", [led])
    for name in camera.get("also", ()):
        save(name, range(24) if "on" in name else [])
    return folder


@pytest.fixture
def calibrate(calibrated):
    return lambda *arguments, **changes: calibrated(BASE | changes, *arguments)


def centres(figures):
    return np.array([(led["y"], led["x"]) for led in figures["leds"]])


def backlight_error(file, positions=NOMINAL, profile=gaussian):
    panel, leds = ldnet.load_panel(file), (np.random.default_rng(1).random(24) < 0.3).astype(np.float32)
    truth = influence_matrix(SIZE, positions, panel.spread.shape, profile) @ leds
    return np.abs(panel.backlight(torch.tensor(leds)[None])[0, 0].numpy() - truth).max()


@pytest.mark.parametrize(
    ("profile", "camera"),
    [
        (gaussian, {"noise": 0.02}),
        (tailed, {"also": ["Dark Frame.npy"], "pattern": 300, "seed": 2}),
        (gaussian, {"also": ["dark.npy", "all_on.npy"], "shape": (80, 110), "crop": (7.25, 9.5, 69.25, 102.5)}),
    ],
    ids=["offset", "dark frame", "crop from all-on"],
)
def test_fwhm_within_two_percent_and_centres_within_a_pixel(tmp_path, calibrate, profile, camera):
    positions = NOMINAL + np.random.default_rng(camera.get("seed", 0)).uniform(-4, 4, NOMINAL.shape)
    figures = calibrate(shoot(tmp_path / "maps", positions=positions, profile=profile, **camera))
    assert figures["fwhm_px"] == pytest.approx(FWHM, rel=0.02)
    assert np.linalg.norm(centres(figures) - positions, axis=1).max() < 1
    assert figures["offset"] == pytest.approx(0 if "also" in camera else 60, abs=3)
    assert backlight_error(tmp_path / "out/panel.yaml", positions, profile) < 0.015


def test_a_few_leds_give_a_model_and_keep_the_grid(tmp_path, calibrate):
    maps = shoot(tmp_path / "maps", [0, 9], shape=(70, 100), crop=(4, 6, 64, 96), also=["nothing.npy"])
    figures = calibrate(maps, f"dark={maps / 'nothing.npy'}", "crop=[4,6,64,96]")
    assert (figures["coverage"], figures["lsf"]) == ("few", "gaussian")
    spec = ldnet.load_panel(tmp_path / "out/panel.yaml").spec
    assert spec.leds.file is None
    assert spec.lsf.sigma == pytest.approx(FWHM / 2.3548, rel=0.01)


def test_the_nine_model_set_stands_for_all(tmp_path, calibrate):
    assert calibrate(shoot(tmp_path / "maps", NINE), "lsf=measured")["coverage"] == "nine"
    assert backlight_error(tmp_path / "out/panel.yaml") < 0.015


@pytest.mark.parametrize("lsf", ["auto", "measured"])
def test_unequal_leds_keep_their_gains_in_a_folder_that_can_move(tmp_path, calibrate, lsf):
    gains = np.where(np.arange(24) == 9, 0.5, 1)
    maps = shoot(tmp_path / "maps", gains=gains)
    (maps / "led_9.npy").rename(maps / "any name.npy")
    np.save(tmp_path / "leak.npy", np.full((4, 4), 0.002))
    figures = calibrate(maps, f"lsf={lsf}", leakage=None, leakage_file="leak.npy", sample_points=[81, 121])
    assert figures["lsf"] == {"auto": "gaussian"}.get(lsf, lsf)
    assert "any name.npy is 0.50 times as bright" in figures["warnings"][0]
    shutil.rmtree(maps)
    (tmp_path / "leak.npy").unlink()
    panel = ldnet.load_panel((tmp_path / "out").rename(tmp_path / "moved") / "panel.yaml")
    light = gains * gaussian(np.linalg.norm(NOMINAL - NOMINAL[9], axis=1))
    alone = panel.backlight(torch.eye(24)[9:10])[0, 0]
    assert alone[60, 140] == pytest.approx(light[9] / light.sum(), abs=0.005)
    assert alone[:, :20].max() < 1e-3  # noise has not become a haze
    assert panel.leakage.mean() == pytest.approx(0.002)


def test_one_kernel_as_text(tmp_path, calibrate):
    offsets = 4 * (np.arange(121) - 58)
    np.savetxt(tmp_path / "kernel.csv", tailed(np.hypot(offsets[:, None], offsets - 12)), delimiter=";")
    figures = calibrate(tmp_path / "kernel.csv", "kernel_step=4", "lsf=measured")
    assert figures["fwhm_px"] == pytest.approx(FWHM, rel=0.02)
    assert ldnet.load_panel(tmp_path / "out/panel.yaml").spec.lsf.centre == pytest.approx((58, 61), abs=0.01)
    assert backlight_error(tmp_path / "out/panel.yaml", profile=tailed) < 0.003


def test_edge_lit_strings_keep_their_places_and_their_maps(tmp_path, calibrate):
    y, x = np.arange(80)[:, None] * 2 + 1, np.arange(120) * 2 + 1
    beams = [np.exp(-0.5 * ((x - at) / (70 - 0.25 * y)) ** 2 - (160 - y) / 200) for at in (30, 90, 150, 210)]
    (tmp_path / "maps").mkdir()
    for string, beam in enumerate(beams):
        np.save(tmp_path / f"maps/{string}.npy", beam)
    np.save(tmp_path / "maps/dark.npy", np.zeros((80, 120)))
    strings = {"edge": "bottom", "strings": 4}
    assert calibrate(tmp_path / "maps", leds=strings, sample_points=[41, 61])["lsf"] == "measured"
    light = ldnet.load_panel(tmp_path / "out/panel.yaml").backlight(torch.eye(4)[1:2])[0, 0, 1::2, 1::2]
    assert np.abs(light.numpy() - beams[1] / sum(beams)).max() < 0.02


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda values: values[:-1], "90×59 pixels differs"),
        (lambda values: (values * 80).clip(0, 65535).astype(np.uint16), "saturated"),
        (lambda values: values.clip(None, 900), "saturated"),
        (lambda values: 0 * values, "is dark"),
        (lambda values: np.random.default_rng(0).normal(60, 5, values.shape), "is dark"),
        (lambda values: values[:, ::-1], "and so does"),
    ],
)
def test_a_bad_map_is_named_with_its_cause(tmp_path, calibrate, spoil, cause):
    maps = shoot(tmp_path / "maps", [7, 8, 9])
    np.save(maps / "led_8.npy", spoil(np.load(maps / "led_8.npy")))
    message = calibrate(maps)
    assert "led_8.npy" in message
    assert cause in message
    assert not (tmp_path / "out/panel.yaml").exists()


@pytest.mark.parametrize("leds", [range(24), NINE])
def test_a_missing_led_is_named(tmp_path, calibrate, leds):
    maps = shoot(tmp_path / "maps", [led for led in leds if led != 7])
    message = calibrate(maps)
    assert "LED 7 (row 1, column 1, y=60, x=60) is missing; it would come after led_6.npy" in message
    assert calibrate(maps, "allow_missing=true")["coverage"] == "few"


def test_a_rounded_peak_is_not_saturated(tmp_path, calibrate):
    maps = shoot(tmp_path / "maps", [8], noise=0, shape=(320, 480))
    np.save(maps / "led_8.npy", (np.load(maps / "led_8.npy") / 5).round().astype(np.uint8))
    assert calibrate(maps)["fwhm_px"] == pytest.approx(FWHM, rel=0.01)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("crop=[0,0,61,90]", "must lie within"), ("kernel_step=1", "second map"), ("lsf=measured", "needs a map of")],
)
def test_settings_that_do_not_suit_the_maps(tmp_path, calibrate, setting, cause):
    assert cause in calibrate(shoot(tmp_path / "maps", [8, 9]), setting)


def test_each_model_is_recovered_and_chosen():
    rng = np.random.default_rng(0)
    a, b, c, order, aspect = rng.uniform((0.04, 25, 30, 1.3, 0.7), (0.08, 45, 50, 2.5, 1.4))
    points = np.arange(-200, 200, 8.0), np.arange(-240, 240, 8.0)
    r = np.hypot((points[0][:, None] - 3) / aspect, points[1] + 5)
    eq_4_16 = (1 + np.exp(-a * b)) / (1 + np.exp(a * (r - b))) + a / (1 + np.exp(a * b)) * r * np.exp(-r / c)
    truths = {
        "schmidt": (eq_4_16, {"a": a, "b": b, "c": c}),
        "super_gaussian": (np.exp(-((r**2 / (2 * b**2)) ** order)), {"sigma": b, "order": order}),
    }
    for model, (light, keys) in truths.items():
        spot = Spot.found_in(300 * light, points)
        best = min((fit_model(each, [spot]) for each in MODELS), key=lambda fit: fit.criterion).spec
        assert best.model == model
        assert best.model_dump(include={*keys, "aspect"}) == pytest.approx(keys | {"aspect": aspect}, rel=0.01)


def test_sim2_has_a_tail_that_one_gaussian_misses(data, tmp_path, run, request):
    shutil.copy(request.config.rootpath / "datasets/sim2/panel.yaml", tmp_path)
    for name in "led_positions.csv", "led_psf.mat", "lcdGammaCorr.mat":
        shutil.copy(data / "lsf" / name, tmp_path)
    ran = run("calibrate", tmp_path / "led_psf.mat", f"panel={tmp_path / 'panel.yaml'}", f"out={tmp_path / 'out'}")
    assert ran.status == 0
    figures = json.loads((tmp_path / "out/calibration.json").read_text())
    kernel = ldnet.read_luminance(tmp_path / "led_psf.mat")
    assert figures["fwhm_px"] == pytest.approx(2 * np.sqrt((kernel > kernel.max() / 2).sum() / np.pi), rel=0.05)
    assert figures["fits"]["gaussian"]["light_share"] < 0.7 < 0.9 < figures["fits"]["gaussians"]["light_share"]
    panels = [ldnet.load_panel(folder / "panel.yaml") for folder in (tmp_path, tmp_path / "out")]
    leds = torch.rand(1, 2202, generator=torch.Generator().manual_seed(0))
    assert (panels[0].backlight(leds) - panels[1].backlight(leds)).abs().max() < 0.005
