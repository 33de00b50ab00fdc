"""A learned dimmer as an ONNX graph, with the guard inside."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor, nn

from ldnet.dimmers.learned import Learned

OPSET = 18


def why_not_traceable(dimmer: Learned) -> str | None:
    if not dimmer.panel.leakage.is_cpu:
        return "the panel is not on the CPU"
    if any(buffer.layout != torch.strided for buffer in dimmer.buffers()):
        return "this backlight needs a sparse matrix, which ONNX cannot multiply. Use fewer 'sample_points'"
    return None


class _Whole(nn.Module):
    """Also gives out what it condenses, so that the core can be cut from the same graph."""

    def __init__(self, dimmer: Learned) -> None:
        super().__init__()
        self.dimmer = dimmer

    def forward(self, image: Tensor) -> tuple[Tensor, ...]:
        limits, inputs = self.dimmer.limits, self.dimmer.condense(image)
        peaks = limits.peaks(image) if limits.has_floor else None
        leds = self.dimmer.core(
            inputs, None if peaks is None else limits.guard.targets(limits.guard.asked(peaks, limits.floor))
        )
        return tuple(each for each in (leds, None if inputs is image else inputs, peaks) if each is not None)


class _Core(nn.Module):
    def __init__(self, dimmer: Learned) -> None:
        super().__init__()
        self.dimmer = dimmer

    def forward(self, inputs: Tensor, targets: Tensor | None = None) -> Tensor:
        return self.dimmer.core(inputs, targets)


def trace_whole(dimmer: Learned) -> Any:
    """`image` to `leds`, for any batch size. Further outputs are `histograms` and `peaks`, where they are used."""
    image = torch.zeros(2, 3, dimmer.panel.height, dimmer.panel.width)
    outputs = ["leds", *["histograms"] * (dimmer.name == "ldnet"), *["peaks"] * dimmer.limits.has_floor]
    return _trace(_Whole(dimmer), {"image": image}, outputs, dynamic_shapes=({0: "batch"},))


def trace_core(dimmer: Learned) -> Any:
    """`Learned.core` for one frame. Fixed shapes let onnxruntime fold and plan more."""
    image = torch.zeros(1, 3, dimmer.panel.height, dimmer.panel.width)
    inputs = {"inputs": dimmer.condense(image), "targets": dimmer.limits.targets(image)}
    return _trace(_Core(dimmer), {name: value for name, value in inputs.items() if value is not None}, ["leds"])


def open_session(graph: bytes, threads: int = 0) -> Any:
    """0 threads means one a core. They sleep when idle, so that the pixel kernels get the cores."""
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, 3
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.x64quantprecision", "1")  # without VNNI, INT8 sums would saturate
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def _trace(module: nn.Module, inputs: dict[str, Tensor], outputs: list[str], **options: Any) -> Any:
    with quietly(), torch.inference_mode(False), torch.no_grad():
        program = torch.onnx.export(
            module.eval(),
            tuple(inputs.values()),
            input_names=list(inputs),
            output_names=outputs,
            opset_version=OPSET,
            dynamo=True,
            external_data=False,
            verbose=False,
            **options,
        )
    assert program is not None
    model = program.model_proto
    for part in (model.graph, *model.graph.node, *model.graph.value_info, *model.graph.input, *model.graph.output):
        del part.metadata_props[:]  # stack traces, with the paths of this install
    return model


@contextmanager
def quietly() -> Iterator[None]:
    """The exporter and the quantiser talk about their own internals."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
