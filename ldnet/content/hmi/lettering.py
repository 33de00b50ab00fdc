"""Text and symbols as anti-aliased masks, in fonts that come with Pillow and matplotlib."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

BUILT_IN = "built-in"
SYMBOLS = "DejaVuSans"
_SMALLEST, _LARGEST = 8, 512  # other sizes are resampled from these
_LARGEST_CACHED = 128


def text_mask(text: str, face: str, size: float) -> Image.Image:
    """The coverage of `text` with an em of `size` pixels, with the middle of its capitals at half height."""
    if face == BUILT_IN and not text.isascii():
        face = SYMBOLS
    step = 1 + int(size / 12)  # few distinct sizes keep the caches warm
    em = min(max(round(size / step) * step, _SMALLEST), _LARGEST)
    mask = (_cached_render if em <= _LARGEST_CACHED else _render)(text, face, em)
    if _SMALLEST <= size <= _LARGEST:
        return mask
    width, height = (max(1, round(side * size / em)) for side in mask.size)
    return mask.resize((width, height), Image.Resampling.BILINEAR)


def _render(text: str, face: str, em: int) -> Image.Image:
    font = _font(face, em)
    mask = Image.new("L", (int(font.getlength(text) + 0.1 * em) + 1, round(1.3 * em)))
    ImageDraw.Draw(mask).text((round(0.05 * em), em), text, fill=255, font=font, anchor="ls")
    return mask


_cached_render = lru_cache(maxsize=8192)(_render)


@lru_cache(maxsize=512)
def _font(face: str, em: int) -> ImageFont.FreeTypeFont:
    if face == BUILT_IN:
        font = ImageFont.load_default(em)
        assert isinstance(font, ImageFont.FreeTypeFont), "Pillow was built without FreeType"
        return font
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin, "matplotlib is not installed"
    file = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{face}.ttf"
    return ImageFont.truetype(file, em, layout_engine=ImageFont.Layout.BASIC)
