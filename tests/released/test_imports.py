"""Programs written against version 0.1."""

from importlib import import_module

import numpy as np
import pytest
import torch
from support import small

import ldnet
from ldnet import _moved
from ldnet.content import hmi


@pytest.mark.parametrize("old", _moved._MODULES)
def test_every_moved_module_imports(old):
    assert import_module(f"ldnet.{old}").__spec__.origin == f"ldnet.{_moved._MODULES[old]}"


def test_the_manuals_imports_give_the_same_objects():
    from ldnet.data.hmi import hmi_clip, hmi_screen
    from ldnet.data.images import read_image
    from ldnet.dimmers.limits import LimitOptions
    from ldnet.metrics.judge import Judge

    assert (hmi_clip, hmi_screen, read_image) == (hmi.hmi_clip, hmi.hmi_screen, ldnet.read_image)
    assert LimitOptions is ldnet.Dimmer.Options and Judge.__name__ == "Evaluator"
    with pytest.raises(ModuleNotFoundError):
        import_module("ldnet.data.nothing")


def test_a_method_config_names_its_class_below_the_dimmers(tmp_path, monkeypatch):
    from ldnet.dimmers import catalogue

    (tmp_path / "rms.py").write_text(
        "import numpy as np\nfrom ldnet.dimmers.zones import ZoneRule\nclass Rms(ZoneRule):\n"
        "    def rule(self, plane):\n        return np.sqrt(self.by_zone(plane).mean_square)\n"
    )
    monkeypatch.setattr(ldnet.dimmers, "__path__", [*ldnet.dimmers.__path__, str(tmp_path)])
    entry = catalogue.Method(25, "", "rms.Rms", {"gray": "max_rgb", "domain": "light", "gain": 1.0}, {})
    monkeypatch.setitem(catalogue.shipped_methods(), "rms", entry)
    image = torch.zeros(1, 3, 60, 100)
    image[..., ::2, ::2] = 1
    assert ldnet.load_dimmer("rms", small())(image)[0].tolist() == [0.5] * 15


def test_a_tone_curve_under_its_earlier_name_still_acts():
    class Dark(ldnet.Dimmer):
        def propose(self, frames, targets):
            return torch.ones(1, 15)

        def retouch(self, frames):
            return super().retouch(frames) * 0

    assert not ldnet.Pipeline(small(), Dark).process(np.full((60, 100, 3), 200, np.uint8))[1].any()
