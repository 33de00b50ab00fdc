from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.export.run import MANIFEST, export_model
from ldnet.report.columns import score_table


def execute(arguments: list[str]) -> list[str]:
    manifest = export_model(**resolve("export", arguments))
    if "onnx" in manifest:
        files = manifest["onnx"]["files"]
        header, rows = score_table("File", files, ["pooled_psnr", "power_saving", "luminance_floor"])
        differences = (f"{entry['max_duty_difference']:.1e}" for entry in files.values())
        print_table(
            [*header, "Duties from PyTorch's"], ([*row, each] for row, each in zip(rows, differences, strict=True))
        )
    print(f"Manifest: {manifest['out']}/{MANIFEST}")
    return manifest["skipped"]
