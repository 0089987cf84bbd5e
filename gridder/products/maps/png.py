"""Writing pixels as PNG.

Imaging libraries try five filters on every row. Flat colours need none, and without them a map is
smaller and three times as quick to write.
"""

from __future__ import annotations

import struct
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from gridder.products.maps.marks import Page

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGBA, _METRES = 6, 1


def as_png(pixels: NDArray[np.uint8], dots_per_inch: float = 72) -> bytes:
    """Encode rows by columns by red, green, blue and opacity."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each opens with filter 0
    per_metre = round(dots_per_inch / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBxxx", width, height, 8, _RGBA),
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, _METRES),
        b"IDAT": zlib.compress(rows.data, 2),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )


def save_png(page: Page, path: Path) -> None:
    """Paint a page. Only the process that does so imports Matplotlib's renderers."""
    from gridder.products.maps.painting import page_as_png

    path.write_bytes(page_as_png(page))
