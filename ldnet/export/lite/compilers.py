"""Asks real NPU compilers what they make of a graph. Each runs in a process of its own, since one may crash.

As a script: compilers.py NAME FOLDER, which reads `graph.onnx` and `examples.npz`, and writes `verdict.json`.
"""

import json
import subprocess
import sys
import tempfile
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

PACKAGES = {"qualcomm_htp": "onnxruntime-qnn", "openvino": "openvino"}
EXTRAS = {"qualcomm_htp": "qnn", "openvino": "openvino"}
_HTP_ARCHITECTURE = "73"
_SECONDS = 600


def installed() -> dict[str, str]:
    """The version of each compiler that is there."""
    found = {}
    for name, package in PACKAGES.items():
        try:
            found[name] = version(package)
        except PackageNotFoundError:
            continue
    return found


def verdicts(graph: bytes, inputs: np.ndarray, steps: np.ndarray) -> dict[str, dict[str, Any]]:
    """`inputs` are batches for the graph, and `steps` what the integer model makes of each."""
    versions, found = installed(), {}
    for name, package in PACKAGES.items():
        found[name] = {"verdict": "not installed", "reason": f'it needs pip install ".[{EXTRAS[name]}]"'}
        if name in versions:
            found[name] = {"tool": f"{package} {versions[name]}"} | _ask(name, graph, inputs, steps)
    return found


def _ask(name: str, graph: bytes, inputs: np.ndarray, steps: np.ndarray) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph.onnx").write_bytes(graph)
        np.savez(Path(folder, "examples.npz"), inputs=inputs, steps=steps)
        command = [sys.executable, "-P", __file__, name, folder]
        try:
            ran = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=_SECONDS
            )
        except subprocess.TimeoutExpired:
            return {"verdict": "failed", "reason": f"it took more than {_SECONDS} s"}
        if not (file := Path(folder, "verdict.json")).exists():
            return {"verdict": "failed", "reason": (ran.stderr.strip() or f"status {ran.returncode}").splitlines()[-1]}
        return dict(json.loads(file.read_text()))


def _qualcomm_htp(folder: Path) -> dict[str, Any]:
    """Compiled offline. Each partition on the NPU becomes one EPContext node."""
    import onnx
    import onnxruntime
    import onnxruntime_qnn as qnn

    onnxruntime.register_execution_provider_library(qnn.EP_NAME, qnn.get_library_path())
    options = onnxruntime.SessionOptions()
    options.add_session_config_entry("ep.context_enable", "1")
    options.add_session_config_entry("ep.context_file_path", str(folder / "compiled.onnx"))
    devices = [device for device in onnxruntime.get_ep_devices() if device.ep_name == qnn.EP_NAME]
    target = {
        "backend_path": qnn.get_qnn_htp_path(),
        "htp_arch": _HTP_ARCHITECTURE,
        "offload_graph_io_quantization": "0",
    }
    options.add_provider_for_devices(devices, target)
    onnxruntime.InferenceSession(folder / "graph.onnx", options)
    operators = [node.op_type for node in onnx.load(folder / "compiled.onnx").graph.node]
    partitions, left = operators.count("EPContext"), [each for each in operators if each != "EPContext"]
    verdict = "passed" if partitions == 1 and not left else "failed"
    return {
        "verdict": verdict,
        "target": f"HTP v{_HTP_ARCHITECTURE}",
        "npu_partitions": partitions,
        "nodes_on_cpu": len(left),
    }


def _openvino(folder: Path) -> dict[str, Any]:
    """Compiled for the CPU, and run."""
    modules: dict[str, Any] = sys.modules
    modules["openvino_telemetry"] = None  # OpenVINO then reports nothing to its maker
    import openvino

    compiled = openvino.Core().compile_model(folder / "graph.onnx", "CPU", {"INFERENCE_PRECISION_HINT": "f32"})
    examples = np.load(folder / "examples.npz")
    results = np.stack([compiled(batch.astype(np.float32))[0] for batch in examples["inputs"]])
    difference = float(np.abs(results - examples["steps"]).max())
    return {"verdict": "passed" if difference <= 1 else "failed", "target": "CPU", "max_step_difference": difference}


if __name__ == "__main__":
    _verdict = {"qualcomm_htp": _qualcomm_htp, "openvino": _openvino}[sys.argv[1]](Path(sys.argv[2]))
    Path(sys.argv[2], "verdict.json").write_text(json.dumps(_verdict))
