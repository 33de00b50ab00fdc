import numpy as np
import pytest
import torch
from support import LINEAR, screen, small

import ldnet
from ldnet.dimmers.ssc.orders import scan_order
from ldnet.dimmers.ssc.plan import make_plan
from ldnet.display.layout import Layout

# Two LEDs and two cells. Each LED gives 3/4 of the light of its own cell.
SIGMA = (50**2 / 2 / np.log(3)) ** 0.5
PAIR = LINEAR | {
    "leds": {"rows": 1, "columns": 2},
    "cells": [1, 2],
    "sample_points": [3, 5],
    "lsf": {"model": "gaussian", "sigma": SIGMA},
}


def pair(left, right, driver=None, **options):
    image = torch.tensor([left, right]).repeat_interleave(50).expand(1, 3, 60, 100)
    dimmer = ldnet.load_dimmer("ssc", small(**PAIR, driver=driver or {}), **{"iterations": 1, "order": 3} | options)
    return dimmer(image)[0].tolist()


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ((0.6, 0.5), {}, (0.8, 0.4)),
        ((0.9, 0.0), {}, (1, 0.6)),
        ((0.9, 0.0), {"raisable": 1}, (1, 0)),
        ((0.6, 0.5), {"neighbourhood": 1}, (0.6, 0.5)),
        (
            (0.6, 0.6),
            {"schedule": [0.3, 0]},
            (0.4 + (0.3 - 0.8 / 12) / 0.75, (0.6 - (0.4 + (0.3 - 0.8 / 12) / 0.75) / 4) / 0.75),
        ),
        ((0.6, 0.0), {"driver": {"boost": 2}}, (0.4, 0)),
        ((0.6, 0.0), {"driver": {"clusters": [[0, 1]]}}, (0.6, 0.6)),
        ((0.6, 0.0), {"driver": {"min_duty": 0.3}}, (0.7, 0.3)),
        ((0.6, 0.5), {"driver": {"neighbour_ratio": 1.6}}, (0.8, 0.5)),
        ((0.2, 0.0), {"driver": {"failed": [0]}, "raisable": 1}, (0, 0.8)),
        ((0.2, 0.0), {"driver": {"failed": [0]}, "compensate_failed": False}, (0, 0)),
    ],
)
def test_two_leds_by_hand(cells, options, expected):
    assert pair(*cells, **options) == pytest.approx(expected, abs=1e-4)


def test_the_ratio_limit_acts_inside_the_optimisation():
    """The first pass gives (0.4, 0.2). The second counts that 0.2; a filter afterwards would have left 0.8."""
    assert pair(0.6, 0, {"neighbour_ratio": 2}, iterations=1, schedule=[0.3, 0]) == pytest.approx(
        [0.55 / 0.75, 0.55 / 1.5], abs=1e-4
    )


@pytest.mark.parametrize(("condenser", "expected"), [("max", 0.8), ("mean", 0.2), ("auto", 0.5)])
def test_condensers(condenser, expected):
    image = np.zeros((3, 60, 100), np.float32)
    image[1, :5, :5] = 0.8
    assert ldnet.load_dimmer("ssc", small(**LINEAR), condenser=condenser).condense(image)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mode", "expected"), [("multiply", lambda cut: 0.25 * (1 - cut)), ("subtract", lambda cut: 0.25 - cut)]
)
def test_corner_dimming(mode, expected):
    options = {"corner_strength": 0.4, "corner_radius": 1, "corner_apl": 0.5, "corner_mode": mode}
    cells = ldnet.load_dimmer("ssc", small(**LINEAR), **options).condense(np.full((3, 60, 100), 0.25, np.float32))
    cut = 0.4 * 0.5 * (1 - np.hypot(5, 5) / 20)
    assert cells[[0, 59, 25]] == pytest.approx([expected(cut), expected(cut), 0.25])


@pytest.mark.parametrize(
    ("order", "expected"), [(3, [0, 1, 2, 3]), (4, [1, 3, 0, 2]), (5, [1, 0, 3, 2]), (6, [1, 2, 0, 3])]
)
def test_scan_orders(order, expected):
    centres = np.array([[5, 5], [5, 15], [5, 25], [5, 35]])
    found = scan_order(
        order, centres, np.array([0, 0, 1, 1]), np.array([0.8, 0.9, 0.5, 0.6]), Layout.on_grid(10, 40, (1, 2))
    )
    assert found.tolist() == expected


def test_corner_last_starts_in_the_middle_and_gives_each_led_a_turn():
    main = make_plan(small(), 5, "corner_last").leds[:, 0]
    assert main[0] == 7
    assert sorted(main[:11]) == [1, 2, 3, 5, 6, 7, 8, 9, 11, 12, 13]
    assert set(main[-16:]) == {0, 4, 10, 14}


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6, "corner_last"])
def test_with_every_led_raisable_all_cells_are_covered(order):
    panel = small()
    dimmer, image = ldnet.load_dimmer("ssc", panel, raisable=15, order=order), screen(panel, 3)
    light = panel.spread(dimmer(image))[0, 1::2, 1::2]
    assert (light >= torch.nn.functional.max_pool2d(image.amax(1), 10)[0] ** 2.2 - 1e-5).all()


@pytest.mark.parametrize("lanes", [1, 3])
def test_the_parallel_order_gives_the_same_if_a_steps_cells_see_nothing_of_each_other(lanes):
    panel = small(**LINEAR, leds={"rows": 6, "columns": 10}, driver={"clusters": [[0, 59]]})
    dimmer = ldnet.load_dimmer("ssc", panel, order="parallel", lanes=lanes, neighbourhood=4, raisable=1, iterations=1)
    plan, wanted = dimmer.plan, np.random.default_rng(0).random(60)
    assert sorted(plan.cells) == list(range(60)) and np.bincount(plan.steps).max() == lanes
    assert plan.steps[-1] < 1.2 * 60 / lanes
    duties = np.zeros(60)
    for step in range(plan.steps[-1] + 1):
        seen = duties.copy()
        for visit in np.flatnonzero(plan.steps == step):
            leds, shares = panel.driver.channels[plan.leds[visit]], plan.influences[visit]
            lack = wanted[plan.cells[visit]] * shares.sum() - shares @ seen[leds]
            duties[leds[0]] = min(1, seen[leds[0]] + max(lack, 0) / shares[0])
    assert dimmer.optimise(wanted) == pytest.approx(duties[panel.driver.channels], abs=1e-6)
