"""The loss for a training loop of one's own. It needs no labels: the panel model scores the duties."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from ldnet.base.errors import InputError
from ldnet.base.schema import parse
from ldnet.display.panel import Panel
from ldnet.display.precision import full_precision
from ldnet.display.spec import GoalSpec
from ldnet.losses.goal import EPSILON, Goal

_SHORTFALL_WEIGHT = 4  # times what power costs: closing a lack takes more LEDs than the zone's own


class DimmingLoss(nn.Module):
    """The objective of `solver` and `ldnet` on what the panel shows, plus a penalty for light that the floor lacks.

    With a `power_weight` that is MSE + power_weight × mean duty. With a `relative_weight`, as most presets have, it is
    √(MSE + 10⁻⁶) + relative_weight × mean duty.

    The penalty only steers a network. `load_dimmer(network, panel, floor=...)` adds the guard that keeps the floor.

    Args:
        panel: From `load_panel`.
        power_weight: The price of power, in MSE per unit of mean duty. None takes the panel's goal.
        relative_weight: The price of power relative to each frame's own error.
        floor: The least share of its light that a pixel should get; 0 drops the penalty. None takes the panel's.
        reduction: `mean` gives a scalar, and `none` an (N,) tensor.

    Example:
        >>> import ldnet, torch
        >>> loss = ldnet.DimmingLoss(ldnet.load_panel("cluster216"), power_weight=0.01)
        >>> leds = torch.ones(1, 216, requires_grad=True)
        >>> value = loss(torch.full((1, 3, 720, 1920), 0.5), leds)
        >>> value.backward()
        >>> round(value.item(), 4)  # no error, and full power
        0.01
    """

    def __init__(
        self,
        panel: Panel,
        *,
        power_weight: float | None = None,
        relative_weight: float | None = None,
        floor: float | None = None,
        reduction: str = "mean",
    ) -> None:
        super().__init__()
        if not isinstance(panel, Panel):
            raise InputError(f"DimmingLoss takes a panel from ldnet.load_panel, not {type(panel).__name__}.")
        if reduction not in ("mean", "none"):
            raise InputError(f"reduction must be 'mean' or 'none', not {reduction!r}.")
        given: dict[str, float | None] = {} if floor is None else {"floor": floor}
        if power_weight is not None or relative_weight is not None:
            given |= {"power_weight": power_weight, "relative_weight": relative_weight or 0.0}
        self.panel, self.reduction = panel, reduction
        checked = parse(GoalSpec, dict(panel.spec.defaults) | given, "DimmingLoss")
        self.goal, self.floor = Goal.of(checked), checked.floor

    def forward(self, images: Tensor, leds: Tensor) -> Tensor:
        """For (N, 3, H, W) signal and (N, L) duties."""
        terms, goal = self.terms(images, leds), self.goal
        mse, lack = terms["mse"], _SHORTFALL_WEIGHT * terms["shortfall"]
        if goal.relative_weight:
            root = (mse + EPSILON).sqrt()
            costs = root + goal.relative_weight * terms["power"] + (goal.relative_weight + root.detach() / 2) * lack
        else:
            costs = goal.cost(mse, terms["power"]) + (goal.power_weight + mse.detach()) * lack
        return costs.mean() if self.reduction == "mean" else costs

    @full_precision
    def terms(self, images: Tensor, leds: Tensor) -> dict[str, Tensor]:
        """Each (N,): `mse`, `power`, and `shortfall`, the mean over zones of the most light that a pixel lacks."""
        panel = self.panel
        panel.check_batch(images, leds)
        images, leds = images.to(panel.leakage.dtype), leds.to(panel.leakage.dtype)
        mse = panel.mse(images, leds)
        shortfall = torch.zeros_like(mse)
        if self.floor:
            asked = self.floor * panel.transfer.most_light(panel.visible(images.amax(1, keepdim=True)))
            zone = [max(1, round(pitch)) for pitch in panel.layout.pitch]
            shortfall = (
                functional.max_pool2d(asked - panel.backlight(leds), zone, ceil_mode=True).relu().mean((1, 2, 3))
            )
        return {"mse": mse, "power": panel.driver.power(leds), "shortfall": shortfall}
