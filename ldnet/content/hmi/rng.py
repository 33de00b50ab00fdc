"""The random choices behind a screen."""

import random
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

T = TypeVar("T")


class Rng(random.Random):
    """A seeded source of design decisions. How often it is drawn from must never depend on the time of a frame."""

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def weighted(self, shares: Mapping[T, float]) -> T:
        """One key of `shares`, as likely as its value."""
        return self.choices(list(shares), list(shares.values()))[0]

    def noise(self, *shape: int) -> np.ndarray:
        """An array of uniform bytes."""
        return np.frombuffer(self.randbytes(int(np.prod(shape))), np.uint8).reshape(shape)
