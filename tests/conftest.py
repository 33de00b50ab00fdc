import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public images and measurements, which is not part of the repository."""
    folder = os.environ.get("LDNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set LDNET_DATA to the folder of public test data")
    return Path(folder)
