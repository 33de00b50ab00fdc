"""A simulated backlight and camera. It shares no code with ldnet, and few of the fit's assumptions: a pinhole that
is rotated in space, Brown's lens about a point off the middle, cos⁴ vignetting, blur, photon noise and hot pixels."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial.transform import Rotation


def gaussian(r):
    """Of the distance in FWHMs, as are the others."""
    return 0.5 ** (4 * r * r)


def moffat(r):
    return (1 + (2 ** (1 / 3) - 1) * 4 * r * r) ** -3


def shouldered(r):
    return 0.9 * 0.5 ** ((2.1 * r) ** 3) + 0.1 * np.exp(-r * r / (0.3 + 0.7 * r))


@dataclass
class Backlight:
    grid: tuple[int, int] = (4, 6)
    pitch: int = 40
    profile: Callable = moffat
    fwhm: float = 1.5  # pitches
    aspect: float = 1
    squareness: float = 2  # the norm that distance is measured in
    gain_scatter: float = 0.05
    jitter: float = 0.02  # pitches
    width_scatter: float = 0
    walls: float = 0
    round: bool = False
    seed: int = 0

    def __post_init__(self):
        rng, self.size = np.random.default_rng(self.seed), np.multiply(self.grid, self.pitch)
        nominal = (np.array(list(np.ndindex(self.grid))) + 0.5) * self.pitch
        self.positions = nominal + self.pitch * self.jitter * rng.normal(size=nominal.shape)
        self.present = self.shows(*nominal.T)
        self.gains = (1 + self.gain_scatter * rng.normal(size=len(nominal))) * self.present
        self.widths = self.fwhm * self.pitch * (1 + self.width_scatter * rng.normal(size=len(nominal)))

    def keys(self):
        """Its panel file, as known before the calibration."""
        leds = {"rows": self.grid[0], "columns": self.grid[1], "absent": np.flatnonzero(~self.present).tolist()}
        size = {"height_px": int(self.size[0]), "width_px": int(self.size[1])}
        return size | {"leds": leds, "leakage": 0.001} | ({"active_area": "ellipse"} if self.round else {})

    def shows(self, y, x):
        v, u = 2 * y / self.size[0] - 1, 2 * x / self.size[1] - 1
        return np.hypot(v, u) < 1 if self.round else (np.abs(v) < 1) & (np.abs(u) < 1)

    def light(self, led, y, x):
        total, mirrored = 0, [1, self.walls, self.walls] if self.walls else [1]
        (at_y, at_x), norm = self.positions[led].tolist(), self.squareness
        for down, share_y in zip((at_y, -at_y, 2 * int(self.size[0]) - at_y), mirrored, strict=False):
            for across, share_x in zip((at_x, -at_x, 2 * int(self.size[1]) - at_x), mirrored, strict=False):
                r = (np.abs((y - down) / self.aspect) ** norm + np.abs(x - across) ** norm) ** (1 / norm)
                total = total + share_y * share_x * self.profile(r / float(self.widths[led]))
        return float(self.gains[led]) * total

    def relative(self, duties, step=1):
        """(N, y, x) backlight relative to all-on, at the centre of every `step`th pixel; and which of them show."""
        y, x = (np.arange(0.5, side, step, np.float32) for side in self.size)
        lights = np.stack([self.light(led, y[:, None], x) for led in range(len(self.gains))])
        return np.tensordot(duties, lights, 1) / lights.sum(0), self.shows(y[:, None], x)


@dataclass
class Camera:
    backlight: Backlight = field(default_factory=Backlight)
    shape: tuple[int, int] = (90, 120)
    fill: float = 0.8  # of the frame, by the panel
    roll: float = 0
    tilt: tuple[float, float] = (0, 0)
    shift: tuple[float, float] = (0, 0)  # of the frame
    distortion: float = 0  # at the frame's corners
    vignetting: float = 0  # the loss there
    blur: float = 0
    noise: float = 0.005  # in the dark, of an LED's peak
    offset: float = 0.06
    fixed_pattern: float = 0
    hot_pixels: int = 0
    seed: int = 0

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.dark = self.offset + self.fixed_pattern * self.rng.random(self.shape)
        self.dark.flat[self.rng.integers(self.dark.size, size=self.hot_pixels)] += self.rng.uniform(
            0.3, 4, self.hot_pixels
        )

    def traced(self, fine):
        """The panel's y and x, and the vignetting, at `fine` × `fine` points in each camera pixel."""
        corner, size = np.hypot(*self.shape) / 2, self.backlight.size
        v, u = (((np.arange(n * fine) + 0.5) / fine - 0.51 * n) / corner for n in self.shape)
        v, u = np.meshgrid(v, u, indexing="ij")
        ideal = np.ones_like(v)
        for _ in range(8):
            ideal = 1 / (1 + self.distortion * (v * v + u * u) * ideal**2)
        distance = 1.5 * np.hypot(*size)
        focal = self.fill * min(self.shape / size) * distance / corner
        v0, u0 = (np.multiply(self.shift, self.shape) + 0.01 * np.array(self.shape) * (-1)) / corner
        turn = Rotation.from_euler("xyz", [*self.tilt, self.roll], degrees=True).as_matrix()
        rays = np.stack([v * ideal - v0, u * ideal - u0, np.full_like(v, focal)], -1) @ turn.T
        eye = turn @ (0, 0, -distance)
        y, x = (eye[:2] - rays[..., :2] * (eye[2] / rays[..., 2:]) + size / 2).transpose(2, 0, 1).astype(np.float32)
        return y, x, (1 + ((1 - self.vignetting) ** -0.5 - 1) * (v * v + u * u)) ** -2

    @cached_property
    def view(self):
        y, x, kept = self.traced(1)
        covered = self.backlight.shows(*self.traced(3)[:2]).reshape(self.shape[0], 3, -1, 3).mean((1, 3))
        return y, x, kept * covered

    def shot(self, leds, exposure=1):
        """With an LED's peak near 1."""
        y, x, kept = self.view
        light = exposure * kept * sum(self.backlight.light(led, y, x) for led in leds)
        light = gaussian_filter(light, self.blur) if self.blur else light
        return (self.dark + light + self.noise * np.sqrt(1 + 3 * light) * self.rng.normal(size=self.shape)).astype("f4")

    def save(self, folder, shots):
        """`shots` has the LEDs for each name."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, leds in shots.items():
            np.save(folder / f"{name}.npy", self.shot(leds))
        return folder

    def singles(self, *, dark=True, white=True):
        leds = np.flatnonzero(self.backlight.present).tolist()
        return (
            {f"led_{led}": [led] for led in leds} | ({"dark": []} if dark else {}) | ({"white": leds} if white else {})
        )
