"""The base of modules that hold facts of a panel."""

import numpy as np
import torch
from torch import Tensor, nn


class BufferModule(nn.Module):
    """A module whose tensors follow it from device to device but are no part of a checkpoint."""

    def constant(self, value: np.ndarray | Tensor) -> Tensor:
        tensor = torch.as_tensor(value)
        if tensor.layout == torch.strided:
            tensor = tensor.contiguous()
        return nn.Buffer(tensor.float() if tensor.is_floating_point() else tensor, persistent=False)
