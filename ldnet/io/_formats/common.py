"""The 8-bit formats, through Pillow: JPEG, BMP, WebP, GIF and PBM."""

from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from ldnet.base.errors import InputError
from ldnet.base.limits import MAX_PIXELS, check_size
from ldnet.io._formats.raster import Raster, split_alpha


def decode(file: Path) -> Raster:
    with _open(file) as image:
        check_size(file, image.height, image.width)
        if image.mode == "F":
            raise InputError(f"{file}: PFM is not read. Save it as EXR or float TIFF.")
        if image.mode in ("L", "CMYK") and not image.has_transparency_data:
            samples, alpha = np.atleast_3d(np.array(image)), None
        else:
            samples, alpha = split_alpha(np.array(image.convert("RGBA" if image.has_transparency_data else "RGB")))
        orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
        return Raster(samples, 255, alpha, orientation, image.info.get("icc_profile"))


def _open(file: Path) -> Image.Image:
    try:
        return Image.open(file, formats=("JPEG", "BMP", "WEBP", "GIF", "PPM"))
    except Image.DecompressionBombError as error:
        raise InputError(f"{file}: its size is past the limit of {MAX_PIXELS:,} pixels.") from error
    except UnidentifiedImageError as error:
        raise InputError(
            f"{file}: is damaged, or not a PNG, JPEG, TIFF, BMP, WebP, GIF, PPM, EXR or Radiance image."
        ) from error
