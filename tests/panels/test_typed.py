"""Panel files as people type them, and LED positions as layout tools write them."""

import numpy as np
import pytest
import torch
import yaml

import ldnet

BASE = {
    "height_px": "300",
    "width_px": "800",
    "pixel_pitch_mm": "0.2",
    "leds": "{rows: 3, columns: 8}",
    "lsf": "{model: gaussian, fwhm: 150}",
    "leakage": "0.001",
}
PLACES = np.array([(50.0 + 100 * row, 50 + 100 * column) for row, column in np.ndindex(3, 8)])
MM = PLACES / 5


def load(folder, changes=None, **typed):
    (folder / "mine.yaml").write_text("".join(f"{key}: {text}\n" for key, text in (BASE | typed).items()), "utf-8")
    return ldnet.load_panel(folder / "mine.yaml", **changes or {})


@pytest.mark.parametrize(
    ("key", "typed", "plain"),
    [
        *(("leakage", typed, "0.001") for typed in ("0.1%", "0,1 %", "1:1000", "1000:1", "1/1000")),
        ("leds", "8x3", "{rows: 3, columns: 8}"),
        ("cells", "16 × 6", "[6, 16]"),
        ("width_px", "800 px", "800"),
        ("pixel_pitch_mm", "200 µm", "0.2"),
        ("peak_nits", "800 cd/m²", "800"),
        ("defaults", "{floor: 80%}", "{floor: 0.8}"),
        ("tolerance", "{lsf_width: ±10%, led_gain: 5 %}", "{lsf_width: 0.1, led_gain: 0.05}"),
        ("lsf", "{model: Gaussian, fwhm: 30mm}", "{model: gaussian, fwhm: 30, unit: mm}"),
        ("lsf", "{model: Super-Gaussian, order: 2, fwhm: 2 pitches}",
         "{model: super_gaussian, order: 2, fwhm: 2, unit: pitch}"),
        ("lsf", "{model: gaussians, sigmas: [60, 2cm], weights: [90%, 10%]}",
         "{model: gaussians, sigmas: [60, 100], weights: [0.9, 0.1]}"),
        ("transfer", "Gamma 2.4", "{curve: gamma, gamma: 2.4}"),
        ("compensation", "Leakage-aware", "leakage_aware"),
        ("driver", "{pwm_bits: 12 bit, partly_failed: {3: 30%}}", "{pwm_bits: 12, partly_failed: {3: 0.3}}"),
        ("name", "80%", "'80%'"),
    ],
)  # fmt: skip
def test_typed_values_mean_what_they_say(tmp_path, key, typed, plain):
    found = load(tmp_path, **{key: typed}).spec
    assert found == type(found).model_validate(found.as_dict() | {key: yaml.safe_load(plain)})


def test_a_typed_section_merges_with_changes(tmp_path):
    assert load(tmp_path, {"leds": {"absent": [1]}, "leakage": "1:500"}, leds="8x3").grid == (3, 8)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"leakage": "1:1,000"}, "leakage must be a valid number"),
        ({"height_px": "60mm"}, "height_px must be a valid integer"),
        ({"lsf": "{model: gaussian, fwhm: 150%}"}, "fwhm must be a valid number"),
        ({"lsf": "{model: gaussians, sigmas: [1 pitch, 9mm], weights: [1, 1]}"}, "do not mix"),
        ({"lsf": "{model: gaussian, fwhm: 30mm}", "pixel_pitch_mm": "null"}, "need 'pixel_pitch_mm'"),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, typed, message):
    with pytest.raises(ldnet.InputError, match=message):
        load(tmp_path, **typed)


def table(header, line, places=MM):
    return header + "\n" + "".join(line(n, y, x) + "\n" for n, (y, x) in enumerate(places.tolist(), 1))


KICAD = (
    "### Footprint positions - created on 2025-01-02 ###\n### Printed by KiCad version 8.0.1\n"
    "## Unit = inches, Angle = deg.\n## Side : top\n# Ref     Val       Package       PosX       PosY       Rot  Side\n"
    "C1  100n  C_0402  1.0  -1.0  0.0  top\nD99  SS14  D_SMA  1.0  -2.0  0.0  top"
)
FILES = {
    "mm": (table("X [mm],Y [mm]", lambda n, y, x: f"{x},{y}"), ""),
    "micrometres": (table("x_µm;y_µm", lambda n, y, x: f"{x * 1000:.0f};{y * 1000:.0f}"), ""),
    "upwards": (table("x (mm),y (mm)", lambda n, y, x: f"{x},{60 - y}"), "y_axis: up"),
    "below zero": (table("x,y", lambda n, y, x: f"{x},{-y}"), "unit: mm"),
    "origin": (table("x [mm],y [mm]", lambda n, y, x: f"{x + 7},{90 - y}"), "y_axis: up, origin: [7, 90]"),
    "centred": (table("x [mm],y [mm]", lambda n, y, x: f"{x - 80},{y - 30}"), "origin: centre"),
    "kicad": (
        table(KICAD, lambda n, y, x: f"D{n}  White  LED_0603  {(x + 50) / 25.4:.5f}  {-(y + 70) / 25.4:.5f}  0.0  top")
        + "## End\n",
        "",
    ),
    "kicad csv": (
        table("Ref,Val,Package,PosX,PosY,Rot,Side", lambda n, y, x: f'"D{25 - n}","W","0603",{x},{-y},0,top', MM[::-1]),
        "",
    ),
    "columns first": (
        table("Designator,Mid X,Mid Y,Layer", lambda n, y, x: f"LED{n},{x}mm,{60 - y}mm,T", MM[MM[:, 1].argsort()]),
        "rows: 3, columns: 8",
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_led_positions(tmp_path, name):
    text, keys = FILES[name]
    (tmp_path / "leds.pos").write_text(text, "utf-8")
    np.testing.assert_allclose(load(tmp_path, leds=f"{{file: leds.pos, {keys}}}").layout.positions, PLACES, atol=0.01)


def test_a_file_may_leave_out_the_absent_leds(tmp_path):
    (tmp_path / "leds.csv").write_text(table("x,y", lambda n, y, x: f"{x + 1},{y}", PLACES[1:]))
    layout = load(tmp_path, leds="{file: leds.csv, rows: 3, columns: 8, absent: [0]}").layout
    assert layout.positions[:2].tolist() == [[50, 50], [50, 151]]


@pytest.mark.parametrize(
    "text",
    [
        "Grey level;Luminance [cd/m²]\n0;1,0\n128;25,0\n128;27,0\n255;101,0\n",
        "0 1\n255 101\n128 26\n",
        "# a log\n1  55.8  #ff0000\n2  1  #000000\n3  26  #808080\n4  27  #808180\n5  101  #FFFFFF\n",
    ],
)
def test_a_grey_ramp_is_a_response(tmp_path, text):
    (tmp_path / "ramp.txt").write_text(text, "utf-8")
    response = load(tmp_path, lc_response="{curve: table, file: ramp.txt}").lc_response
    assert response.to_light(torch.full((1, 3, 1, 1), 128 / 255)).flatten().tolist() == pytest.approx([0.25] * 3, 0.01)
