"""The base of modules that hold facts of a panel."""

import copy
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor, nn

M = TypeVar("M", bound=nn.Module)


def shallow_copy(module: M) -> M:
    """A module that shares the tensors and submodules. Replacing a submodule of one leaves the other's."""
    twin = copy.copy(module)
    twin._modules = dict(module._modules)
    return twin


class BufferModule(nn.Module):
    """A module whose tensors follow it from device to device but are no part of a checkpoint."""

    def constant(self, value: np.ndarray | Tensor) -> Tensor:
        tensor = torch.as_tensor(value)
        if tensor.layout == torch.strided:
            tensor = tensor.contiguous()
        return nn.Buffer(tensor.float() if tensor.is_floating_point() else tensor, persistent=False)
