from ldnet.base.progress import note
from ldnet.base.runs import claim
from ldnet.cli.choices import own_settings
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.lab.calibration.analysis import CalibrationSettings
from ldnet.lab.calibration.report import fit_table
from ldnet.lab.calibration.run import PRODUCTS, calibrate, read_base


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("calibrate", arguments)
    own = own_settings(CalibrationSettings, settings)
    base, folder = read_base(settings["panel"], settings["panel_changes"])
    with claim("calibrate", settings, PRODUCTS) as out:
        figures = calibrate(settings["paths"], base, folder, own, out)
    for warning in figures["warnings"]:
        note(warning)
    print_table(*fit_table(figures))
    print(f"Panel: {out / 'panel.yaml'} (LSF: {figures['lsf']})\nReport: {out / 'report.html'}")
    return []
