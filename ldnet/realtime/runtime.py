"""A learned dimmer's network and guard in onnxruntime. The graph is traced once and kept in the user's cache."""

import hashlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import torch
from platformdirs import user_cache_path
from torch import Tensor

import ldnet
from ldnet.base.files import write_bytes
from ldnet.dimmers.graphs import trace_core
from ldnet.dimmers.learned import Learned
from ldnet.display.condenser import Frames
from ldnet.networks.graphs import open_session


class CompiledCore:
    def __init__(self, dimmer: Learned) -> None:
        self.dimmer = dimmer
        self.session = open_session(_cached_graph(dimmer), threads=1 if dimmer.name == "ldnet" else 0)

    def __call__(self, frames: Frames, targets: Tensor | None) -> Tensor:
        inputs = {"inputs": self.dimmer.condense(frames), "targets": targets}
        feed = {name: np.ascontiguousarray(value.numpy()) for name, value in inputs.items() if value is not None}
        return torch.from_numpy(self.session.run(None, feed)[0])


def _cached_graph(dimmer: Learned) -> bytes:
    """The cache file starts with its own checksum, so a damaged one is traced again."""
    file = user_cache_path("ldnet") / f"{_fingerprint(dimmer)}.graph"
    with suppress(OSError):
        stored = file.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    graph = trace_core(dimmer).SerializeToString()
    with suppress(OSError):  # without a writable cache, every start traces
        write_bytes(file, hashlib.sha256(graph).digest() + graph)
    return graph


def _fingerprint(dimmer: Learned) -> str:
    """Of all that shapes the graph: the source, the panel, the weights and the constants."""
    digest = hashlib.sha256(repr((torch.__version__, dimmer.panel.spec, dimmer.described())).encode())
    for room in ("constraints", "dimmers", "display", "networks"):
        for source in sorted((Path(ldnet.__file__).parent / room).glob("*.py")):
            digest.update(source.read_bytes())
    for tensor in (*dimmer.parameters(), *dimmer.buffers()):
        digest.update(tensor.detach().numpy().tobytes())
    return digest.hexdigest()[:32]
