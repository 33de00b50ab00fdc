"""The speed benchmark's own arithmetic. No test depends on how fast anything is."""

import json

import pytest
from support import small

from ldnet.bench.speed.pairs import _ADAM_STEPS, _adam


def test_it_reports_both_times_and_their_ratio(run, tmp_path):
    assert run("speed", "parts=[ssim]", f"out={tmp_path}").status == 0
    (pair,) = json.loads((tmp_path / "speed.json").read_text())["pairs"]
    assert pair["ratio"] == pytest.approx(pair["baseline_ms"] / pair["ours_ms"])


def test_the_adam_baseline_stops_at_its_goal_and_stays_in_range():
    """On a constant slope Adam moves by its rate each step: from 0.7 it takes 3 steps to pass 0.45."""
    assert _adam(lambda leds: leds.mean(), 0.45, small(), 0.1, 0.9, 0.99) == 3
    assert _adam(lambda leds: leds.mean(), -0.01, small(), 0.1, 0.9, 0.99) == _ADAM_STEPS


def test_the_clip_is_skipped_with_a_reason_without_a_video(run, tmp_path):
    ran = run("speed", "parts=[clip]", f"out={tmp_path}")
    assert ran.status == 0 and "video=FILE" in ran.err
