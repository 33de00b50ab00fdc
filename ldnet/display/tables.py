"""Curves over light as tables that a kernel indexes by the bits of a float32.

The top bits of a float rise like its logarithm, so such a table is as fine near black as a power law needs.
"""

import numpy as np
import torch

from ldnet.display.transfer import Transfer

LEAST = np.float32(2.0**-34)
FIRST_BITS = int(LEAST.view(np.int32))


def signal_table(transfer: Transfer, shift: int, top: float, offset: float = 0) -> np.ndarray:
    """(3, entries) signal for the light whose bits are FIRST_BITS + ((index + offset) << shift), to beyond `top`."""
    entries = ((int(np.float32(top).view(np.int32)) - FIRST_BITS) >> shift) + 2
    bits = FIRST_BITS + ((np.arange(entries) + offset) * 2**shift).astype(np.int64)
    return _per_channel(transfer, bits.astype(np.int32).view(np.float32), inverse=True)


def light_table(transfer: Transfer) -> np.ndarray:
    """(3, 256) light of each 8-bit code."""
    return _per_channel(transfer, np.arange(256, dtype=np.float32) / np.float32(255), inverse=False)


def _per_channel(transfer: Transfer, values: np.ndarray, *, inverse: bool) -> np.ndarray:
    planes = torch.tensor(values, device=transfer.device).expand(3, 1, -1)
    return np.ascontiguousarray((transfer.to_signal if inverse else transfer.to_light)(planes)[:, 0].cpu().numpy())
