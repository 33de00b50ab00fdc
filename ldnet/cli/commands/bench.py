from ldnet.bench.api import benchmark
from ldnet.cli.output import print_table
from ldnet.cli.settings import resolve
from ldnet.report.columns import score_table

_SHOWN = "psnr", "pooled_psnr", "ssim", "pu21_psnr", "power_saving", "luminance_floor", "flicker", "time_ms"


def execute(arguments: list[str]) -> list[str]:
    result = benchmark(**resolve("bench", arguments))
    print_table(*score_table("Method", result.summary["methods"], _SHOWN))
    print(f"Report: {result.out}/report.html")
    return result.summary["skipped"]
