import os
from collections import namedtuple
from pathlib import Path

import pytest
import yaml
from support import small

import ldnet
from ldnet.cli.main import main

Ran = namedtuple("Ran", "status out err")


@pytest.fixture(scope="session")
def data():
    """The folder of public images and measurements, which is not part of the repository."""
    folder = os.environ.get("LDNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set LDNET_DATA to the folder of public test data")
    return Path(folder)


@pytest.fixture(scope="session")
def cluster():
    return ldnet.load_panel("cluster216")


@pytest.fixture(scope="session")
def jo():
    return ldnet.load_panel("jo2020")


@pytest.fixture
def panel_file(tmp_path):
    """The small panel of `support.small` as a file."""
    path = tmp_path / "small panel.yaml"
    path.write_text(yaml.safe_dump(small().spec.as_dict()))
    return path


@pytest.fixture
def run(capsys):
    """Calls the command line in this process, and gives its exit status, output and messages."""

    def call(*arguments):
        status = main([str(each) for each in arguments])
        return Ran(status, *capsys.readouterr())

    return call
