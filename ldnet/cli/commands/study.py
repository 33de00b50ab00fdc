from ldnet.base.runs import claim
from ldnet.cli.choices import own_settings
from ldnet.cli.settings import resolve
from ldnet.lab.studies.run import PRODUCTS, StudySettings, check_study, finding_lines, run_study


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("study", arguments)
    own = own_settings(StudySettings, settings)
    name, *paths = settings["paths"] or [""]
    check_study(name, own)
    with claim("study", settings, PRODUCTS) as out:
        study, skipped = run_study(name, paths, own, out)
    print(*finding_lines(study), f"Report: {out / 'report.html'}", sep="\n")
    return skipped
