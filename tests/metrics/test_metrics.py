import numpy as np
import pytest
import torch
from skimage.metrics import structural_similarity
from support import LINEAR, mse, screen, small

from ldnet.content.patterns import checkerboard, window
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.flicker import FlickerMeter, RecoveryMeter
from ldnet.metrics.halo import halo_scores
from ldnet.metrics.hdr import pu21, pu21_psnr
from ldnet.metrics.ssim import ssim
from ldnet.metrics.summary import psnr, summarise


def scores(panel, image, leds, **options):
    evaluator = Evaluator(panel, **options)
    target = evaluator.target(image)
    return evaluator.score(target, evaluator.show(target, leds))


@pytest.mark.parametrize("shape", [(11, 11), (37, 90), (200, 13)])
@pytest.mark.parametrize("contrast", [1, 0.01, 0])
def test_ssim_equals_scikit_image(shape, contrast):
    rng = np.random.default_rng(0)
    a = 1 - rng.random(shape) * contrast
    b = (a + rng.normal(0, 0.02, shape)).clip(0, 1)
    expected = structural_similarity(a, b, gaussian_weights=True, sigma=1.5, use_sample_covariance=False, data_range=1)
    assert ssim(a, b) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_ssim_finds_a_few_unequal_pixels_anywhere(seed):
    rng = np.random.default_rng(seed)
    a = 0.5 + 0.01 * rng.random((70, 300))
    b = a.copy()
    b[rng.integers(70, size=6), [0, 127, 128, 137, 138, 299]] = 0
    expected = structural_similarity(a, b, gaussian_weights=True, sigma=1.5, use_sample_covariance=False, data_range=1)
    assert 1 - ssim(a, b) == pytest.approx(1 - expected, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LINEAR,
        {"compensation": "plain"},
        {"driver": {"boost": 2}},
        {"keep_hue": True},
        {"transfer": {"curve": "pq"}, "peak_nits": 10_000},
    ],
)
def test_the_judge_sees_what_the_panel_shows(changes):
    panel, leds = small(**changes), torch.rand(1, 15, generator=torch.Generator().manual_seed(0)) ** 3
    image, evaluator = screen(panel), Evaluator(panel)
    np.testing.assert_allclose(
        evaluator.show(evaluator.target(image), leds).shown.signal, panel(image, leds)[0], atol=3e-5
    )
    assert scores(panel, image, leds)["mse"] == pytest.approx(mse(panel, image, leds).item(), rel=1e-4)


def test_scores_by_hand():
    """A tenth of the pixels ask for 0.8 and get 0.4; the others leak 0.03 × 0.4."""
    image = torch.zeros(1, 3, 60, 100)
    image[..., :10] = 0.8
    found = scores(small(**LINEAR), image, torch.full((1, 15), 0.4))
    expected = {
        "mse": 0.1 * 0.4**2 + 0.9 * 0.012**2,
        "power_saving": 0.6,
        "luminance_floor": 0.5,
        "clipping_rate": 0.1,
        "contrast": 1 / 0.03,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    truncated = scores(small(**LINEAR), image * 0, torch.full((1, 15), 0.4), truncate=True)
    assert truncated["mse"] == pytest.approx((3 / 255) ** 2, rel=1e-4)


def test_all_on_clips_nothing():
    found = scores(small(), torch.ones(1, 3, 60, 100), torch.ones(1, 15))
    assert (found["psnr"], found["clipping_rate"], found["luminance_floor"]) == (100, 0, 1)


def test_a_set_has_a_mean_a_pooled_psnr_and_its_worst_floor():
    rows = [{"mse": each, "psnr": psnr(each), "luminance_floor": floor} for each, floor in ((0, 0.9), (0.002, 0.3))]
    found = summarise(rows)
    assert (found["psnr"], found["pooled_psnr"], found["luminance_floor"]) == pytest.approx((63.495, 30, 0.3), abs=1e-3)


def test_halo_is_the_uneven_part_of_the_black_level():
    found = halo_scores(np.array([[1.0, 0, 0, 0, 0]]), np.array([[0.9, 0.6, 0.15, 0.1, 0.1]]), np.array(0.001))
    assert found == pytest.approx({"halo": 0.55 / 4, "halo_area": 0.25, "contrast": 0.9 / (0.001 * 0.95 / 4)})


def test_patterns_cover_what_they_say():
    assert window(200, 400, 0.25).mean() / 255 == 0.25
    assert checkerboard(4, 8, 2)[..., 0].tolist() == [[255] * 4 + [0] * 4] * 2 + [[0] * 4 + [255] * 4] * 2


def test_pu21_puts_black_at_0_and_100_nits_near_256():
    assert pu21(torch.tensor([0.005, 100, 10_000])).tolist() == pytest.approx([0, 256.38, 595.39], abs=0.01)
    assert pu21_psnr(torch.zeros(3, 70, 2), torch.ones(3, 70, 2), 100) == pytest.approx(
        20 * np.log10(256 / 256.38), abs=1e-3
    )


def test_flicker_and_recovery_by_hand():
    meter, recovery, dark, bright, rows = FlickerMeter(), RecoveryMeter(), np.zeros((8, 8)), np.ones((8, 8)), []
    for duty, asked, shown in [
        (0, dark, dark),
        (0.5, bright, bright),
        (0.9, bright, bright - 0.1),
        (0.99, bright, bright - 0.1),
    ]:
        rows.append(meter.add(np.array([duty]), asked, shown))
        recovery.add(np.array([duty]), meter.at_cut, lambda: np.ones(1))
    assert [row.get("flicker") for row in rows[1:]] == pytest.approx([0.5, 0.4, 0.09])
    assert [row["shown_flicker"] for row in rows[2:]] == pytest.approx([0.1, 0])
    assert recovery.result() == {"cuts": 1, "recovery_frames": 2}


def test_cvvdp_is_10_for_a_perfect_image_and_falls_with_the_light():
    pytest.importorskip("pycvvdp", reason="the extra 'cvvdp' is not installed")
    panel = small(peak_nits=500, leakage=0)
    perfect, dim, dark = (
        scores(panel, screen(panel), torch.full((1, 15), duty), cvvdp=True)["cvvdp"] for duty in (1.0, 0.2, 0.01)
    )
    assert perfect == pytest.approx(10, abs=0.01) and dark < dim < 9.9
