"""Every method on every input, then the table, the summary and the report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldnet import __version__
from ldnet.base.errors import InputError
from ldnet.base.files import write_json
from ldnet.base.output_folders import RESULTS_VERSION
from ldnet.base.progress import note, track
from ldnet.base.tables import write_csv
from ldnet.bench.curves import curve, versus
from ldnet.bench.methods import BenchMethod, score_still
from ldnet.bench.report import write_report
from ldnet.bench.score_log import SCORE_LOG, ScoreLog
from ldnet.content.inputs import Item, Movie, Still
from ldnet.io.images import to_tensor
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.summary import RunningScores
from ldnet.report.columns import COLUMNS
from ldnet.simulate.playback import Playback, SimulationSettings

PRODUCTS = "results.csv", "summary.json", "report.html", SCORE_LOG

_LEADING = "psnr", "ssim", "power_saving", "luminance_floor"
_OTHERS = "mse", "iterations", "converged", "gap_db", "frames", "cuts"


class BenchSettings(SimulationSettings):
    sweep: bool
    as_clips: bool
    integer: bool
    hardware: dict[str, Any]


class BenchmarkResult(NamedTuple):
    rows: list[dict[str, Any]]
    """One for each input and method, as in `results.csv`. A score that does not apply is None."""
    summary: dict[str, Any]
    """What `summary.json` holds. `summary["methods"][label]` are a method's scores over all inputs."""
    out: Path | None
    """The folder with those files and `report.html`, if one was asked for."""


def bench(
    items: Sequence[Item],
    methods: Sequence[BenchMethod],
    settings: BenchSettings,
    out: Path,
    left_out: list[str],
    *,
    reuse: bool = True,
    report: bool = True,
) -> BenchmarkResult:
    """`left_out` says which default methods could not run, and why. `reuse` takes the scores that `out` holds."""
    panel, score_log = methods[0].dimmer.panel, ScoreLog(out, keep=reuse)
    evaluator = Evaluator(panel, truncate=settings.truncate, cvvdp=settings.cvvdp)
    by_key = {f"{item.name}\n{item.stamp}": item for item in items}
    done = {record["key"] for record in score_log.records(by_key)}
    if done:
        note(f"Resuming: {len(done)} of {len(items)} inputs are done.")
    skipped = []
    for key in track([key for key in by_key if key not in done], "Benchmarking", show=settings.progress):
        item = by_key[key]
        try:
            scores = (
                score_still(methods, item.read(panel), evaluator)
                if isinstance(item, Still)
                else _score_movie(methods, item, evaluator, settings)
            )
        except InputError as error:
            skipped.append(str(error))
            note(f"Skipped {error}")
        else:
            score_log.add(key, {"image": item.name, "set": item.set, **scores})
    if len(skipped) == len(items):
        raise InputError("no input could be read.")

    rows = _rows(score_log, by_key)
    write_csv(out / "results.csv", rows)
    summary = {
        "version": RESULTS_VERSION,
        "ldnet": __version__,
        "panel": panel.spec.as_dict(),
        "truncate": settings.truncate,
    }
    summary |= _summarise(score_log.records(by_key), methods) | {"skipped": skipped, "left_out": left_out}
    write_json(out / "summary.json", summary)
    stills = [
        (by_key[each["key"]], [row["psnr"] for row in each["scores"].values()])
        for each in score_log.records(by_key)
        if "curves" in each
    ]
    if report:
        write_report(out / "report.html", summary, stills, methods, evaluator)
    return BenchmarkResult(rows, summary, out)


def _score_movie(
    methods: Sequence[BenchMethod], item: Movie, evaluator: Evaluator, settings: BenchSettings
) -> dict[str, Any]:
    stream = item.open(evaluator.panel)
    playbacks = {
        each.label: Playback(each.dimmer, evaluator, settings, moving=True) for each in methods if not each.hardware
    }
    for frame in track(stream.frames, item.name, stream.count, show=settings.progress):
        target = evaluator.target(to_tensor(frame)[None])
        for playback in playbacks.values():
            playback.play(frame, target)
    return {"scores": {label: playback.result() for label, playback in playbacks.items()}}


def _rows(score_log: ScoreLog, keys: dict[str, Item]) -> list[dict[str, Any]]:
    present = {key: None for record in score_log.records(keys) for row in record["scores"].values() for key in row}
    columns = [key for key in dict.fromkeys([*_LEADING, *COLUMNS, *_OTHERS, *present]) if key in present]
    return [
        {"image": record["image"], "method": label, **{key: row.get(key) for key in columns}, "set": record["set"]}
        for record in score_log.records(keys)
        for label, row in record["scores"].items()
    ]


def _summarise(records: Iterable[dict[str, Any]], methods: Sequence[BenchMethod]) -> dict[str, Any]:
    """A clip counts as one input. Curves are over the still images alone."""
    running_scores: dict[str | None, dict[str, RunningScores]] = defaultdict(lambda: defaultdict(RunningScores))
    points, clips = defaultdict(list), {}
    for record in records:
        for label, row in record["scores"].items():
            running_scores[None][label].add(row)
            running_scores[record["set"]][label].add(row)
        for label, rows in record.get("curves", {}).items():
            points[label].append(np.array(rows))
        if "curves" not in record:
            clips[record["image"]] = record["scores"]

    sets = {
        name: {label: {"images": running.count, **running.result()} for label, running in each.items()}
        for name, each in running_scores.items()
    }
    stacked = {label: np.stack(rows) for label, rows in points.items()}
    knobs = {method.label: {"knob": method.knob, "own_value": method.value or 0} for method in methods}
    compared = [label for label in stacked if label != "ssc" and "ssc" in stacked]
    return {
        "options": {method.label: method.dimmer.described() for method in methods},
        "methods": sets.pop(None),
        "sets": sets,
        "clips": clips,
        "curves": {label: {**knobs[label], "points": curve(values)} for label, values in stacked.items()},
        "versus_ssc": {label: versus(stacked[label], stacked["ssc"][:, 0]) for label in compared},
    }
