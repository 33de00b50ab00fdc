import csv

import pytest
import torch
from support import TinyNetwork, small, write_photos

import ldnet
from ldnet.bench import run


def test_rows_are_those_of_results_csv_and_of_evaluate(tmp_path):
    panel, photos, network = small(), write_photos(tmp_path / "photos"), TinyNetwork().eval()
    result = ldnet.benchmark(photos, panel=panel, methods={"mine": network, "ssc": "ssc"}, out=tmp_path / "out")
    written = list(csv.DictReader((result.out / "results.csv").read_text().splitlines()))
    assert [list(row) for row in written] == [list(row) for row in result.rows] and len(written) == 6
    image = ldnet.read_image(photos / "0.png", panel)[None]
    for key, value in ldnet.evaluate(panel, image, network(image)).items():
        assert result.rows[0][key] == pytest.approx(value.item(), rel=1e-3)


def test_a_changed_module_is_scored_again_after_an_interruption(tmp_path, monkeypatch):
    network = TinyNetwork()
    given = {"paths": write_photos(tmp_path / "photos"), "panel": small(), "methods": [network], "out": tmp_path / "o"}
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(run, "write_report", lambda *_: 1 / 0)
        ldnet.benchmark(**given)
    torch.nn.init.constant_(network.layers[-1].bias, 50)
    assert [row["power_saving"] for row in ldnet.benchmark(**given).rows] == [0, 0, 0]


def test_an_option_goes_to_every_method_that_has_it():
    result = ldnet.benchmark("builtin:window1", small(), ["avg", TinyNetwork()], floor=0.9, gain=2, sweep=False)
    assert result.out is None and min(row["luminance_floor"] for row in result.rows) >= 0.9
    assert result.summary["options"]["avg"]["gain"] == 2
