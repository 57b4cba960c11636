"""Charts as PNG files, quickly. This module imports matplotlib.

matplotlib renders each letter of each text anew, and Pillow tries five filters on each row of pixels.
Together they would take as long as all else in a chart.
"""

from __future__ import annotations

import math
import struct
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

from studies._output.texts import font_settings, share_texts

_INCHES_PER_METRE = 1 / 0.0254


def png(figure: Figure, dpi: float) -> bytes:
    """The file of a figure that is laid out already."""
    own = figure.dpi
    figure.set_dpi(dpi)
    try:
        width, height = (round(length) for length in figure.bbox.size)
        renderer = _Renderer(width, height, dpi)
        share_texts(renderer)
        figure.draw(renderer)
    finally:
        figure.set_dpi(own)
    return _encoded(np.asarray(renderer.buffer_rgba()), dpi)


class _Renderer(RendererAgg):
    """Keeps the picture of each text, and puts it on whole pixels."""

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if angle % 90 or not gc.get_antialiased():
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        picture, left, below = _lettering(
            s, prop.copy(), angle, ismath, self.dpi, gc.get_rgb(), font_settings()
        )
        if picture.size:
            # The picture has the text's transparency already.
            gc.set_alpha(None)
            self.draw_image(gc, round(x) - left, int(self.height) - round(y) - below, picture)


@lru_cache(2048)
def _lettering(
    text: str, font: FontProperties, angle: float, ismath: Any, dpi: float, colour: Any, settings: Any
) -> tuple[NDArray[np.uint8], int, int]:
    """A text's pixels from the bottom up, and how many lie to the left of its anchor and below it."""
    ruler = RendererAgg(1, 1, dpi)
    share_texts(ruler)
    width, height, _ = ruler.get_text_width_height_descent(text, font, ismath)
    room = math.ceil(height + ruler.points_to_pixels(font.get_size_in_points()))
    right, up = (round(math.ceil(width) * turn(math.radians(angle))) for turn in (math.cos, math.sin))
    left, below = room - min(right, 0), room - min(up, 0)
    sheet = RendererAgg(2 * room + abs(right), 2 * room + abs(up), dpi)
    share_texts(sheet)
    sheet.draw_text(sheet.new_gc(), left, sheet.height - below, text, font, angle, ismath)
    ink = np.asarray(sheet.buffer_rgba())[::-1, :, 3]
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return np.empty((0, 0, 4), np.uint8), 0, 0
    ink = ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    picture = np.empty((*ink.shape, 4), np.uint8)
    picture[..., :3], picture[..., 3] = np.round(255 * np.array(colour[:3])), ink * colour[3]
    return picture, left - int(columns[0]), below - int(rows[0])


def _encoded(pixels: NDArray[np.uint8], dpi: float) -> bytes:
    """RGBA pixels as PNG (ISO/IEC 15948), each row as its difference from the one above: mostly zeros."""
    height, width, _ = pixels.shape
    flat, rows = pixels.reshape(height, -1), np.empty((height, 1 + 4 * width), np.uint8)
    filter_up, bits, rgba, per_metre = 2, 8, 6, round(dpi * _INCHES_PER_METRE)
    rows[:, 0], rows[0, 1:] = filter_up, flat[0]
    np.subtract(flat[1:], flat[:-1], out=rows[1:, 1:])
    chunks = {
        b"IHDR": struct.pack(">IIBB3x", width, height, bits, rgba),
        b"pHYs": struct.pack(">II?", per_metre, per_metre, True),
        b"IDAT": zlib.compress(rows.data, 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
