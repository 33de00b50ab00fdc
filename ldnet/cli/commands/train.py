import os
from contextlib import nullcontext
from pathlib import Path

from ldnet.base.errors import InputError
from ldnet.base.runs import claim
from ldnet.cli.choices import chosen_panel, own_settings
from ldnet.cli.settings import resolve
from ldnet.training.settings import TrainSettings

_RANKS = "RANK", "LOCAL_RANK", "NODE_RANK", "SLURM_PROCID"
_OUT = "LDNET_TRAIN_OUT"


def execute(arguments: list[str]) -> list[str]:
    """Lightning runs this command again for each further process. Only the first one claims the folder and reports."""
    leads = not any(os.environ.get(name, "0") != "0" for name in _RANKS)
    given = {argument.partition("=")[0].lstrip("+") for argument in arguments}
    if "steps" in given and "minutes" not in given:
        arguments = [*arguments, "minutes=null"]
    if not leads and "out" not in given:
        if _OUT not in os.environ:
            raise InputError("training on several nodes, or from a launcher, needs out= on a folder that all share.")
        arguments = [*arguments, f"out={os.environ[_OUT]}"]
    settings = resolve("train", arguments)
    own, panel = own_settings(TrainSettings, settings), chosen_panel(settings)
    os.environ[_OUT] = settings["out"]

    from ldnet.training.run import MODEL, PRODUCTS, train  # Lightning takes seconds to import

    folder = claim("train", settings, PRODUCTS, free=("steps", "minutes"))
    with folder if leads else nullcontext(Path(settings["out"]).expanduser()) as out:
        summary = train(settings["paths"], panel, own, out)
    if not leads:
        return []
    if summary["steps"] < own.steps:
        print(f"The limit minutes={own.minutes:g} ended the run after {summary['steps']} of {own.steps} steps.")
    best = summary["best"]
    print(f"Best validation score {best['validation_db']:.2f} dB, at step {best['step']}: {out / MODEL}")
    return summary["skipped"]
