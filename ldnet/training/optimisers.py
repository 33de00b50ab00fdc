"""The optimisers, and the learning rate over the run."""

from collections.abc import Callable, Iterable

import torch
from torch import Tensor

from ldnet.training.settings import OptimiserSettings

_WARM_UP = 0.02


def make_optimiser(parameters: Iterable[Tensor], settings: OptimiserSettings) -> torch.optim.Optimizer:
    kind = torch.optim.Adam if settings.name == "adam" else Muon
    return kind(parameters, lr=settings.learning_rate, weight_decay=settings.weight_decay)


def learning_rate(settings: OptimiserSettings, progress: float, epoch: int) -> float:
    """Jo's steps by epoch, or a short rise and then a straight fall to zero as `progress` goes from 0 to 1."""
    if settings.schedule == "steps":
        return settings.learning_rate * settings.decay ** (epoch // settings.decay_epochs)
    return settings.learning_rate * max(0.0, min(0.05 + progress / _WARM_UP, 1 - progress))


class Muon(torch.optim.AdamW):
    """Orthogonalised momentum (Muon) for the hidden convolutions, and AdamW for biases and output layers.

    torch's own Muon takes only matrices, and would need a second optimiser for the rest.
    """

    def __init__(self, parameters: Iterable[Tensor], lr: float, weight_decay: float) -> None:
        parameters = list(parameters)
        self.hidden = [each for each in parameters if each.ndim > 1 and len(each) > 8]
        super().__init__(parameters, lr=lr, weight_decay=weight_decay, betas=(0.9, 0.98))

    def step(self, closure: Callable[[], float] | None = None) -> float | None:  # type: ignore[override]
        loss = closure() if closure else None
        settings = self.param_groups[0]
        with torch.no_grad():
            for weight in self.hidden:
                if weight.grad is not None:
                    momentum = (
                        self.state[weight].setdefault("momentum", torch.zeros_like(weight)).lerp_(weight.grad, 0.1)
                    )
                    update = _orthogonal(weight.grad.lerp(momentum, 0.9).flatten(1)).reshape(weight.shape)
                    weight.mul_(1 - settings["lr"] * settings["weight_decay"]).sub_(update, alpha=settings["lr"])
                    self.state[weight].setdefault("step", torch.zeros(()))  # AdamW expects one when it loads a state
                    weight.grad = None
        super().step()
        return loss


def _orthogonal(matrix: Tensor) -> Tensor:
    """Five Newton-Schulz rounds, scaled to about the size of an Adam update."""
    wide = matrix if matrix.shape[0] <= matrix.shape[1] else matrix.T
    wide = wide / (wide.norm() + 1e-12)
    for _ in range(5):
        gram = wide @ wide.T
        wide = 3.4445 * wide + (-4.775 * gram + 2.0315 * gram @ gram) @ wide
    return (wide if matrix.shape[0] <= matrix.shape[1] else wide.T) * 0.2 * max(matrix.shape) ** 0.5
