"""The inventory's columns, as ``columns.csv`` declares them, and the one way to read them.

A column exists from its declaration on, and is blank until its step fills it. Blank ones take no
memory, since a national inventory has a million rows and uses a quarter of the columns. The only
others are the inputs of a factor's formula, which a table of factors may name as it likes.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.quantities.arrays import Mask, repeated_text
from gridder.quantities.small_tables import equal_to, not_blank

# The pandas type and the blank of each declared type.
_TYPES: dict[str, tuple[Any, Any]] = {
    "text": ("str", ""),
    "number": ("float64", np.nan),
    "whole": ("int64", 0),
    "flag": ("bool", False),
    "object": (object, None),
}


@dataclass(frozen=True)
class Column:
    """A declaration. ``written`` says when it is in ``inventory.csv``: always, if filled, never."""

    name: str
    type: str
    filled_by: str
    written: str
    meaning: str

    @property
    def dtype(self) -> Any:
        return _TYPES[self.type][0]

    @property
    def blank(self) -> Any:
        return _TYPES[self.type][1]


@cache
def declarations() -> dict[str, Column]:
    """Return every column by name. A name with ``*`` stands for a numbered or named family."""
    table = shipped.read(Path(__file__).with_name("columns.csv"))
    return {record["name"]: Column(**record) for record in table.to_dict("records")}


@cache
def declared(name: str) -> Column:
    """Return a column's declaration. Asking for one that has none is a mistake in the code."""
    for pattern, declaration in declarations().items():
        if fnmatchcase(name, pattern):
            return declaration
    raise KeyError(f"columns.csv does not declare {name!r}")


def column(rows: pd.DataFrame, name: str) -> pd.Series:
    """Return a declared column, whether or not its step has filled it."""
    declaration = declared(name)
    if name in rows:
        return rows[name]
    if declaration.dtype == "str":
        return repeated_text(declaration.blank, rows.index)
    blanks = np.full(len(rows), declaration.blank, declaration.dtype)
    return pd.Series(blanks, rows.index, declaration.dtype, copy=False)


def has_value(rows: pd.DataFrame, name: str) -> Mask:
    """Return which rows are not blank in a declared column of texts, numbers or objects."""
    is_text = declared(name).type == "text"
    if name not in rows:
        return np.zeros(len(rows), bool)
    return not_blank(rows[name]) if is_text else ~rows[name].array.isna()


def select(rows: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Return declared columns, as ``column`` gives each."""
    return pd.DataFrame({name: column(rows, name) for name in names}, rows.index, copy=False)


def filled(rows: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """Return those of some declared columns that a step has filled, for showing or grouping."""
    return [name for name in names if declared(name) and name in rows]


def written(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that go into ``inventory.csv``."""

    def is_written(name: str) -> bool:
        when = declarations()[name].written if name in declarations() else "if filled"
        return when == "always" or (when == "if filled" and not _is_blank(rows[name]))

    return rows[list(filter(is_written, rows))]


def _is_blank(values: pd.Series) -> bool:
    return bool(equal_to(values, "").all() if values.dtype == "str" else values.array.isna().all())
