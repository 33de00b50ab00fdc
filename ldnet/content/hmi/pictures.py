"""Stand-ins for photographs: wallpapers, album art and camera views, made small and stretched by the canvas."""

import numpy as np
from PIL import Image, ImageEnhance

from ldnet.content.hmi.colours import BLACK, WHITE, Colour, hsv, mix
from ldnet.content.hmi.rng import Rng


def gradient(rng: Rng, start: Colour, end: Colour) -> Image.Image:
    """A vertical, horizontal, diagonal or radial blend."""
    y, x = np.mgrid[0:1:24j, 0:1:24j]
    share = rng.choice([y, 1 - y, np.abs(2 * y - 1), x, (x + y) / 2, np.hypot(x - 0.5, y - 0.5) * 2**0.5])
    return _blend(share, [start, end])


def artwork(rng: Rng, side: float) -> Image.Image:
    """A picture of any kind, with detail to suit a box whose longer side is `side` pixels."""
    size = int(np.clip(side / 2, 16, 224))
    picture = rng.choice([landscape, landscape, _clouds, _ripples])(rng, size)
    return ImageEnhance.Color(picture).enhance(rng.uniform(0.3, 1.2))


def landscape(rng: Rng, size: int) -> Image.Image:
    """Rough ridges receding under a clouded sky, at any time of day."""
    y, x = np.mgrid[0:size, 0:size].astype(np.float32) / size
    daylight = rng.uniform(0.3, 1)
    zenith = hsv(rng.uniform(0.55, 0.72), rng.uniform(0.3, 0.9), daylight * rng.uniform(0.4, 1))
    haze = hsv(rng.choice([0.03, 0.09, 0.55, 0.9]), rng.uniform(0.05, 0.7), min(1, 1.3 * daylight))
    land = hsv(rng.uniform(0.05, 0.6), rng.uniform(0.2, 0.7), daylight * rng.uniform(0.1, 0.55))
    texture = _fractal(rng, size, 0.75)
    sun = np.exp(-np.hypot(x - rng.random(), y - rng.uniform(0.1, 0.5)) * rng.uniform(6, 25))
    share = np.clip(0.6 * y + 0.5 * (texture - 0.5) + rng.uniform(0, 0.7) * sun, 0, 0.5)
    picture = _blend(2 * share, [zenith, haze, mix(haze, WHITE, daylight)])
    horizon = rng.uniform(0.3, 0.6)
    for nearness in (0.45, 0.75, 1.0):
        ridge = horizon + 0.5 * (nearness - 0.45) + 0.6 * (texture[rng.randrange(size)] - 0.5)
        below = Image.fromarray((255 * np.clip((y - ridge) * size, 0, 1)).astype(np.uint8))
        tone = mix(haze, land, nearness)
        picture.paste(_blend(texture, [mix(tone, BLACK, nearness), tone, mix(tone, haze, 0.5)]), mask=below)
    return picture


def _clouds(rng: Rng, size: int) -> Image.Image:
    return _blend(0.5 + rng.uniform(1.5, 4) * (_fractal(rng, size, rng.uniform(0.3, 0.8)) - 0.5), _harmony(rng))


def _ripples(rng: Rng, size: int) -> Image.Image:
    y, x = np.mgrid[0:size, 0:size].astype(np.float32) / size
    phase = np.hypot(x - rng.uniform(-0.5, 1.5), y - rng.random()) + rng.uniform(0, 0.7) * _fractal(rng, size, 0.2)
    return _blend((0.5 + 0.5 * np.sin(phase * rng.uniform(5, 24))) ** rng.uniform(0.7, 3), _harmony(rng))


def _harmony(rng: Rng) -> list[Colour]:
    """Three related colours from dark to light."""
    hue, drift = rng.random(), rng.uniform(-0.18, 0.18)
    return [
        hsv(hue, rng.uniform(0.5, 1), rng.uniform(0, 0.35)),
        hsv(hue + drift, rng.uniform(0.4, 1), rng.uniform(0.25, 0.85)),
        hsv(hue + 2 * drift, rng.uniform(0, 0.8), rng.uniform(0.7, 1)),
    ]


def _fractal(rng: Rng, size: int, roughness: float) -> np.ndarray:
    """Square value noise in [0, 1], each octave `roughness` times as strong as the one before."""
    weights = [roughness**octave for octave in range(6)]
    total = np.zeros((size, size), np.float32)
    for octave, weight in enumerate(weights):
        coarse = Image.fromarray(rng.noise(3 << octave, 3 << octave))
        total += weight * np.asarray(coarse.resize((size, size), Image.Resampling.BICUBIC), np.float32)
    return total / (255 * sum(weights))


def _blend(share: np.ndarray, stops: list[Colour]) -> Image.Image:
    """Colour a map of values in [0, 1] along evenly spaced `stops`."""
    places = np.linspace(0, 255, len(stops))
    table = np.stack([np.interp(np.arange(256), places, channel) for channel in np.transpose(stops)], axis=-1)
    picture = Image.fromarray((255 * np.clip(share, 0, 1)).astype(np.uint8))
    picture.putpalette(table.round().astype(np.uint8).tobytes())
    return picture.convert("RGB")
