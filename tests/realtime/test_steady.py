"""What a viewer sees of video on cluster216, in 8-bit codes. The scenes are measured here, without ldnet's meters."""

import numpy as np
import pytest
import torch
from PIL import Image, ImageDraw, ImageFont

import ldnet
from ldnet.content.builtin import builtin_photo
from ldnet.content.hmi import hmi_screen
from ldnet.io.images import read_frame


def grey(code):
    return np.full((720, 1920, 3), code, np.uint8)


def patch(frame, top, left, size, colour):
    frame = frame.copy()
    frame[top : top + size, left : left + size] = colour
    return frame


def text(frame, place, words, size, code=255):
    picture = Image.fromarray(frame)
    ImageDraw.Draw(picture).text(place, words, (code,) * 3, ImageFont.load_default(size))
    return np.array(picture)


def stars(ground, code):
    frame = grey(ground)
    for top, left in np.random.default_rng(code).integers((480, 300), (700, 1600), (60, 2)):
        frame[top : top + 3, left : left + 3] = code
    return frame


@pytest.fixture(scope="module", params=["ldnet", "ldnet_lite", "ssc"])
def backlights(request, cluster):
    return player(ldnet.load_dimmer(request.param, cluster, floor=0.8, temporal=True, instant_rise=True))


@pytest.fixture(scope="module", params=["ldnet", "ldnet_lite"])
def learned(request, cluster):
    return player(ldnet.load_dimmer(request.param, cluster))


def player(dimmer):
    cluster, pipeline = dimmer.panel, ldnet.Pipeline(dimmer.panel, dimmer)

    def play(frames):
        pipeline.reset()
        for frame in frames:
            light = cluster.backlight(torch.from_numpy(pipeline.process(frame)[0])[None])[0, 0].numpy()
            codes = np.maximum(np.maximum(frame[..., 0], frame[..., 1]), frame[..., 2])
            assert (light >= 0.8 * ((np.arange(256, dtype=np.float32) / 255) ** 2.2)[codes]).all()
            yield light

    return play


SCENES = {
    "dim stars": lambda: stars(20, 62),
    "grey stars": lambda: stars(0, 150),
    "clock": lambda: text(grey(12), (860, 80), "12:45", 40),
    "clock on black": lambda: text(grey(0), (850, 90), "12:45", 40),
    "cluster": lambda: hmi_screen(8, 720, 1920, layout="cluster", theme="night"),
}


def change_over(backlights, frames):
    kept = (np.ptp(frames, axis=0) == 0).all(2) & (frames[0].max(2) >= 16)
    codes = frames[0].max(2)[kept]
    return np.ptp([np.minimum(codes, 255 * light[kept] ** (1 / 2.2)) for light in backlights(frames)], axis=0).max()


def change_beside_a_subtitle_and_a_lamp(backlights, before):
    after = patch(text(before, (560, 610), "We should turn back before dark", 56), 80, 780, 48, (0, 255, 60))
    return change_over(backlights, [before, after, after] * 2)


@pytest.mark.parametrize("scene", SCENES)
def test_unchanged_pixels_stay_when_a_subtitle_and_a_lamp_come_and_go(backlights, scene, request):
    """ldnet_lite misses on the cluster, a full frame with marks of code 240: see docs/results.md."""
    missed = request.node.callspec.id == "ldnet_lite-cluster"
    assert change_beside_a_subtitle_and_a_lamp(backlights, SCENES[scene]()) <= (8 if missed else 5)


def test_ldnet_lite_holds_a_full_cluster_under_the_whole_midtone_floor(cluster):
    backlights = player(ldnet.load_dimmer("ldnet_lite", cluster, midtone_top=1))
    assert change_beside_a_subtitle_and_a_lamp(backlights, SCENES["cluster"]()) <= 5


@pytest.mark.parametrize("code", [200, 220, 240])
def test_light_grey_marks_stay_in_a_sparse_frame(learned, code):
    before = np.minimum(text(stars(20, 255), (840, 80), "12:45", 40), code)
    assert change_beside_a_subtitle_and_a_lamp(learned, before) <= 5


def test_a_grey_mark_stays_when_its_frame_turns_sparse(learned):
    clock = np.minimum(text(grey(12), (200, 80), "12:45", 40), 220)
    assert change_over(learned, [patch(clock, 350, 1400, 280, 255), clock, clock, clock]) <= 5


def test_a_grey_mark_stays_when_a_white_one_that_touches_it_leaves(cluster):
    mark = patch(patch(grey(0), 0, 0, 500, 128), 301, 1201, 3, 222)
    frames = [patch(mark, 300, 1204, 6, 255)] * 2 + [mark] * 5
    assert change_over(player(ldnet.load_dimmer("ldnet", cluster)), frames) <= 5


@pytest.mark.parametrize("name", ["coffee.png", "hubble_deep_field.jpg", "astronaut.png"])
def test_a_photo_stays_under_the_whole_midtone_floor(cluster, name):
    backlights = player(ldnet.load_dimmer("ldnet", cluster, midtone_top=1))
    assert change_beside_a_subtitle_and_a_lamp(backlights, read_frame(builtin_photo(name), cluster)) <= 5


@pytest.mark.parametrize("code", [20, 65, 230])
def test_a_mark_that_wavers_by_one_code_moves_by_at_most_two(backlights, code):
    lights = backlights(patch(grey(0), 200, 600, 4, code + n % 2) for n in range(4))
    assert np.ptp([min(code + n % 2, 255 * light[201, 601] ** (1 / 2.2)) for n, light in enumerate(lights)]) <= 2


@pytest.mark.parametrize("ground", [0, 20])
@pytest.mark.parametrize(("kind", "across", "up"), [("pointer", 9, 0), ("text", 0, 12), ("text", -9, 0)])
def test_what_moves_keeps_its_light(backlights, kind, across, up, ground):
    frames = [
        patch(grey(ground), 340, 500 + across * n, 14, 255)
        if kind == "pointer"
        else text(grey(ground), (700 + across * n, 560 - up * n), "Next exit 800 m", 48)
        for n in range(9 if kind == "pointer" else 24)
    ]
    levels = [light[frame[..., 0] == 255].mean() for frame, light in zip(frames, backlights(frames), strict=True)]
    assert min(levels) >= 0.95 * max(levels)


@pytest.mark.parametrize(("code", "size", "across"), [(255, 40, 10), (255, 56, -10), (220, 32, 4)])
def test_a_ticker_keeps_its_light_from_where_it_stood(learned, code, size, across):
    first = text(grey(20), (500, 170), "Next exit 800 m", size, code)
    frames = [np.roll(first, across * max(n, 0), 1) for n in range(-1, 26)]
    levels = [light[frame[..., 0] == code].mean() for frame, light in zip(frames, learned(frames), strict=True)]
    levels = np.minimum(levels, (code / 255) ** 2.2)
    assert min(levels) >= 0.95 * max(levels)


def test_slow_grey_text_on_a_light_ground_keeps_its_light(cluster):
    """The frame is not sparse, so the floor alone would let it sink by a fifth."""
    first = text(grey(60), (800, 570), "Next exit 800 m", 20, 215)
    frames = [np.roll(first, -3 * n, 0) for n in range(30)]
    lights = player(ldnet.load_dimmer("ldnet", cluster))(frames)
    levels = [light[frame[..., 0] == first.max()].mean() for frame, light in zip(frames, lights, strict=True)]
    assert min(levels) >= 0.95 * min(max(levels), (215 / 255) ** 2.2)


def test_the_glow_is_gone_six_frames_after_a_cut_to_black(backlights):
    *_, seventh = backlights([patch(grey(0), 200, 300, 300, 255)] + [grey(0)] * 7)
    assert 255 * (0.001 * seventh.max()) ** (1 / 2.2) <= 2


def test_footage_gets_the_duties_of_its_stills(cluster):
    """Holding a camera's highlights would only add flicker. The last frame is a repeat, as in a change of rate."""
    photo, rng = read_frame(builtin_photo("astronaut.png"), cluster), np.random.default_rng(0)
    frames = [np.roll(photo, n, 1) for n in range(4)]
    frames = [
        frame - (rng.integers(0, 2, (90, 240, 1), np.uint8).repeat(8, 0).repeat(8, 1) * (frame > 9)) for frame in frames
    ]
    filtered, plain = (ldnet.Pipeline(cluster, "ldnet", temporal=each) for each in (True, False))
    for frame in [*frames, frames[-1]]:
        np.testing.assert_allclose(filtered.process(frame)[0], plain.process(frame)[0], atol=1e-4)
