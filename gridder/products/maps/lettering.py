"""The widths and outlines of text, in the typeface that comes with Matplotlib."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:  # the process that paints has no need of pandas
    from gridder.quantities.arrays import Floats

_EM = 1024  # so large that hinting moves nothing


class Letters(NamedTuple):
    """Outlines at a size of 1, with Matplotlib's code for each vertex, and their width."""

    vertices: Floats
    codes: Any
    width: float


def typeface(bold: bool) -> Path:
    """Return the font's file."""
    from matplotlib import get_data_path

    return Path(get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")


def width_of(text: str, size: float, bold: bool = False) -> float:
    """Return the length of a line, in the unit of its size."""
    return size * sum(_letter(letter, bold).width for letter in text)


def outline_of(text: str, bold: bool) -> Letters:
    """Set a line of text from its letters, each of which is read from the font once."""
    vertices, codes, widths = zip(*(_letter(letter, bold) for letter in text or " "), strict=True)
    starts = np.cumsum([0, *widths])
    placed = np.concatenate(vertices)
    placed[:, 0] += np.repeat(starts[:-1], [len(own) for own in codes])
    return Letters(placed, np.concatenate(codes), starts[-1])


def wrapped(text: str, room: float, size: float, most: int, bold: bool = False) -> list[str]:
    """Break a text into lines that fit. What is left after the last of ``most`` becomes "…"."""
    lines: list[str] = []
    rest = re.sub(r"[\x00-\x20]+", " ", text).strip(" ")
    while width_of(rest, size, bold) > room:
        is_last = len(lines) == most - 1
        ends = size * np.cumsum([_letter(letter, bold).width for letter in rest])
        fit = max(int(np.searchsorted(ends, room - size * is_last)), 1)
        if is_last:
            return [*lines, f"{rest[:fit].rstrip()}…"]
        cut = space if (space := rest.rfind(" ", 0, fit + 1)) > 0 else fit
        lines.append(rest[:cut])
        rest = rest[cut:].lstrip(" ")
    return [*lines, rest]


@cache
def _font(bold: bool) -> Any:
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(typeface(bold)))
    font.set_size(_EM, 72)
    return font


@cache
def _letter(letter: str, bold: bool) -> Letters:
    font = _font(bold)
    glyph = font.load_char(ord(letter))
    vertices, codes = font.get_path()
    return Letters(vertices / _EM, codes, glyph.linearHoriAdvance / 65536 / _EM)
