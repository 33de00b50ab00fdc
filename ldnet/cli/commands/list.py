from pathlib import Path

from ldnet.base.errors import InputError, unknown
from ldnet.base.files import shipped
from ldnet.dimmers.catalogue import methods, shipped_methods
from ldnet.networks.headers import shipped_checkpoints
from ldnet.panels.files import presets, read_spec


def execute(arguments: list[str]) -> list[str]:
    """With a name, print that preset or method's config, ready to copy."""
    if pictures := [each.removeprefix("draw=") for each in arguments if each.startswith("draw=")]:
        return _draw([each for each in arguments if not each.startswith("draw=")], Path(pictures[-1]).expanduser())
    files = presets() | {name: shipped("configs") / "method" / f"{name}.yaml" for name in shipped_methods()}
    for name in arguments:
        if name not in files:
            raise InputError(unknown("panel or method", name, files))
        print(files[name].read_text("utf-8"), end="")
    if arguments:
        return []

    print("Panels")
    for name in presets():
        spec = read_spec(name)[0]
        zones = " × ".join(map(str, (spec.leds.grid or ())[::-1]))
        print(f"  {name:<14} {f'{spec.width_px} × {spec.height_px}':<12} {zones + ' zones':<14} {spec.description}")
    print("\nMethods")
    for name, method in methods().items():
        print(f"  {name:<14} {method.summary}")
    print("\nCheckpoints")
    for file, header in shipped_checkpoints().items():
        print(f"  {file.name:<30} {header.model} for {header.panel['name']}")
    return []


def _draw(panels: list[str], picture: Path) -> list[str]:
    if len(panels) != 1 or picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("name one panel and a .png, .svg or .pdf file, as in 'ldnet list cluster216 draw=leds.png'.")
    if picture.exists():
        raise InputError(f"{picture}: exists already. Choose another name, or delete it first.")
    from ldnet.panels.build import load_panel
    from ldnet.report.panel_drawing import draw_panel

    draw_panel(load_panel(panels[0]), picture)
    print(f"Picture: {picture}")
    return []
