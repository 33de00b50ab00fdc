from functools import partial

from ldnet.base.runs import claim
from ldnet.bench.columns import score_table
from ldnet.cli.choices import chosen_methods, chosen_panel, own_settings
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.data.inputs import find_items, still_frames
from ldnet.export.run import MANIFEST, PRODUCTS, ExportSettings, export, plan


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("export", arguments)
    own = own_settings(ExportSettings, settings)
    items = find_items(settings["paths"], settings["fit"], settings["encoding"])
    (choice,) = chosen_methods([settings["method"]], settings)
    dimmer = choice.load(chosen_panel(settings))
    plan(dimmer, own)
    skipped: list[str] = []
    with claim("export", settings | {"resolved_options": dimmer.described()}, PRODUCTS) as out:
        manifest = export(dimmer, partial(still_frames, items, dimmer.panel, skipped), own, out)
    if "onnx" in manifest:
        files = manifest["onnx"]["files"]
        header, rows = score_table("File", files, ["pooled_psnr", "power_saving", "luminance_floor"])
        differences = (f"{entry['max_duty_difference']:.1e}" for entry in files.values())
        print_table(
            [*header, "Duties from PyTorch's"], ([*row, each] for row, each in zip(rows, differences, strict=True))
        )
    print(f"Manifest: {out / MANIFEST}")
    return skipped
