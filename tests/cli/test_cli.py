import errno
import os
import subprocess
import sys

import pytest
from support import write_photos

from ldnet.base.files import write_text
from ldnet.cli.help import COMMANDS
from ldnet.cli.settings import resolve


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(run, command):
    ran = run(command, "--help")
    assert ran.status == 0 and f"examples:\n  ldnet {command}" in ran.out


def test_help_and_list_answer_without_torch():
    calls = "main(['--help']); main(['bench', '-h']); main(['list'])"
    code = f"import sys; from ldnet.cli.main import main; {calls}; sys.exit('torch' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert all(name in printed for name in ("cluster216", "ssc", "ldnet-jo2020.safetensors"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("benhc", "Did you mean 'bench'"),
        ("bench pannel=jo2020", "Did you mean 'panel'"),
        ("bench panel=jo2021", "Did you mean 'jo2020'"),
        ("bench panel=gone.yaml", "gone.yaml: no such file"),
        ("bench panel.leakge=0.1", "Did you mean 'leakage'"),
        ("bench methods=[max,sovler]", "Did you mean 'solver'"),
        ("bench methods=[max] raisable=2", "no option of the chosen methods"),
        ("bench methods=[max] ssc.raisable=2", "not among the chosen methods"),
        ("bench methods=[]", "methods is empty"),
        ("bench floor=0,8", "decimals with a point"),
        ("bench sweep=maybe", "true or false"),
        ("bench fit=crop", "unknown fit"),
        ("bench --panel jo2020", "key=value"),
        ("bench gone", "gone: no such file"),
        ("dim", "takes one image"),
        ("dim builtin:stars t_tf=0", "t_tf must"),
        ("dim builtin:stars panel=jo2020 method=ldnet floor=2", "floor must"),
        ("train model=unet", "unknown model"),
        ("train optimiser.learning_rat=1", "Did you mean 'optimiser.learning_rate'"),
        ("train trainer.devises=1", "Did you mean 'trainer.devices'"),
        ("train steps=0", "steps must"),
    ],
)
def test_a_mistake_gets_one_line(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    ran = run(*arguments.split())
    assert ran.status == 2 and message in ran.err and len(ran.err.splitlines()) == 1


def test_paths_and_values_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_photos(tmp_path / "gamma=2.2")
    settings = resolve(
        "bench",
        [
            "gamma=2.2",
            "out=a b/[c],${d}",
            "panel.driver.failed=[1,2]",
            "methods=[max, 'x,y.safetensors']",
            "floor=1e-1",
        ],
    )
    assert (settings["paths"], settings["out"], settings["methods"]) == (
        ["gamma=2.2"],
        "a b/[c],${d}",
        ["max", "x,y.safetensors"],
    )
    assert (settings["panel_changes"], settings["options"]) == ({"driver": {"failed": [1, 2]}}, {"all": {"floor": 0.1}})


def test_a_full_disk_leaves_the_old_file_and_a_short_message(run, tmp_path, panel_file, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write_text(tmp_path / "out" / "kept.txt", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_text(tmp_path / "out" / "kept.txt", "new")
    ran = run("dim", "builtin:stars", f"panel={panel_file}", "method=max", f"out={tmp_path / 'out'}")
    assert ran.status == 1 and "No space left" in ran.err
    assert {path.name: path.read_text() for path in (tmp_path / "out").glob("[!.]*")} == {"kept.txt": "old"}


def test_list_draws_a_panel_and_keeps_an_earlier_picture(run, tmp_path, panel_file):
    """A Gaussian of σ = 14 pixels is 33 wide at half height; over the all-on sum it is a little wider."""
    arguments = "list", panel_file, f"draw={tmp_path / 'leds.svg'}"
    assert run(*arguments).status == 0 and "exists already" in run(*arguments).err
    drawn = (tmp_path / "leds.svg").read_text("utf-8")
    assert "small: 100 × 60 pixels, 15 LEDs" in drawn and "Across: 34 pixels" in drawn
