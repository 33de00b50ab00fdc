import numpy as np
import pytest
import torch
from support import LINEAR, floors, frame_of, hard_images, screen, small

import ldnet
from ldnet.dimmers.catalogue import methods
from ldnet.io.images import to_tensor
from ldnet.realtime import runtime
from ldnet.realtime.compensation import compensator_for


def code_error(panel, frame, leds, drive):
    expected = panel.drive(to_tensor(frame)[None], torch.from_numpy(leds)[None])[0].permute(1, 2, 0) * 255
    return np.abs(drive - expected.round().numpy()).max()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LINEAR,
        {"keep_hue": True},
        {"estimate": "blur_mask"},
        {"lc_bits": 10},
        {"leakage": 0.005},
        {"leakage": 0.1},
        {"height_px": 53, "width_px": 97, "driver": {"boost": 1.5, "failed": [3]}},
        {"transfer": {"curve": "pq"}, "peak_nits": 1000, "lc_response": {"curve": "gamma", "gamma": 2.4}},
    ],
)
def test_the_drive_image_is_within_one_code_of_the_reference(changes):
    panel = small(**changes)
    pipeline = ldnet.Pipeline(panel, ldnet.load_dimmer("avg", panel, gain=2))
    for image in torch.cat([hard_images(panel), screen(panel)]).split(1):
        leds, drive = pipeline.process(frame_of(image))
        assert (leds.dtype, drive.dtype, drive.shape) == (np.float32, np.uint8, (panel.height, panel.width, 3))
        assert code_error(panel, frame_of(image), leds, drive) <= 1


def test_curves_per_channel_go_through_the_table(tmp_path):
    (tmp_path / "curve.csv").write_text("code,r,g,b\n0,0,0,0\n128,20,30,25\n255,100,100,100\n")
    panel = small(transfer={"curve": "table", "file": str(tmp_path / "curve.csv")}, keep_hue=True)
    frame, leds = frame_of(hard_images(panel)[-1:]), torch.linspace(0, 0.4, 15)
    assert code_error(panel, frame, leds.numpy(), compensator_for(panel)(frame, leds[None])) <= 1


@pytest.mark.parametrize("method", methods())
def test_a_frame_gets_the_duties_of_its_tensor(method):
    panel = small()
    dimmer = ldnet.load_dimmer(method, panel, **({"other_panel": True} if method in ("ldnet", "cnn") else {}))
    image = screen(panel, 4)
    leds, _ = ldnet.Pipeline(panel, dimmer, compiled=False).process(np.asfortranarray(frame_of(image)))
    np.testing.assert_allclose(leds, dimmer(image)[0], atol=1e-4)


def test_ldnet_in_onnxruntime_keeps_its_floor_through_the_filter(cluster, monkeypatch):
    dimmer = ldnet.load_dimmer("ldnet", cluster)
    pipeline, unfiltered = (ldnet.Pipeline(cluster, dimmer, temporal=each) for each in (True, False))
    for image in torch.cat([hard_images(cluster), screen(cluster)]).split(1):
        frame = frame_of(image)
        image, (leds, drive) = to_tensor(frame)[None], pipeline.process(frame)
        np.testing.assert_allclose(unfiltered.process(frame)[0], dimmer(image)[0], atol=1e-4)
        assert floors(cluster, image, torch.from_numpy(leds)[None]) >= 0.8
    assert code_error(cluster, frame, leds, drive) <= 1

    monkeypatch.delattr(runtime, "trace_core")  # the second start must come from the cache
    pipeline = ldnet.Pipeline(cluster, dimmer)
    first = pipeline.process(frame)[0]
    np.testing.assert_array_equal(pipeline.process(frame)[0], first)


def play(codes, temporal=None, lag=False, **options):
    panel = small(**LINEAR)
    pipeline = ldnet.Pipeline(panel, ldnet.load_dimmer("max", panel, **options), temporal=temporal, lag=lag)
    return [pipeline.process(np.full((60, 100, 3), code, np.uint8))[0].mean() for code in codes]


def test_chens_filter_by_hand():
    """The mean moves by 0.2 and then not at all, so R is 0.325 and then 0.125. A cut of 0.875 or more passes whole."""
    assert play([102, 51, 51], temporal=True) == pytest.approx([0.4, 0.335, 0.335 - 0.125 * 0.135])
    assert play([255, 0], temporal=True) == pytest.approx([1, 0])
    assert play([102, 51]) == pytest.approx([0.4, 0.2])


def test_the_floor_overrides_the_filter():
    assert 0.9 * 0.4 <= play([51, 102], temporal=True, floor=0.9)[1] <= 0.4


def test_instant_rise_halves_a_large_excess_and_smooths_a_small_one():
    assert play([51, 102, 51], temporal=True, instant_rise=True) == pytest.approx([0.2, 0.4, 0.3])
    assert play([204, 199], temporal=True, instant_rise=True) == pytest.approx([0.8, 0.8 - (0.125 + 5 / 255) * 5 / 255])


def test_lag_shows_each_frame_with_the_duties_of_the_one_before():
    assert play([102, 51, 0], lag=True) == pytest.approx([1, 0.4, 0.2])


def test_deep_frames_keep_their_precision():
    panel = small(**LINEAR)
    pipeline = ldnet.Pipeline(panel, ldnet.load_dimmer("max", panel, gain=2))
    leds, drive = pipeline.process(np.full((60, 100, 3), 1001, np.uint16))
    assert leds[0] == pytest.approx(2002 / 65535) and drive.dtype == np.uint16 and abs(int(drive[9, 9, 0]) - 32768) <= 1


@pytest.mark.parametrize(
    "frame", [np.zeros((100, 60, 3), np.uint8), np.zeros((60, 100, 3), int), np.full((60, 100, 3), 255.0)]
)
def test_a_wrong_frame_is_refused(frame):
    with pytest.raises(ldnet.InputError):
        ldnet.Pipeline(small(), ldnet.load_dimmer("max", small())).process(frame)
