from ldnet.base.progress import note
from ldnet.base.runs import claim
from ldnet.bench.columns import score_table
from ldnet.bench.contest import enter, integer_twins
from ldnet.bench.run import PRODUCTS, BenchSettings, bench
from ldnet.cli.choices import chosen_methods, chosen_panel, own_settings
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.data.inputs import Still, find_items
from ldnet.dimmers.catalogue import methods
from ldnet.networks.checkpoints import shipped_for

_SHOWN = "psnr", "pooled_psnr", "ssim", "pu21_psnr", "power_saving", "luminance_floor", "flicker", "time_ms"


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("bench", arguments)
    own = own_settings(BenchSettings, settings)
    items = find_items(settings["paths"], own.fit, own.encoding, as_clips=own.as_clips)
    panel, left_out = chosen_panel(settings), []
    if settings["methods"] is None:
        options = settings["options"]
        untrained = [
            name
            for name, method in methods().items()
            if "checkpoint" in method.options
            and not {"checkpoint", "other_panel"} & {*options.get(name, ()), *options.get("all", ())}
            and not shipped_for(name, panel)
        ]
        left_out = [
            f"{name} is left out: no shipped checkpoint was trained for panel '{panel.name}'." for name in untrained
        ]
        settings["methods"] = [name for name in methods() if name not in untrained]
    sweep = own.sweep and any(isinstance(item, Still) for item in items)
    entrants = [enter(choice, panel, sweep=sweep) for choice in chosen_methods(settings["methods"], settings)]
    if own.integer or own.hardware:
        entrants += integer_twins(entrants, own.hardware)
    for line in left_out:
        note(line)

    resolved = {
        "resolved_panel": panel.spec.as_dict(),
        "resolved_options": {each.label: each.dimmer.described() for each in entrants},
    }
    with claim("bench", settings | resolved, PRODUCTS, free=["paths"]) as out:
        summary = bench(items, entrants, own, out, left_out)
    print_table(*score_table("Method", summary["methods"], _SHOWN))
    print(f"Report: {out / 'report.html'}")
    return summary["skipped"]
