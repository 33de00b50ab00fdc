import json

from ldnet.calibration.report import fit_table
from ldnet.calibration.run import calibrate
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve


def execute(arguments: list[str]) -> list[str]:
    out = calibrate(**resolve("calibrate", arguments)).folder
    figures = json.loads((out / "calibration.json").read_text("utf-8"))
    print_table(*fit_table(figures))
    print(f"Panel: {out / 'panel.yaml'} (LSF: {figures['lsf']})\nReport: {out / 'report.html'}")
    return []
