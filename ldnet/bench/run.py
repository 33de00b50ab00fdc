"""`ldnet bench`: every method on every input, then the table, the summary and the report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ldnet import __version__
from ldnet.base.errors import InputError
from ldnet.base.files import write_json
from ldnet.base.progress import note, track
from ldnet.base.runs import RESULTS_VERSION
from ldnet.base.tables import csv_rows
from ldnet.bench.columns import COLUMNS
from ldnet.bench.contest import Entrant, score_still
from ldnet.bench.curves import curve, versus
from ldnet.bench.journal import JOURNAL, Journal
from ldnet.bench.playback import Playback, Viewing
from ldnet.bench.report import write_report
from ldnet.data.images import to_tensor
from ldnet.data.inputs import Item, Movie, Still
from ldnet.metrics.judge import Judge
from ldnet.metrics.summary import Tally

PRODUCTS = "results.csv", "summary.json", "report.html", JOURNAL

_LEADING = "psnr", "ssim", "power_saving", "luminance_floor"
_OTHERS = "mse", "iterations", "converged", "gap_db", "frames", "cuts"


class BenchSettings(Viewing):
    sweep: bool
    as_clips: bool
    integer: bool
    hardware: dict[str, Any]


def bench(
    items: Sequence[Item], entrants: Sequence[Entrant], settings: BenchSettings, out: Path, left_out: list[str]
) -> dict[str, Any]:
    """Returns what `summary.json` holds. `left_out` says which default methods could not run, and why."""
    panel, journal = entrants[0].dimmer.panel, Journal(out)
    judge = Judge(panel, truncate=settings.truncate, cvvdp=settings.cvvdp)
    by_key = {f"{item.name}\n{item.stamp}": item for item in items}
    done = {record["key"] for record in journal.records(by_key)}
    if done:
        note(f"Resuming: {len(done)} of {len(items)} inputs are done.")
    skipped = []
    for key in track([key for key in by_key if key not in done], "Benchmarking", show=settings.progress):
        item = by_key[key]
        try:
            scores = (
                score_still(entrants, item.read(panel), judge)
                if isinstance(item, Still)
                else _score_movie(entrants, item, judge, settings)
            )
        except InputError as error:
            skipped.append(str(error))
            note(f"Skipped {error}")
        else:
            journal.add(key, {"image": item.name, "set": item.set, **scores})
    if len(skipped) == len(items):
        raise InputError("no input could be read.")

    _write_results(out / "results.csv", journal, by_key)
    summary = {
        "version": RESULTS_VERSION,
        "ldnet": __version__,
        "panel": panel.spec.as_dict(),
        "truncate": settings.truncate,
    }
    summary |= _summarise(journal.records(by_key), entrants) | {"skipped": skipped, "left_out": left_out}
    write_json(out / "summary.json", summary)
    stills = [
        (by_key[each["key"]], [row["psnr"] for row in each["scores"].values()])
        for each in journal.records(by_key)
        if "curves" in each
    ]
    write_report(out / "report.html", summary, stills, entrants, judge)
    return summary


def _score_movie(entrants: Sequence[Entrant], item: Movie, judge: Judge, settings: BenchSettings) -> dict[str, Any]:
    stream = item.open(judge.panel)
    playbacks = {
        each.label: Playback(each.dimmer, judge, settings, moving=True) for each in entrants if not each.hardware
    }
    for frame in track(stream.frames, item.name, stream.count, show=settings.progress):
        target = judge.target(to_tensor(frame)[None])
        for playback in playbacks.values():
            playback.play(frame, target)
    return {"scores": {label: playback.result() for label, playback in playbacks.items()}}


def _write_results(path: Path, journal: Journal, keys: dict[str, Item]) -> None:
    present = {key for record in journal.records(keys) for row in record["scores"].values() for key in row}
    columns = [key for key in dict.fromkeys([*_LEADING, *COLUMNS, *_OTHERS]) if key in present]
    with csv_rows(path, ["image", "method", *columns, "set"]) as write:
        for record in journal.records(keys):
            for label, row in record["scores"].items():
                write([record["image"], label, *(row.get(key) for key in columns), record["set"]])


def _summarise(records: Iterable[dict[str, Any]], entrants: Sequence[Entrant]) -> dict[str, Any]:
    """A clip counts as one input. Curves are over the still images alone."""
    tallies: dict[str | None, dict[str, Tally]] = defaultdict(lambda: defaultdict(Tally))
    points, clips = defaultdict(list), {}
    for record in records:
        for label, row in record["scores"].items():
            tallies[None][label].add(row)
            tallies[record["set"]][label].add(row)
        for label, rows in record.get("curves", {}).items():
            points[label].append(np.array(rows))
        if "curves" not in record:
            clips[record["image"]] = record["scores"]

    sets = {
        name: {label: {"images": tally.count, **tally.result()} for label, tally in each.items()}
        for name, each in tallies.items()
    }
    stacked = {label: np.stack(rows) for label, rows in points.items()}
    knobs = {entrant.label: entrant.knob for entrant in entrants}
    compared = [label for label in stacked if label != "ssc" and "ssc" in stacked]
    return {
        "options": {entrant.label: entrant.dimmer.described() for entrant in entrants},
        "methods": sets.pop(None),
        "sets": sets,
        "clips": clips,
        "curves": {label: {"knob": knobs[label], "points": curve(values)} for label, values in stacked.items()},
        "versus_ssc": {label: versus(stacked[label], stacked["ssc"][:, 0]) for label in compared},
    }
