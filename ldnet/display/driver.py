"""The LED driver: boost, duty limits, clusters, failed LEDs and PWM depth (Schmidt 2022, 5.5 and chapter 6)."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ldnet.base.errors import InputError
from ldnet.display.buffers import BufferModule
from ldnet.display.layout import Layout
from ldnet.display.spec import DriverSpec


class Driver(BufferModule):
    """Duty 1 is the most an LED can give: `boost` times its share of all-on white."""

    def __init__(self, spec: DriverSpec, layout: Layout) -> None:
        super().__init__()
        count = len(layout)
        clustered = [led for group in spec.clusters for led in group]
        named = {key: list(getattr(spec, key)) for key in ("failed", "partly_failed", "local_ratios")}
        for key, leds in (named | {"clusters": clustered}).items():
            if max(leds, default=0) >= count:
                raise InputError(f"driver.{key}: there is no LED {max(leds)}; they are numbered 0 to {count - 1}.")
        self.spec = spec
        self.boost = min(spec.boost / spec.global_factor, spec.max_boost or spec.boost)
        self.pwm_scale = spec.global_factor * self.boost / spec.boost
        """Duty times this is the PWM value that the driver chip is sent."""
        self.steps = (2**spec.pwm_bits - 1) * self.pwm_scale if spec.pwm_bits else None

        self.present_count = int(layout.present.sum())
        """The LEDs that all-on white draws power for."""
        works = layout.present & ~np.isin(np.arange(count), spec.failed)
        if not works.any() or self._step_below(spec.max_duty) <= spec.min_duty:
            raise InputError("driver: these limits leave no LED that can be dimmed.")
        self.works, self.all_work = self.constant(works.astype(float)), bool(works.all())

        self.channels = np.arange(count)
        """For each LED, the first working LED of its cluster."""
        for cluster in spec.clusters:
            members = [led for led in cluster if works[led]]
            self.channels[members] = members[:1]
        self.has_clusters = bool((self.channels != np.arange(count)).any())
        self.mates = self.constant(_members(self.channels)[self.channels])

        caps = np.ones(count)
        caps[list(spec.partly_failed)] = list(spec.partly_failed.values())
        self.caps = self.constant(caps)
        """The most that each LED gives, whatever it is sent: below 1 where it has partly failed."""
        caps = np.where(works, caps, 1)[self.mates.numpy()].min(1)
        upper = works * self._step_below(np.minimum(caps, spec.max_duty))
        self.lower, self.upper = self.constant(np.minimum(upper, spec.min_duty)), self.constant(upper)

        self.pairs, self.shares = _ratio_limits(spec, layout, works & (caps == 1))
        """Each pair (a, b) and its share bind duty[a] ≥ share · duty[b]."""
        limits = _members(self.pairs[:, 0], count, fill=len(self.pairs))
        self.neighbours = self.constant(np.append(self.pairs[:, 1], 0)[limits])
        self.neighbour_shares = self.constant(np.append(self.shares, 0)[limits])
        self.rounds = _rounds(self.shares, layout)

    def limit(self, leds: Tensor) -> Tensor:
        """The lowest duties at or above `leds` that the driver can give, once clamped to its range."""
        leds = self.coupled(torch.minimum(torch.maximum(leds, self.lower), self.upper))
        for _ in range(self.rounds):
            leds = self.coupled(torch.maximum(leds, (leds[:, self.neighbours] * self.neighbour_shares).amax(2)))
        return self._stepped(leds)

    def emitted(self, leds: Tensor) -> Tensor:
        """The light of each LED relative to its share of all-on white."""
        leds = self._stepped(self.coupled(leds))
        if self.spec.partly_failed:
            leds = torch.minimum(leds, self.caps)
        return leds if self.all_work and self.boost == 1 else leds * self.works * self.boost

    def power(self, leds: Tensor) -> Tensor:
        """(N,) power relative to all-on white: without boost, the mean duty of the LEDs that are present."""
        return self.emitted(leds).sum(1) / self.present_count

    def ratio_matrix(self) -> Any:
        """A sparse matrix R for which the neighbour ratio reads R · duties ≥ 0."""
        from scipy.sparse import csr_array

        values = np.column_stack([np.ones(len(self.pairs)), -self.shares]).ravel()
        rows = np.repeat(np.arange(len(self.pairs)), 2)
        return csr_array((values, (rows, self.pairs.ravel())), (len(self.pairs), len(self.channels)))

    def coupled(self, leds: Tensor) -> Tensor:
        """Every LED of a cluster at the highest duty among them."""
        return leds[:, self.mates].amax(2) if self.has_clusters else leds

    def _step_below(self, duty: Any) -> Any:
        return np.floor(duty * self.steps + 1e-9) / self.steps if self.steps else duty

    def _stepped(self, leds: Tensor) -> Tensor:
        """Round up to a PWM step, so that no light is lost; gradients pass straight through."""
        if self.steps is None:
            return leds
        stepped = ((leds - 2e-7) * self.steps).ceil().clamp_min(0) / self.steps
        return stepped.detach() + (leds - leds.detach())


def _members(groups: np.ndarray, count: int | None = None, fill: int | None = None) -> np.ndarray:
    """Row g lists the indices i with groups[i] == g, padded with `fill` or else with g."""
    count = len(groups) if count is None else count
    order = np.argsort(groups, kind="stable")
    place = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    padding = np.arange(count) if fill is None else np.full(count, fill)
    table = np.repeat(padding[:, None], place.max(initial=0) + 1, axis=1)
    table[groups[order], place] = order
    return table


def _ratio_limits(spec: DriverSpec, layout: Layout, works: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A pair takes the larger local ratio of its two LEDs or, if neither has one, the panel's."""
    if spec.neighbour_ratio is None and not spec.local_ratios:
        return np.zeros((0, 2), dtype=np.int64), np.zeros(0)
    pairs, across = layout.neighbour_pairs()
    local = np.array([spec.local_ratios.get(led, 0) for led in range(len(layout))])[pairs].max(1)
    ratios = np.where(local > 0, local, np.take(spec.neighbour_ratio or (np.inf, np.inf), across.astype(int)))
    bound = works[pairs].all(1) & np.isfinite(ratios)
    return np.concatenate([pairs[bound], pairs[bound, ::-1]]), np.tile(1 / ratios[bound], 2)


def _rounds(shares: np.ndarray, layout: Layout) -> int:
    """How many hops a bright LED raises others: until its pull is below 1e-6, or it has crossed the panel."""
    if len(shares) == 0:
        return 0
    crossing = math.ceil(layout.height / layout.pitch[0] + layout.width / layout.pitch[1]) + 2
    return min(crossing, math.ceil(math.log(1e-6) / math.log(min(shares.max(), 0.999))))
