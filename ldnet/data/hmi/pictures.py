"""Stand-ins for photographs: wallpapers, album art and camera views, made small and stretched by the canvas."""

import numpy as np
from PIL import Image, ImageEnhance

from ldnet.data.hmi.colours import BLACK, WHITE, Colour, hsv, mix
from ldnet.data.hmi.dice import Dice


def gradient(dice: Dice, start: Colour, end: Colour) -> Image.Image:
    """A vertical, horizontal, diagonal or radial blend."""
    y, x = np.mgrid[0:1:24j, 0:1:24j]
    share = dice.choice([y, 1 - y, np.abs(2 * y - 1), x, (x + y) / 2, np.hypot(x - 0.5, y - 0.5) * 2**0.5])
    return _blend(share, [start, end])


def artwork(dice: Dice, side: float) -> Image.Image:
    """A picture of any kind, with detail to suit a box whose longer side is `side` pixels."""
    size = int(np.clip(side / 2, 16, 224))
    picture = dice.choice([landscape, landscape, _clouds, _ripples])(dice, size)
    return ImageEnhance.Color(picture).enhance(dice.uniform(0.3, 1.2))


def landscape(dice: Dice, size: int) -> Image.Image:
    """Rough ridges receding under a clouded sky, at any time of day."""
    y, x = np.mgrid[0:size, 0:size].astype(np.float32) / size
    daylight = dice.uniform(0.3, 1)
    zenith = hsv(dice.uniform(0.55, 0.72), dice.uniform(0.3, 0.9), daylight * dice.uniform(0.4, 1))
    haze = hsv(dice.choice([0.03, 0.09, 0.55, 0.9]), dice.uniform(0.05, 0.7), min(1, 1.3 * daylight))
    land = hsv(dice.uniform(0.05, 0.6), dice.uniform(0.2, 0.7), daylight * dice.uniform(0.1, 0.55))
    texture = _fractal(dice, size, 0.75)
    sun = np.exp(-np.hypot(x - dice.random(), y - dice.uniform(0.1, 0.5)) * dice.uniform(6, 25))
    share = np.clip(0.6 * y + 0.5 * (texture - 0.5) + dice.uniform(0, 0.7) * sun, 0, 0.5)
    picture = _blend(2 * share, [zenith, haze, mix(haze, WHITE, daylight)])
    horizon = dice.uniform(0.3, 0.6)
    for nearness in (0.45, 0.75, 1.0):
        ridge = horizon + 0.5 * (nearness - 0.45) + 0.6 * (texture[dice.randrange(size)] - 0.5)
        below = Image.fromarray((255 * np.clip((y - ridge) * size, 0, 1)).astype(np.uint8))
        tone = mix(haze, land, nearness)
        picture.paste(_blend(texture, [mix(tone, BLACK, nearness), tone, mix(tone, haze, 0.5)]), mask=below)
    return picture


def _clouds(dice: Dice, size: int) -> Image.Image:
    return _blend(0.5 + dice.uniform(1.5, 4) * (_fractal(dice, size, dice.uniform(0.3, 0.8)) - 0.5), _harmony(dice))


def _ripples(dice: Dice, size: int) -> Image.Image:
    y, x = np.mgrid[0:size, 0:size].astype(np.float32) / size
    phase = np.hypot(x - dice.uniform(-0.5, 1.5), y - dice.random()) + dice.uniform(0, 0.7) * _fractal(dice, size, 0.2)
    return _blend((0.5 + 0.5 * np.sin(phase * dice.uniform(5, 24))) ** dice.uniform(0.7, 3), _harmony(dice))


def _harmony(dice: Dice) -> list[Colour]:
    """Three related colours from dark to light."""
    hue, drift = dice.random(), dice.uniform(-0.18, 0.18)
    return [
        hsv(hue, dice.uniform(0.5, 1), dice.uniform(0, 0.35)),
        hsv(hue + drift, dice.uniform(0.4, 1), dice.uniform(0.25, 0.85)),
        hsv(hue + 2 * drift, dice.uniform(0, 0.8), dice.uniform(0.7, 1)),
    ]


def _fractal(dice: Dice, size: int, roughness: float) -> np.ndarray:
    """Square value noise in [0, 1], each octave `roughness` times as strong as the one before."""
    weights = [roughness**octave for octave in range(6)]
    total = np.zeros((size, size), np.float32)
    for octave, weight in enumerate(weights):
        coarse = Image.fromarray(dice.noise(3 << octave, 3 << octave))
        total += weight * np.asarray(coarse.resize((size, size), Image.Resampling.BICUBIC), np.float32)
    return total / (255 * sum(weights))


def _blend(share: np.ndarray, stops: list[Colour]) -> Image.Image:
    """Colour a map of values in [0, 1] along evenly spaced `stops`."""
    places = np.linspace(0, 255, len(stops))
    table = np.stack([np.interp(np.arange(256), places, channel) for channel in np.transpose(stops)], axis=-1)
    picture = Image.fromarray((255 * np.clip(share, 0, 1)).astype(np.uint8))
    picture.putpalette(table.round().astype(np.uint8).tobytes())
    return picture.convert("RGB")
