from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.export.lite.files import GRAPH
from ldnet.export.run import MANIFEST, export_model
from ldnet.report.columns import score_table


def execute(arguments: list[str]) -> list[str]:
    manifest = export_model(**resolve("export", arguments))
    if "onnx" in manifest:
        files = manifest["onnx"]["files"]
        header, rows = score_table("File", files, ["pooled_psnr", "power_saving", "luminance_floor"])
        is_lite = GRAPH in files
        key = "max_step_difference" if is_lite else "max_duty_difference"
        header = [*header, "Steps from the integer model's" if is_lite else "Duties from PyTorch's"]
        print_table(header, ([*row, f"{entry[key]:.2g}"] for row, entry in zip(rows, files.values(), strict=True)))
    print(f"Manifest: {manifest['out']}/{MANIFEST}")
    return manifest["skipped"]
