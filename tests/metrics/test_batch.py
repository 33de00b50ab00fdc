import numpy as np
import pytest
import torch
from skimage.metrics import structural_similarity
from support import LINEAR, hard_images, screen, small

import ldnet
from ldnet.metrics.evaluator import Evaluator
from ldnet.metrics.ssim import ssim

LEDS = torch.rand(8, 15, generator=torch.Generator().manual_seed(0))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LINEAR,
        {"keep_hue": True},
        {"active_area": "ellipse", "peak_nits": 500},
        {"transfer": {"curve": "pq"}, "peak_nits": 600},
    ],
)
def test_the_kernels_give_the_scores_of_the_panel_model(changes):
    panel = small(**changes)
    images, evaluator = torch.cat([hard_images(panel), screen(panel)]), Evaluator(panel)
    scores = ldnet.evaluate(panel, images, LEDS)
    for index, image in enumerate(images.split(1)):
        target = evaluator.target(image)
        own = {key: value[index].item() for key, value in scores.items() if not value[index].isnan()}
        fast = evaluator.score(target, evaluator.show(target, LEDS[index, None]))
        assert own == pytest.approx(fast, rel=1e-3, abs=1e-4)


def test_scores_have_the_gradients_of_finite_differences():
    panel = small().double()
    leds, image = (0.1 + 0.3 * LEDS[:1]).double().requires_grad_(), hard_images(panel)[-1:].double()
    keys = "psnr", "ssim", "power_saving", "luminance_floor"
    assert torch.autograd.gradcheck(lambda x: [ldnet.evaluate(panel, image, x)[key] for key in keys], leds, atol=1e-4)


def test_ssim_of_a_batch_is_scikit_images_on_luma():
    a, b = np.random.default_rng(0).random((2, 2, 3, 30, 40))
    lumas = [np.einsum("nchw,c->nhw", each, [0.299, 0.587, 0.114]) for each in (a, (a + b) / 2)]
    options = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False, "data_range": 1}
    expected = [structural_similarity(*pair, **options) for pair in zip(*lumas, strict=True)]
    assert ssim(torch.tensor(a), torch.tensor((a + b) / 2)).tolist() == pytest.approx(expected, abs=1e-5)
    with pytest.raises(ldnet.InputError, match="shape"):
        ssim(torch.rand(30, 40, 3), torch.rand(30, 40, 3))
