"""Colours as 8-bit signal."""

import colorsys

Colour = tuple[int, int, int]

BLACK: Colour = (0, 0, 0)
WHITE: Colour = (255, 255, 255)
RED: Colour = (255, 20, 20)
AMBER: Colour = (255, 176, 0)
GREEN: Colour = (20, 240, 60)
BLUE: Colour = (20, 90, 255)


def hsv(hue: float, saturation: float, value: float) -> Colour:
    """A colour from hue in turns, and saturation and value in [0, 1]."""
    red, green, blue = colorsys.hsv_to_rgb(hue % 1, saturation, value)
    return round(255 * red), round(255 * green), round(255 * blue)


def mix(start: Colour, end: Colour, share: float) -> Colour:
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(start, end, strict=True))
    return red, green, blue


def legible_on(ground: Colour) -> Colour:
    """White or near-black, whichever stands out."""
    return WHITE if 0.299 * ground[0] + 0.587 * ground[1] + 0.114 * ground[2] < 165 else (20, 20, 24)
