"""What every widget is handed: the canvas, the rng, the style and the state of the car."""

import math
from dataclasses import dataclass, replace

from ldnet.content.hmi.canvas import Canvas
from ldnet.content.hmi.colours import Colour
from ldnet.content.hmi.geometry import Box
from ldnet.content.hmi.lettering import text_mask
from ldnet.content.hmi.rng import Rng
from ldnet.content.hmi.themes import THEME_SHARES, Style, random_style

BLINK_HZ = 1.5


@dataclass(frozen=True)
class Drive:
    """All that moves. Speed and revs are shares of their scales."""

    speed: float
    revs: float
    blinking: bool

    @classmethod
    def at(cls, time_s: float, rng: Rng) -> "Drive":
        def sweep(period_s: float) -> float:
            return 0.48 + 0.42 * math.sin(math.tau * (time_s / period_s + rng.random()))

        blinking = (time_s * BLINK_HZ + rng.random()) % 1 < 0.5
        return cls(sweep(rng.uniform(8, 14)), sweep(rng.uniform(4, 7)), blinking)

    @property
    def speed_text(self) -> str:
        return str(round(200 * self.speed))


@dataclass(frozen=True)
class Scene:
    """One frame being drawn."""

    canvas: Canvas
    rng: Rng
    style: Style
    drive: Drive

    @property
    def em(self) -> float:
        """The height of body text in pixels, and the unit of spacing."""
        box = self.canvas.box
        return self.style.text_scale * min(math.sqrt(box.w * box.h) / 42, box.short / 16)

    @property
    def radius(self) -> float:
        return self.style.roundness * self.em

    def recoloured(self) -> "Scene":
        """The scene with the greys of another theme, for a part that stands out from the rest."""
        other = random_style(self.rng, self.rng.weighted(THEME_SHARES))
        greys = {name: getattr(other, name) for name in ("ground", "card", "ink", "muted", "faint")}
        return replace(self, style=replace(self.style, **greys))

    def label(self, box: Box, text: str, scale: float = 1.0, colour: Colour | None = None, align: float = 0.5) -> None:
        """Write `text` at `scale` times body size, or smaller if it would not fit. Large text is a heading."""
        face = self.style.heading_face if scale > 1.2 else self.style.body_face
        width_in_ems = text_mask(text, face, 32).width / 32
        size = min(scale * self.em, 0.9 * box.h, box.w / width_in_ems)
        self.canvas.text(box.at(align, 0.5), text, face, size, colour or self.style.ink, align)
