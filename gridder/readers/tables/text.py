"""Cells as text, as codes and as numbers that a file stores as such."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing, squeeze, suggest
from gridder.quantities.arrays import map_distinct, matching, repeated_text
from gridder.readers.tables import numbers

_FEW_CELLS = 2000  # for which Python is quicker than setting up a column's search
_FEW_ROWS = 200
_MARKED_NUMBER = re.compile(numbers.MARKED_NUMBER, re.ASCII)


def find_header(name: str, headers: Iterable[str], file: str) -> str:
    """Return the header that the user means, whatever its case, accents and punctuation."""
    headers = list(headers)
    for same in (str, fold, squeeze):
        if found := [header for header in headers if same(header) == same(name)]:
            return found[0]
    hint = suggest(name, headers) or tr(
        "The columns are: {headers}.", headers=listing(headers, most=30)
    )
    raise InputError(tr("There is no column {name!r}.", name=name), hint, file=file)


def as_text(column: pd.Series) -> pd.Series:
    """Return cells as trimmed text; a whole number has no decimal part."""
    is_text = column.dtype == "str"
    if is_text and len(column) < _FEW_CELLS:
        distinct = column.unique().tolist()
        if _texts(distinct, is_text) == distinct:
            return column.copy(deep=False)
    if len(column) < _FEW_ROWS:
        return pd.Series(_texts(column.to_numpy(object), is_text), column.index, "str")
    if not is_text:
        return map_distinct(column.astype(object), _cell_text).astype("str")
    text = column.fillna("").str.strip()
    if text.str.contains(r"[^ -~]").any():
        return map_distinct(text, _single_line)
    return text


def _texts(cells: Iterable[Any], is_text: bool) -> list[str]:
    if is_text:
        cells = [cell.strip() if isinstance(cell, str) else "" for cell in cells]
        if not re.search("[^ -~]", "".join(cells)):
            return cells
    return list(map(_cell_text, cells))


def sheet_as_text(cells: pd.DataFrame) -> pd.DataFrame:
    """Do the same for many columns at once, which is quicker if they are short."""
    text = np.array(_texts(cells.to_numpy(object).ravel(), False), object)
    return pd.DataFrame(text.reshape(cells.shape), cells.index, cells.columns, object)


def plain_code(code: str) -> str:
    """Undo ``9002.0``, ``="09002"``, ``'09002`` and ``10,100,401``."""
    if code.isascii() and code.isalnum():
        return code
    code = re.sub(rf"^(\d+){numbers.FOOTNOTE}$", r"\1", code) if not code.isascii() else code
    dressed = re.fullmatch(r"""(\d{4,})[.,]0+|=\s*"(.*)"|'(\d.*)""", code)
    if re.fullmatch(r"\d-\d\d-\d{3}-\d\d", code):  # an SCC, as the guides print it
        return code.replace("-", "")
    if dressed:
        return "".join(dressed.groups(""))
    grouped = re.fullmatch(r"\d{1,3}([,. ])\d{3}(\1\d{3})+", code)
    return code.replace(grouped[1], "") if grouped else code


def _single_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def _cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return _single_line(cell)
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _single_line(str(cell))


def split_typed(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Separate the cells that a file stores as numbers from those that it stores as text."""
    if column.dtype == "str":
        return pd.Series(np.nan, column.index), column.fillna("").str.strip()
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        values = column.astype(float).to_numpy()
    else:
        values = np.array(list(map(_stored_number, column.to_numpy(object))), float)
    is_stored = np.isfinite(values)
    text = repeated_text("", column.index)
    if not is_stored.all():
        text = as_text(column[~is_stored]).reindex(column.index, fill_value="")
    return pd.Series(np.where(is_stored, values, np.nan), column.index), text


def _stored_number(cell: Any) -> float:
    return cell if pd.api.types.is_number(cell) and not isinstance(cell, bool) else np.nan


def holds_number(cells: pd.DataFrame) -> pd.DataFrame:
    """Return which cells hold a number, with or without a mark beside it."""

    def in_column(column: pd.Series) -> pd.Series:
        if pd.api.types.is_numeric_dtype(column):
            return column.notna() & (not pd.api.types.is_bool_dtype(column))
        text = as_text(column)
        plain = text.str.fullmatch(r"[0-9][0-9.,]*")
        return plain | matching(text.mask(plain, ""), numbers.MARKED_NUMBER)

    is_text = all(dtype == "str" for dtype in cells.dtypes)
    if cells.size < _FEW_CELLS or (is_text and len(cells) < _FEW_CELLS):
        flat = cells.to_numpy(object).ravel()
        is_number = cache(_is_number) if is_text else _is_number
        found = np.array(list(map(is_number, flat)), bool)
        return pd.DataFrame(found.reshape(cells.shape), cells.index, cells.columns)
    return pd.DataFrame(
        {name: in_column(own) for name, own in cells.items()}, cells.index, dtype=bool
    )


def _is_number(cell: Any) -> bool:
    return bool(_MARKED_NUMBER.fullmatch(_cell_text(cell)))


def read_times(text: pd.Series, zoned: bool = False) -> pd.Series:
    """Read dates and times in ISO's order, or with the day first; NaT for any other text."""
    times = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=zoned)
    for clock in ("", " %H:%M", " %H:%M:%S") if not zoned else ():
        times = times.fillna(pd.to_datetime(text, format=f"%d/%m/%Y{clock}", errors="coerce"))
    return times
