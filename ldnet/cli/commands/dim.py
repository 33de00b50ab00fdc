from ldnet.base.errors import InputError
from ldnet.base.runs import claim
from ldnet.bench.columns import score_table
from ldnet.bench.dim import PRODUCTS, dim
from ldnet.bench.playback import Viewing
from ldnet.cli.choices import chosen_methods, chosen_panel, own_settings
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.data.inputs import find_items


def execute(arguments: list[str]) -> list[str]:
    settings = resolve("dim", arguments)
    own = own_settings(Viewing, settings)
    items = find_items(settings["paths"], own.fit, own.encoding, as_clips=True)
    if len(settings["paths"]) != 1 or len(items) != 1:
        raise InputError("dim takes one image, video or folder of frames. To score many images, use 'ldnet bench'.")
    (choice,) = chosen_methods([settings["method"]], settings)
    dimmer = choice.load(chosen_panel(settings))
    with claim("dim", settings | {"resolved_options": dimmer.described()}, PRODUCTS) as out:
        metrics = dim(items[0], dimmer, own, out)
    print_table(
        *score_table("Method", {choice.label: metrics}, ["psnr", "ssim", "power_saving", "luminance_floor", "flicker"])
    )
    print(f"Results: {out}")
    return []
