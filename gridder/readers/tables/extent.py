"""Refusing a sheet whose stray far cell would make it take the memory of a full one."""

from __future__ import annotations

import re

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine import limits

_FILLED = r'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*[^/]><(?!/)'


def require_compact_xlsx(xml: str, file: str) -> None:
    """Look at a sheet's XML. Cells that only have a format take no memory, and do not count."""
    last = re.findall(r'<(?:\w+:)?row r="(\d+)"', xml[xml.rfind("row r=") - 12 :])
    wide = set(re.findall(r'c r="([A-Z]{2,3})\d', xml))
    columns = max((xl_cell_to_rowcol(f"{letters}1")[1] for letters in wide), default=25) + 1
    if int(last[-1] if last else 0) * columns - xml.count("v>") // 2 <= limits.EMPTY_CELLS:
        return
    letters, bottom, count = set(), 0, 0
    for cell in re.finditer(_FILLED, xml):
        letters.add(cell[1])
        bottom, count = max(bottom, int(cell[2])), count + 1
    right = max((xl_cell_to_rowcol(f"{own}1")[1] + 1 for own in letters), default=0)
    _require_compact(bottom, right, count, file)


def require_compact_ods(xml: str, file: str) -> None:
    """Look at all the sheets of an OpenDocument file, which gives runs of empty cells as counts."""
    for sheet in xml.split("<table:table ")[1:]:
        row = column = bottom = right = count = rows = 0
        for kind, keys in re.findall(r"<table:(?:covered-)?table-(row|cell)\b([^>]*)>", sheet):
            repeated = re.search(r'-repeated="(\d+)"', keys)
            times = int(repeated[1]) if repeated else 1
            if kind == "row":
                row, column, rows = row + times, 0, times
                continue
            column += times
            if "value-type" in keys:
                bottom, right, count = row, max(right, column), count + min(times * rows, 100)
        _require_compact(bottom, right, count, file)


def _require_compact(rows: int, columns: int, filled: int, file: str) -> None:
    if (empty := rows * columns - filled) > limits.EMPTY_CELLS:
        raise InputError(
            tr(
                "The sheet reaches as far as {corner}, and its {empty:,} empty cells are over the "
                "limit of {limit:,}.",
                corner=xl_rowcol_to_cell(rows - 1, columns - 1),
                empty=empty,
                limit=limits.EMPTY_CELLS,
            ),
            tr("Delete the stray cell, which Ctrl+End finds, or copy the table to a new workbook."),
            file=file,
        )
