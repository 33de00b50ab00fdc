"""From a file's colours to a panel's signal: the one rule for SDR and HDR.

SDR white and a linear 1.0 are 203 cd/m² (ITU-R BT.2408). An SDR panel takes sRGB and peaks at that white; an HDR
panel takes PQ with BT.2020 primaries. Light is kept up to the peak, and a brighter pixel is scaled down to it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ldnet.base.errors import InputError, unknown

if TYPE_CHECKING:
    from ldnet.display.panel import Panel

ENCODINGS = ("auto", "sdr", "pq", "hlg", "linear")
WHITE_NITS = 203.0

_D65 = (0.3127, 0.3290)
BT709 = (0.640, 0.330, 0.300, 0.600, 0.150, 0.060, *_D65)
BT2020 = (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *_D65)
DISPLAY_P3 = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060, *_D65)

_H273_PRIMARIES = {1: BT709, 9: BT2020, 12: DISPLAY_P3}
_H273_TRANSFERS = {8: "linear", 16: "pq", 18: "hlg"}
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_STRIP_ROWS = 32
_BRIGHTEST = 1e20  # stands in for infinity, far enough from float32's end to be multiplied


@dataclass(frozen=True)
class Colours:
    """What pixel values mean."""

    encoding: str = "sdr"
    chromaticities: tuple[float, ...] = BT709  # x and y of red, green, blue and white
    white_nits: float = WHITE_NITS

    @classmethod
    def tagged(cls, primaries: int = 2, transfer: int = 2, encoding: str = "auto") -> Colours:
        """From the code points of ITU-T H.273, where 2 is "unspecified". Any `encoding` but auto overrides them."""
        if encoding == "sdr":
            return cls()
        if encoding == "auto":
            encoding = _H273_TRANSFERS.get(transfer, "sdr")
        return cls(encoding, _H273_PRIMARIES.get(primaries, BT2020 if encoding in ("pq", "hlg") else BT709))


def check_encoding(encoding: str) -> None:
    if encoding not in ENCODINGS:
        raise InputError(unknown("encoding", encoding, ENCODINGS))


def to_signal(frame: np.ndarray, colours: Colours, panel: Panel | None) -> np.ndarray:
    """The panel's signal for an (H, W, 3) frame, uint8 or float32. No panel counts as an SDR panel."""
    peak_nits = panel.peak_nits if panel is not None and panel.is_hdr else None
    if peak_nits is None and colours == Colours():
        return frame
    matrix = _conversion(colours.chromaticities, BT709 if peak_nits is None else BT2020)
    signal = np.empty(frame.shape, np.float32)
    for top in range(0, len(frame), _STRIP_ROWS):  # strips keep the temporaries in the cache
        nits = _to_nits(as_float(frame[top : top + _STRIP_ROWS]), colours)
        signal[top : top + _STRIP_ROWS] = _from_nits(np.maximum(nits @ matrix.T, 0), peak_nits)
    signal = up_to_peak(signal, panel)
    stays_8_bit = frame.dtype == np.uint8 and colours.encoding == "sdr" and peak_nits is None
    return np.rint(signal * 255).astype(np.uint8) if stays_8_bit else signal


def up_to_peak(signal: np.ndarray, panel: Panel | None) -> np.ndarray:
    """Cut off what rounding or a resampling filter has put above the panel's peak."""
    if panel is None or not panel.is_hdr:
        return signal.clip(0, 1)
    from ldnet.display.pq import nits_to_pq

    exact = float(nits_to_pq(np.array(panel.peak_nits, float)))
    peak = np.float32(exact)
    return signal.clip(0, peak if float(peak) <= exact else np.nextafter(peak, np.float32(0)))


def as_float(frame: np.ndarray) -> np.ndarray:
    """Unsigned integers as float32 in [0, 1]; floats as they are."""
    if frame.dtype.kind == "u":
        return frame.astype(np.float32) / np.iinfo(frame.dtype).max
    return frame.astype(np.float32, copy=False)


def rgb_to_xyz(chromaticities: tuple[float, ...]) -> np.ndarray:
    """The matrix from linear RGB to CIE XYZ. Its middle row holds the weights of luminance."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    xyz = np.stack([x, y, 1 - x - y])
    return xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3] / y[3])


def _conversion(source: tuple[float, ...], target: tuple[float, ...]) -> np.ndarray:
    """The matrix between two sets of primaries, with Bradford's adaptation of white to white."""
    if np.allclose(source, target):
        return np.eye(3, dtype=np.float32)
    source_cones, target_cones = _BRADFORD @ rgb_to_xyz(source), _BRADFORD @ rgb_to_xyz(target)
    gains = target_cones.sum(axis=1) / source_cones.sum(axis=1)
    return np.linalg.solve(target_cones, gains[:, None] * source_cones).astype(np.float32)


def _to_nits(values: np.ndarray, colours: Colours) -> np.ndarray:
    if colours.encoding == "linear":
        return np.nan_to_num(values).clip(-_BRIGHTEST, _BRIGHTEST) * colours.white_nits
    if colours.encoding == "sdr":
        return WHITE_NITS * np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    if colours.encoding == "hlg":
        return _hlg_to_nits(values)
    from ldnet.display.pq import pq_to_nits

    return pq_to_nits(values.astype(np.float64))


def _hlg_to_nits(signal: np.ndarray) -> np.ndarray:
    """ITU-R BT.2100's reference display: 1000 cd/m² and a system gamma of 1.2."""
    scene = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    luminance = scene @ np.array([0.2627, 0.6780, 0.0593], np.float32)
    return 1000 * luminance[..., None] ** 0.2 * scene


def _from_nits(nits: np.ndarray, peak_nits: float | None) -> np.ndarray:
    """PQ for a panel with that peak, or sRGB for None. Scaling all three channels keeps a highlight's hue."""
    brightest = np.maximum(np.maximum(nits[..., 0], nits[..., 1]), nits[..., 2])
    light = nits / np.maximum(brightest, peak_nits or WHITE_NITS)[..., None]
    if peak_nits is None:
        return np.where(light <= 0.0031308, 12.92 * light, 1.055 * (light ** (1 / 2.4) - 1) + 1)
    from ldnet.display.pq import nits_to_pq

    return np.where(light > 0, nits_to_pq(light.astype(np.float64) * peak_nits), 0)
