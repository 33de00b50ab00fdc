"""A headless browser, for timing the page and for testing it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

_NAMES = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def why_no_browser() -> str | None:
    if not find_spec("playwright"):
        return "Playwright is missing: in a checkout, pip install '.[browser]'."
    return None if _executable() else "no Chromium or Chrome is on the PATH or in LDNET_BROWSER."


@contextmanager
def headless_browser() -> Iterator[Any]:
    """Playwright's `Browser`."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=_executable(), args=_FLAGS) as it:
        yield it


def _executable() -> str | None:
    return next(filter(None, map(shutil.which, [os.environ.get("LDNET_BROWSER", ""), *_NAMES])), None)
