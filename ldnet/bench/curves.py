"""Quality against power, and each method against a reference at equal quality and at equal power."""

from typing import Any

import numpy as np

from ldnet.metrics.summary import psnr

_RESAMPLES = 1000


def curve(points: np.ndarray) -> list[dict[str, float]]:
    """From (images, settings, 4) values of knob, MSE, saving and floor: the set's scores at each setting, in order."""
    return [
        {
            "value": float(value[0]),
            "pooled_psnr": psnr(mse.mean()),
            "power_saving": float(saving.mean()),
            "luminance_floor": float(floor.min()),
        }
        for value, mse, saving, floor in sorted(points.transpose(1, 2, 0), key=lambda setting: setting[0, 0])
    ]


def versus(points: np.ndarray, reference: np.ndarray) -> dict[str, Any]:
    """The most saving at no less than the reference's pooled PSNR, and the most PSNR at no more than its power.

    `reference` is (images, 4). Curves are straight between settings and never extended. The intervals hold 95% of
    bootstrap resamples of the images. A lead over the reference is taken within each resample, so its interval is
    much narrower. None stands where the curve does not get that far.
    """
    count = len(points)
    points = points[:, np.argsort(points[0, :, 0])]
    rng = np.random.default_rng(0)
    even, found = np.full(count, 1 / count), []
    for resample in range(_RESAMPLES + 1):
        shares = rng.multinomial(count, even) / count if resample else even
        quality, saving = -10 * np.log10((shares @ points[..., 1]).clip(1e-10)), shares @ points[..., 2]
        held_quality, held_saving = psnr(shares @ reference[:, 1]), shares @ reference[:, 2]
        best_saving, best_quality = _most(saving, quality, held_quality), _most(quality, saving, held_saving)
        found.append((best_saving, best_saving - held_saving, best_quality, best_quality - held_quality))
    names = "saving_at_equal_quality", "saving_lead", "psnr_at_equal_power", "psnr_lead"
    return {name: _estimate(values) for name, values in zip(names, np.transpose(found), strict=True)}


def _most(goal: np.ndarray, held: np.ndarray, least: float) -> float:
    """The highest `goal` along the curve where `held` is at least `least`."""
    excess = held - least + 1e-9
    crossing = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    share = excess[crossing] / (excess[crossing] - excess[crossing + 1])
    crossings = goal[crossing] + share * (goal[crossing + 1] - goal[crossing])
    return float(np.concatenate([goal[excess >= 0], crossings]).max(initial=-np.inf))


def _estimate(values: np.ndarray) -> dict[str, float | None]:
    low, high = np.quantile(values[1:], [0.025, 0.975], method="nearest")
    return {
        key: float(value) if np.isfinite(value) else None
        for key, value in (("value", values[0]), ("low", low), ("high", high))
    }
