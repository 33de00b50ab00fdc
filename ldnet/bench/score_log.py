"""The scores of finished inputs, one line each, so that a benchmark can resume."""

import json
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from ldnet.base.errors import InputError
from ldnet.base.output_folders import RESULTS_VERSION

SCORE_LOG = ".journal.jsonl"
SCORING = 2
"""Rises when a score changes its meaning. At 1, the floor left out pixels that ask for under 5% of the light."""


class ScoreLog:
    """A line that a kill or a full disk cut short is passed over, and its input is done again."""

    def __init__(self, out: Path, *, keep: bool = True) -> None:
        """Without `keep`, the scores of an earlier run are dropped."""
        self.file = out / SCORE_LOG
        if not keep:
            self.file.unlink(missing_ok=True)

    def add(self, key: str, record: dict[str, Any]) -> None:
        with self.file.open("a", encoding="ascii") as stream:
            stream.write("\n" + json.dumps({"version": RESULTS_VERSION, "scoring": SCORING, "key": key, **record}))
            stream.flush()
            os.fsync(stream.fileno())

    def records(self, keys: Collection[str] | None = None, *, outdated: bool = False) -> Iterator[dict[str, Any]]:
        """With `outdated`, those of an earlier `SCORING` instead."""
        if not self.file.exists():
            return
        with self.file.open("rb") as stream:
            for line in stream:
                try:
                    record = json.loads(line)
                except ValueError:
                    continue
                if record["version"] != RESULTS_VERSION:
                    raise InputError(
                        f"{self.file}: is of version {record['version']}, and this ldnet reads {RESULTS_VERSION}."
                    )
                if (record.get("scoring") != SCORING) == outdated and (keys is None or record["key"] in keys):
                    yield record
