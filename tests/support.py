"""Small panels, hard images, and a NumPy model of the LCD that shares no code with ldnet."""

import numpy as np
import torch
from PIL import Image
from scipy.interpolate import RegularGridInterpolator

import ldnet
from ldnet.content.hmi import hmi_screen
from ldnet.io.images import to_tensor

LINEAR = {"transfer": {"curve": "linear"}, "leakage": 0.03, "compensation": "plain"}


def small(**changes):
    """60×100 pixels and 3×5 zones, otherwise like cluster216."""
    base = {
        "name": "small",
        "height_px": 60,
        "width_px": 100,
        "leds": {"rows": 3, "columns": 5},
        "lsf": {"model": "gaussian", "sigma": 14},
        "sample_points": [13, 21],
        "cells": [6, 10],
    }
    return ldnet.load_panel("cluster216", **base | changes)


class TinyNetwork(torch.nn.Module):
    """A user's own network for the small panel."""

    def __init__(self):
        super().__init__()
        torch.manual_seed(0)
        self.layers = torch.nn.Sequential(
            torch.nn.MaxPool2d(20), torch.nn.Conv2d(3, 4, 1), torch.nn.BatchNorm2d(4), torch.nn.Conv2d(4, 1, 1)
        )

    def forward(self, image):
        return self.layers(image).sigmoid().flatten(1)


def screen(panel, seed=0):
    return to_tensor(hmi_screen(seed, panel.height, panel.width))[None]


def frame_of(image):
    return (image[0].permute(1, 2, 0) * 255).round().byte().contiguous().numpy()


def hard_images(panel, seed=0):
    """Black, white, one pixel, a corner pixel, stars, one-pixel lines and noise."""
    rng = torch.Generator().manual_seed(seed)
    images = torch.zeros(7, 3, panel.height, panel.width)
    images[1] = 1
    images[2, :, panel.height // 3, panel.width // 3] = 1
    images[3, 2, -1, -1] = 1
    images[4] = torch.rand(images.shape[1:], generator=rng) * (torch.rand(images.shape[2:], generator=rng) < 0.002)
    images[5, 0, panel.height // 2], images[5, 1, :, panel.width // 5] = 0.7, 0.9
    images[6] = torch.rand(images.shape[1:], generator=rng) * 0.6
    return images


def floors(panel, images, leds):
    light = panel.transfer.to_light(images).amax(1, keepdim=True)
    return torch.where(light > 0, panel.backlight(leds) / light, 1).clamp_max(1).amin((1, 2, 3))


def mse(panel, images, leds):
    return (panel(images, leds) - images).square().mean((1, 2, 3))


def write_photos(folder, count=3, size=(48, 80)):
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(count):
        Image.fromarray(hmi_screen(seed, *size)).save(folder / f"{seed}.png")
    return folder


def influence_matrix(size, positions, samples, profile):
    """(H, W, L): each LED's share of the all-on light at the sample points, bilinear between them."""
    ys, xs = (np.linspace(0, length, count) for length, count in zip(size, samples, strict=True))
    light = profile(np.hypot(ys[:, None, None] - positions[:, 0], xs[None, :, None] - positions[:, 1]))
    pixels = np.stack(np.meshgrid(np.arange(size[0]) + 0.5, np.arange(size[1]) + 0.5, indexing="ij"), -1)
    return RegularGridInterpolator((ys, xs), light / light.sum(2, keepdims=True))(pixels)


def small_matrix(sigma=14):
    positions = np.array([(10 + 20 * row, 10 + 20 * column) for row in range(3) for column in range(5)])
    return influence_matrix((60, 100), positions, (13, 21), lambda r: np.exp(-0.5 * (r / sigma) ** 2))


def shown_signal(signal, backlight, gamma, leakage, plain):
    ratio = signal**gamma / backlight
    transmittance = np.clip(ratio if plain else (ratio - leakage) / (1 - leakage), 0, 1)
    return (leakage * backlight + (1 - leakage) * backlight * transmittance) ** (1 / gamma)


def restless(panel, count=36):
    """Frames for every rule of the integer filter: a grey and a white mark stay, a lamp blinks beside them, a bar
    stays and then slides, and the ground turns the frame from half sparse to sparse and to full."""
    height, width = panel.height, panel.width
    frames = np.zeros((count, height, width, 3), np.uint8)
    for time, frame in enumerate(frames):
        frame[:] = (34, 0, 90)[time * 3 // count]
        frame[height // 2, width // 2], frame[height // 4, width * 5 // 9] = 222, 255
        frame[height * 3 // 4, width // 3 + max(time - 3, 0) * width // 20 % (width // 2) :][: width // 8] = 250
        if time % 6 > 3:
            frame[height // 6 : height // 2, width // 4 : width * 2 // 5] = 255
    return frames
