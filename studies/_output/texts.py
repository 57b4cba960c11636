"""Texts are measured, and formulas set, once for all charts. This module imports matplotlib.

Each renderer has a parser of its own, so each file would set each formula anew, at 10 ms apiece.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import lru_cache, partial
from typing import Any

from matplotlib import rcParams
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser


def font_settings() -> tuple[str, ...]:
    """Those of matplotlib's settings that change a text's picture, and that its font does not hold."""
    names: Any = ("font.sans-serif", "font.serif", "mathtext.default", "text.hinting")
    return tuple(str(rcParams[name]) for name in names)


class _Formulas:
    def __init__(self, parser: MathTextParser[Any]) -> None:
        # A copy, since the parser's own memory knows nothing of the settings.
        self._parse = lru_cache(1024)(lambda settings, *given, **more: copy(parser).parse(*given, **more))

    def parse(self, text: str, dpi: float = 72, prop: FontProperties | None = None, **more: Any) -> Any:
        return self._parse(font_settings(), text, dpi, prop and prop.copy(), **more)


_SHARED: dict[bool, _Formulas] = {}


def share_texts(renderer: Any) -> None:
    """Give a renderer what other renderers have found."""
    pixels = isinstance(renderer, RendererAgg)
    owner: Any = renderer if pixels else getattr(renderer, "_text2path", None)
    if isinstance(parser := getattr(owner, "mathtext_parser", None), MathTextParser):
        owner.mathtext_parser = _SHARED.get(pixels) or _SHARED.setdefault(pixels, _Formulas(parser))
        if pixels:
            owner.get_text_width_height_descent = partial(_measure, renderer.dpi)


def _measure(dpi: float, text: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
    return _extent(dpi, text, prop.copy(), ismath, font_settings())


@lru_cache(8192)
def _extent(dpi: float, text: str, font: FontProperties, ismath: Any, settings: Any) -> Any:
    ruler = RendererAgg(1, 1, dpi)
    share_texts(ruler)
    return RendererAgg.get_text_width_height_descent(ruler, text, font, ismath)


@contextmanager
def without_typesetting_tables() -> Iterator[None]:
    """Leave out of a PDF's fonts the tables that place glyphs, since the PDF has placed them already.

    To cut them down to the glyphs in use takes longer than to draw the chart.
    """
    from fontTools.subset import Options

    usual = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*usual, "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    try:
        yield
    finally:
        Options._drop_tables_default = usual
