from ldnet.base.errors import InputError, unknown
from ldnet.base.files import shipped
from ldnet.dimmers.catalogue import methods, shipped_methods
from ldnet.networks.headers import shipped_checkpoints
from ldnet.panels.files import presets, read_spec


def execute(arguments: list[str]) -> list[str]:
    """With a name, print that preset or method's config, ready to copy."""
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
        zones = "×".join(map(str, spec.leds.grid or ()))
        print(f"  {name:<14} {f'{spec.height_px}×{spec.width_px}':<10} {zones + ' zones':<12} {spec.description}")
    print("\nMethods")
    for name, method in methods().items():
        print(f"  {name:<14} {method.summary}")
    print("\nCheckpoints")
    for file, header in shipped_checkpoints().items():
        print(f"  {file.name:<30} {header.model} for {header.panel['name']}")
    return []
