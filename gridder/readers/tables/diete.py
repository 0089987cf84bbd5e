"""The area files of UNAM's DiETE, whose three header rows stand one column left of their values."""

from __future__ import annotations

from dataclasses import replace

from gridder.quantities.unit_words import looks_like_unit
from gridder.readers.tables.cells import Cells
from gridder.readers.tables.text import sheet_as_text

_CODES = 3  # the row of the categories' codes


def realigned(cells: Cells) -> Cells:
    """Put each code over its values, if the third row is a count, a unit and that many codes."""
    if len(cells.values) <= _CODES or cells.values.shape[1] < 4 or cells.values.index[2] != _CODES:
        return cells
    first, _, (count, unit, *codes) = sheet_as_text(cells.values.head(_CODES)).to_numpy().tolist()
    codes = list(filter(None, codes))
    if count != str(len(codes)) or not looks_like_unit(unit) or not "".join(codes).isdigit():
        return cells
    values, width = cells.values.copy(), cells.values.shape[1]
    rows = [[f"{first[2]} ({unit})"], [], [*first[:2], "region", *codes]]
    values.iloc[:_CODES] = [(row + [""] * width)[:width] for row in rows]
    widths = (
        None if cells.widths is None else cells.widths.mask(cells.widths.index == _CODES, width)
    )
    return replace(cells, values=values, widths=widths)
