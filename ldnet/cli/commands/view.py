import time
import webbrowser
from contextlib import suppress
from typing import Annotated

from pydantic import Field

from ldnet.base.configs import own_settings
from ldnet.base.schema import Section
from ldnet.cli.settings import resolve
from ldnet.viewer.server import serving
from ldnet.viewer.session import Session


class ViewSettings(Section):
    methods: list[str]
    port: Annotated[int, Field(ge=0, le=65535)]
    open: bool
    t_tf: Annotated[float, Field(gt=0, le=1)]


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("view", arguments)
    own = own_settings(ViewSettings, settings)
    with serving(Session(settings), own.port) as address, suppress(KeyboardInterrupt):
        print(f"The viewer is at {address} until you press Ctrl+C.", flush=True)
        if own.open:
            webbrowser.open(address)
        while True:
            time.sleep(3600)
    return []
