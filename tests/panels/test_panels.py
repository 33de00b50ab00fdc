import numpy as np
import pytest
import torch

import ldnet
from ldnet.panels.files import presets

TEXT = """\
height_px: 60
width_px: 100
leds: {rows: 3, columns: 5}
lsf: {model: gaussian, sigma: 14}
leakage: 1e-3
"""


def load(folder, text, encoding="utf-8"):
    (folder / "mine.yaml").write_bytes(text.encode(encoding))
    return ldnet.load_panel(folder / "mine.yaml")


@pytest.mark.parametrize("name", presets())
def test_all_on_lights_every_preset_evenly(name):
    panel = ldnet.load_panel(name)
    light = panel.spread(torch.ones(1, panel.led_count))[0]
    if panel.active_area is not None:
        light = panel.backlight(torch.ones(1, panel.led_count))[0, 0][panel.active_area]
    np.testing.assert_allclose(light, 1, atol=1e-4)
    assert panel.name == name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_reads_the_same(tmp_path, encoding):
    panel = load(tmp_path, (TEXT + "description: Größe\n").replace("\n", "\r\n"), encoding)
    assert (panel.name, panel.spec.leakage, panel.spec.description) == ("mine", 0.001, "Größe")


def test_typed_forms_read_the_same(tmp_path):
    typed = TEXT.replace(": 1e-3", ":\N{NO-BREAK SPACE}0,001") + "description:\ndriver:\nversion: '1'\n"
    assert load(tmp_path, typed).spec == load(tmp_path, TEXT).spec


def test_paths_start_at_the_panel_file(tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab" / "curve.csv").write_text("code;r;g;b\n0;1;1;1\n128;26;51;11\n255;101;101;101\n")
    np.save(tmp_path / "lab" / "leak.npy", np.array([[0.01, 0.03]]))
    monkeypatch.chdir("/")
    text = TEXT.replace("leakage: 1e-3", "leakage_file: lab\\leak.npy\ntransfer: {curve: table, file: lab/curve.csv}")
    panel = load(tmp_path, text)
    light = panel.transfer.to_light(torch.full((1, 3, 1, 1), 128 / 255))
    assert light.flatten().tolist() == pytest.approx([0.25, 0.5, 0.1], abs=1e-3)
    black = panel.transfer.to_light(panel(torch.zeros(1, 3, 60, 100), torch.ones(1, 15)))
    assert black[0, 0, 0, [0, -1]].tolist() == pytest.approx([0.01, 0.03], rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("leakage", "leakge", "unknown key 'leakge'. Did you mean 'leakage'"),
        ("sigma", "sigam", "Did you mean 'lsf.sigma'"),
        ("1e-3", "1.5", "leakage must be less than 1"),
        ("1e-3", ".nan", "leakage must be a finite number"),
        ("1e-3", "1,234", "leakage must be a valid number"),
        ("sigma: 14", "sigma: 14,5", "decimals with a point"),
        ("rows: 3", "rows: 0", "leds.rows must be greater"),
        ("rows: 3", "rows: 61", "finer than the panel"),
        ("sigma: 14", "sigma: 0.5", "no LED lights the spot"),
        ("height_px: 60", "height_px: 9999999", "height_px must be less"),
        ("height_px: 60\n", "", "'height_px' is missing"),
        ("height_px", "version: 2\nheight_px", "version 2"),
        ("height_px", "leakage: 0.1\nheight_px", "stands twice"),
        ("height_px", "driver: {failed: [15]}\nheight_px", "no LED 15"),
        ("1e-3", "[" * 5000, "nested deeper"),
        ("1e-3", "!!python/object/apply:os.getcwd []", "python/object"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    with pytest.raises(ldnet.InputError, match=message) as caught:
        load(tmp_path, TEXT.replace(old, new))
    assert "mine.yaml" in str(caught.value)


def test_a_panel_file_cannot_read_the_environment(tmp_path):
    assert load(tmp_path, TEXT + "name: ${oc.env:HOME}\n").name == "${oc.env:HOME}"


def test_aliases_cannot_multiply(tmp_path):
    text = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
    with pytest.raises(ldnet.InputError, match="alias"):
        load(tmp_path, text)


def test_an_unknown_preset_suggests_the_nearest():
    with pytest.raises(ldnet.InputError, match="Did you mean 'cluster216'"):
        ldnet.load_panel("cluster261")
