import numpy as np
import pytest
import torch
from support import small

import ldnet
from ldnet.metrics.steadiness import SteadinessMeter
from ldnet.metrics.summary import summarise


def measured(frames, lights):
    """On a linear panel that leaks a tenth, under even backlights."""
    meter, rows = SteadinessMeter(), []
    for frame, light in zip(frames, lights, strict=True):
        asked, backlight = np.stack([frame] * 3).astype(np.float32), np.full(frame.shape, light, np.float32)
        rows.append(meter.add(asked, asked.clip(0.1 * light, light), asked[0], backlight))
    return summarise(rows)


def mark(left):
    frame = np.zeros((20, 60))
    frame[5:10, left : left + 5] = 1
    return frame


def test_a_slow_ramp_on_a_still_mark_counts_in_full():
    found = measured([mark(0)] * 6, np.linspace(0.8, 0.9, 6))
    assert found["still_change"] == pytest.approx(25.5 - 5 * 0.15, abs=0.01) and "moving_variation" not in found


def test_a_moving_mark_by_hand():
    assert measured(map(mark, range(0, 30, 6)), [0.9, 0.9, 0.8, 1, 0.9])["moving_variation"] == pytest.approx(0.2)


def test_the_afterglow_counts_black_frames_above_code_two():
    assert measured([mark(0), *[np.zeros((20, 60))] * 4], [1, 0.5, 0.25, 0.05, 0])["afterglow_frames"] == 2


@pytest.mark.parametrize(("keep_hue", "degrees"), [(False, 60 * 191 / 255 * (0.8 ** (-1 / 2.2) - 1)), (True, 0)])
def test_clipping_turns_amber_unless_the_hue_is_kept(keep_hue, degrees):
    amber = (torch.tensor([255, 191, 0]) / 255)[None, :, None, None].expand(1, 3, 60, 100)
    scores = ldnet.evaluate(small(keep_hue=keep_hue, leakage=0), amber, torch.full((1, 15), 0.8))
    assert scores["hue_shift"].item() == pytest.approx(degrees, abs=0.05)
