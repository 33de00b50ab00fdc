import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from ldnet.base.errors import InputError
from ldnet.content.hmi import LAYOUTS, THEMES, hmi_clip, hmi_screen, words
from ldnet.content.hmi.canvas import Canvas
from ldnet.content.hmi.colours import BLACK, GREEN, WHITE
from ldnet.content.hmi.geometry import Box
from ldnet.content.hmi.lettering import SYMBOLS, text_mask


def test_a_seed_fixes_the_screen():
    first = [hmi_screen(seed, 90, 240) for seed in range(12)]
    again = [hmi_screen(seed, 90, 240) for seed in np.arange(12)[::-1]]
    assert np.array_equal(first, again[::-1])
    assert len({screen.tobytes() for screen in first}) == 12


def test_a_new_process_draws_the_same_screen_without_torch_or_matplotlib():
    script = (
        "import sys; from ldnet.content.hmi import hmi_screen; screen = hmi_screen(3, 90, 240);"
        "assert not {'torch', 'matplotlib'} & set(sys.modules); sys.stdout.buffer.write(screen.tobytes())"
    )
    drawn = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert drawn == hmi_screen(3, 90, 240).tobytes()


@pytest.mark.parametrize("size", [(1, 1), (2, 300), (300, 3), (48, 96), (161, 101)])
def test_every_layout_fits_every_size(size):
    for seed, layout in enumerate(LAYOUTS * 2):
        screen = hmi_screen(seed, *size, layout=layout)
        assert (screen.shape, screen.dtype, screen.flags.writeable) == ((*size, 3), np.uint8, True)


def test_a_4k_screen_is_the_small_one_in_more_detail():
    large = hmi_screen(1, 2160, 3840, layout="cluster", theme="night")[::4, ::4].reshape(9, 60, 16, 60, 3).mean((1, 3))
    small = hmi_screen(1, 540, 960, layout="cluster", theme="night").reshape(9, 60, 16, 60, 3).mean((1, 3))
    assert np.corrcoef(large.ravel(), small.ravel())[0, 1] > 0.9


def test_themes_run_from_dark_to_light():
    night, grey, day = (
        np.median([hmi_screen(seed, 48, 96, theme=theme).mean() for seed in range(20)]) for theme in THEMES
    )
    assert night < 55 < grey < 160 < day


def test_screens_vary_in_brightness_and_density():
    screens = np.array([hmi_screen(seed, 72, 192) for seed in range(120)]).max(-1).astype(int)
    grounds = np.median(screens, (1, 2))
    edges = (np.abs(np.diff(screens)) > 8).mean((1, 2))
    assert 0.4 < (grounds < 60).mean() < 0.7
    assert (grounds == 0).any() and (grounds > 240).any() and ((grounds > 90) & (grounds < 160)).any()
    assert edges.min() < 0.01 and edges.max() > 0.15


def test_edges_are_anti_aliased_and_cover_the_right_area():
    disc, triangle = Canvas(40, 40, BLACK), Canvas(40, 40, BLACK)
    disc.fill(Box(5, 5, 30, 30), WHITE, radius=15)
    triangle.polygon([(3, 4), (36, 4), (14, 35)], WHITE)
    for canvas, area in ((disc, np.pi * 15**2), (triangle, 33 * 31 / 2)):
        coverage = np.array(canvas.image)[..., 0] / 255
        assert len(np.unique(coverage)) > 8
        assert coverage.sum() == pytest.approx(area, rel=0.04)


def test_the_font_has_every_symbol():
    missing = text_mask("\U0010fffd", SYMBOLS, 24).tobytes()
    symbols = words.ICONS + words.PICTOGRAMS + words.TURNS
    assert [symbol for symbol in symbols if text_mask(symbol, SYMBOLS, 24).tobytes() == missing] == []


def test_a_clip_is_the_screen_at_successive_times():
    clip = list(hmi_clip(5, 48, 96, 3, fps=2, theme="grey"))
    assert np.array_equal(clip, [hmi_screen(5, 48, 96, layout="cluster", theme="grey", time_s=t) for t in (0, 0.5, 1)])


@pytest.mark.parametrize("seed", range(6))
def test_only_the_instruments_move(seed):
    clip = np.array(list(hmi_clip(seed, 90, 240, 8, fps=1.1)))
    assert 0 < (clip != clip[0]).any((0, 3)).mean() < 0.2


@pytest.mark.parametrize("seed", range(3))
def test_motion_is_smooth(seed):
    clip = hmi_clip(seed, 90, 240, 8)
    assert all((before != after).any(-1).mean() < 0.04 for before, after in pairwise(clip))


@pytest.mark.parametrize("seed", range(6))
def test_the_turn_signal_blinks(seed):
    clip = hmi_clip(seed, 180, 480, 4, fps=3)  # two frames a blink
    green = [int((frame == GREEN).all(-1).sum()) for frame in clip]
    assert green[0] == green[2] != green[1] == green[3]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"layout": "clutser"}, "Did you mean 'cluster'"),
        ({"theme": "sepia"}, "day, grey, night"),
        ({"height": 0}, "empty"),
        ({"width": 10**6}, "limit"),
        ({"seed": -1}, "seed"),
        ({"time_s": float("nan")}, "time_s"),
    ],
)
def test_a_bad_screen_is_refused(mistake, message):
    with pytest.raises(InputError, match=message):
        hmi_screen(**{"seed": 0, "height": 48, "width": 96} | mistake)


@pytest.mark.parametrize("mistake", [{"frames": -1}, {"fps": 0}, {"layout": "radar"}])
def test_a_bad_clip_is_refused_before_its_first_frame(mistake):
    with pytest.raises(InputError, match=next(iter(mistake))):
        hmi_clip(**{"seed": 0, "height": 48, "width": 96, "frames": 2} | mistake)
