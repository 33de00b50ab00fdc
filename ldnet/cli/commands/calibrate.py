import json
from pathlib import Path

from ldnet.calibration.report import fit_table, ramp_summary, verdict
from ldnet.calibration.run import calibrate
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve


def execute(arguments: list[str]) -> list[str]:
    result = calibrate(**resolve("calibrate", arguments))
    if isinstance(result, Path):
        print(f"Plan: {result}\nShow white on the LC, and take a shot for each row with its LEDs on.")
        return []
    out = result.folder
    figures = json.loads((out / "calibration.json").read_text("utf-8"))
    if "verdict" in figures:
        print(verdict(figures))
        print_table(*fit_table(figures))
    if "ramp" in figures:
        print(ramp_summary(figures["ramp"]))
    print(f"Panel: {out / 'panel.yaml'} (LSF: {result.spec.lsf.model})\nReport: {out / 'report.html'}")
    return []
