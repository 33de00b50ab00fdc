from contextlib import ExitStack

import pytest
from support import write_photos

from ldnet.cli.settings import resolve
from ldnet.viewer.server import serving
from ldnet.viewer.session import Session


@pytest.fixture
def photos(tmp_path):
    return write_photos(tmp_path / "my screens", size=(60, 100))


@pytest.fixture
def serve(tmp_path, panel_file):
    """Starts a viewer of the small panel with more arguments, and gives its address."""
    with ExitStack() as servers:

        def start(*arguments):
            given = [f"panel={panel_file}", f"out={tmp_path / 'tuned'}", *map(str, arguments)]
            return servers.enter_context(serving(Session(resolve("view", given))))

        yield start
