"""The reruns of the papers' studies."""

import json

import numpy as np
import pytest
from PIL import Image
from support import small_matrix, write_photos

import ldnet
from ldnet.studies.findings import Finding


@pytest.fixture
def study(tmp_path, run):
    def call(*arguments, status=0):
        assert run("study", *arguments, f"out={tmp_path / 'out'}").status == status
        return json.loads((tmp_path / "out/study.json").read_text())

    return call


def verdict(results, start):
    (found,) = (each["verdict"] for each in results["findings"] if each["claim"].startswith(start))
    return found


def test_verdicts_follow_from_the_cases():
    cases = {}, {"a": True}, {"a": True, "b": False}, {"b": False}
    verdicts = [Finding("", each).verdict for each in cases]
    assert verdicts == ["cannot be tested", "holds", "holds in part", "does not hold"]


def test_zhou_bears_out_the_papers_findings(study):
    results = study("zhou")
    assert len(results["measured"]) == 4 * 3 + 2 * 3
    assert [each["verdict"] for each in results["findings"]] == ["holds"] * 8
    checkerboards = [row["power_saving"] for row in results["measured"] if row["content"] == "checkerboard"]
    assert checkerboards == pytest.approx([0.5] * 3, abs=0.01)


def test_zhou_cannot_judge_halo_without_black(tmp_path, study):
    Image.new("RGB", (32, 24), "gray").save(tmp_path / "gray.png")
    assert verdict(study("zhou", tmp_path / "gray.png"), "The halo area") == "cannot be tested"


def test_ssc_runs_each_row_of_table_7_2(tmp_path, panel_file, study):
    photos = write_photos(tmp_path / "photos", 1)
    (photos / "broken.png").write_bytes(b"")
    results = study("ssc", photos, f"panel={panel_file}", status=3)
    assert "broken.png" in results["skipped"][0]
    for row, published in zip(results["measured"], results["published"]["table_7_2"], strict=False):
        panel = ldnet.load_panel(panel_file, driver={key: published[key] for key in ("neighbour_ratio", "min_duty")})
        dimmer = ldnet.load_dimmer("ssc", panel, raisable=published["raisable"])
        duties = dimmer(ldnet.read_image(photos / "0.png", panel)[None])
        assert row["power_saving"] == pytest.approx(1 - duties.mean().item(), abs=1e-5)


def test_ssc_saves_nothing_on_white_and_says_so(tmp_path, panel_file, study):
    Image.new("RGB", (100, 60), "white").save(tmp_path / "white.png")
    assert verdict(study("ssc", tmp_path / "white.png", f"panel={panel_file}"), "The neighbour") == "does not hold"


def test_a_failed_led_costs_its_influence_unless_the_others_have_room(panel_file, study):
    rows = study("failure", f"panel={panel_file}")["measured"]
    reached = {(row["content"], row["state"]): row["light_reached"] for row in rows}
    left = 1 - small_matrix()[30, 50, 7]
    assert reached["field at 100%", "compensated"] == pytest.approx(left, abs=0.005)
    assert reached["field at 40%", "compensated"] > 0.85 > reached["field at 40%", "uncompensated"]


def test_failure_names_the_users_images(tmp_path, panel_file, study):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.png").write_bytes(b"")
    Image.fromarray(np.zeros((6, 10, 3), np.uint8)).save(tmp_path / "in/b.png")
    last = study("failure", tmp_path / "in", f"panel={panel_file}", status=3)["measured"][-1]
    assert last["content"] == "b.png"
    assert "light_reached" not in last


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "name a study"), (["zou"], "Did you mean 'zhou'"), (["zhou", "panel=jo2020"], "its own three panels")],
)
def test_mistakes(tmp_path, run, arguments, message):
    assert message in run("study", *arguments, f"out={tmp_path}").err
