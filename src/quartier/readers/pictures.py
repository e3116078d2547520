"""Pictures without a position: PNG, JPEG and TIFF."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import IO

import numpy as np

from quartier.errors import Place, refuse, shorten
from quartier.readers.rasters import needs_extra

MOST_PIXELS = 25_000_000


def read_picture(file: Path | IO[bytes], place: Place, scale: float = 1) -> np.ndarray:
    """Over (row, column, colour), with `scale` times as many pixels on each side."""
    try:
        from PIL import Image
    except ImportError:
        raise needs_extra(place) from None
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(file, formats=("PNG", "JPEG", "TIFF")) as picture:
            if picture.width * picture.height * max(scale, 1) ** 2 > MOST_PIXELS:
                raise refuse(place, f"this has more than {MOST_PIXELS:,} pixels, the limit. Cut it.")
            if picture.mode not in ("RGB", "RGBA", "RGBX", "P", "CMYK", "YCbCr"):
                raise refuse(place, "this is no colour image. Give red, green and blue with 8 bits each.")
            width, height = (max(round(scale * own), 1) for own in picture.size)
            return np.asarray(picture.convert("RGB").resize((width, height), Image.Resampling.BILINEAR))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise refuse(place, f"this is no whole PNG, JPEG or TIFF ({shorten(str(error), 100)}). Check it.") from None
