import json

import pytest
import yaml


@pytest.fixture
def calibrated(tmp_path, run, monkeypatch):
    """Runs the command on a panel's keys into `out`, and gives its figures or else its refusal.

    Plots take longer than a calibration, so the report is left to the tests that read it.
    """
    monkeypatch.setattr("ldnet.calibration.run.write_report", lambda *_: None)

    def call(keys, *arguments):
        (tmp_path / "base.yaml").write_text(yaml.safe_dump(keys))
        ran = run("calibrate", *arguments, f"panel={tmp_path / 'base.yaml'}", f"out={tmp_path / 'out'}")
        assert (tmp_path / "out/panel.yaml").exists() == (ran.status == 0)
        return json.loads((tmp_path / "out/calibration.json").read_text()) if ran.status == 0 else ran.err

    return call
