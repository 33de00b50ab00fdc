import json
from pathlib import Path

from ldnet.cli.settings import resolve
from ldnet.training.api import is_first_process, train


def execute(arguments: list[str]) -> list[str]:
    given = {argument.partition("=")[0].lstrip("+") for argument in arguments}
    settings = resolve("train", arguments)
    if "steps" in given and "minutes" not in given:
        settings["minutes"] = None
    if "batch_size" not in given:
        del settings["batch_size"]
    if "out" not in given and not is_first_process():
        settings["out"] = None
    train(**settings)
    if not is_first_process():
        return []
    out = Path(settings["out"]).expanduser()
    summary = json.loads((out / "training.json").read_text("utf-8"))
    if summary["steps"] < settings["steps"]:
        done = f"{summary['steps']} of {settings['steps']}"
        print(f"The limit minutes={settings['minutes']:g} ended the run after {done} steps.")
    best = summary["best"]
    print(f"Best validation score {best['validation_db']:.2f} dB, at step {best['step']}: {out / 'model.safetensors'}")
    return summary["skipped"]
