import pytest

from ldnet.base.errors import InputError
from ldnet.cli.settings import resolve
from ldnet.viewer.saved import SavedSettings, write_settings

VERSION_1 = """\
version: 1
panel: small panel.yaml
panel_changes: {leakage: 0.004, driver: {failed: [8]}, defaults: {floor: 0.55}}
method: ldnet
methods: [ssc+guard, ldnet]
options: {all: {max_power: 0.7, raisable: 2}, ssc+guard: {iterations: 3}, ldnet: {power_weight: 1e-4, floor: 0.6}}
fit: cover
"""


@pytest.fixture
def saved(panel_file):
    file = panel_file.with_name("settings.yaml")
    file.write_text(VERSION_1)
    return file


def test_each_command_takes_what_concerns_it(saved, panel_file):
    dim, bench = (resolve(command, [f"settings={saved}"]) for command in ("dim", "bench"))
    assert (dim["panel"], dim["method"], dim["fit"]) == (str(panel_file), "ldnet", "cover")
    assert dim["options"] == {"all": {"max_power": 0.7}, "ldnet": {"power_weight": 1e-4, "floor": 0.6}}
    assert bench["methods"] == ["ssc+guard", "ldnet"] and bench["options"]["ssc+guard"] == {"iterations": 3}


def test_the_command_line_goes_first(saved):
    given = ["floor=0.9", "relative_weight=0.1", "panel.driver.boost=2", "fit=stretch", "ssc+guard.iterations=5"]
    bench = resolve("bench", [*given, f"settings={saved}"])
    assert bench["options"]["ldnet"] == {} and bench["options"]["ssc+guard"] == {"iterations": 5}
    assert bench["panel_changes"]["driver"] == {"failed": [8], "boost": 2} and bench["fit"] == "stretch"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("version: 1", "version: 2", "Upgrade"), ("fit:", "fitt:", "Did you mean 'fit'"), ("fit", "lsf", "after panel=")],
)
def test_a_wrong_file_is_named(saved, old, new, message):
    saved.write_text(VERSION_1.replace(old, new))
    with pytest.raises(InputError, match=f"settings.yaml.*{message}"):
        resolve("export", [f"settings={saved}"])


def test_no_save_overwrites_another(tmp_path):
    assert [write_settings(tmp_path, SavedSettings()).name for _ in range(2)] == ["settings.yaml", "settings-2.yaml"]
