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
        super().__init__(parameters, lr=lr, weight_decay=weight_decay, betas=(0.9, 0.98), foreach=True)

    def step(self, closure: Callable[[], float] | None = None) -> float | None:  # type: ignore[override]
        loss = closure() if closure else None
        settings = self.param_groups[0]
        with torch.no_grad():
            alike: dict[torch.Size, list[Tensor]] = {}
            for weight in self.hidden:
                if weight.grad is not None:
                    alike.setdefault(weight.shape, []).append(weight)
            for weights in alike.values():  # layers of one shape go through the rounds together
                updates = _orthogonal(torch.stack([self._direction(each).flatten(1) for each in weights]))
                for weight, update in zip(weights, updates, strict=True):
                    weight.mul_(1 - settings["lr"] * settings["weight_decay"])
                    weight.sub_(update.reshape(weight.shape), alpha=settings["lr"])
        super().step()
        return loss

    def _direction(self, weight: Tensor) -> Tensor:
        """Nesterov's momentum. It uses up the gradient, so that AdamW passes over this weight."""
        gradient, weight.grad, state = weight.grad, None, self.state[weight]
        assert gradient is not None
        state.setdefault("step", torch.zeros(()))  # AdamW expects one when it loads a state
        return gradient.lerp(state.setdefault("momentum", torch.zeros_like(weight)).lerp_(gradient, 0.1), 0.9)


def _orthogonal(matrices: Tensor) -> Tensor:
    """Five Newton-Schulz rounds on each of a stack, scaled to about the size of an Adam update."""
    _, rows, columns = matrices.shape
    wide = matrices if rows <= columns else matrices.mT
    wide = wide / (wide.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = wide @ wide.mT
        wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), wide, beta=3.4445)
    return (wide if rows <= columns else wide.mT) * 0.2 * max(rows, columns) ** 0.5
