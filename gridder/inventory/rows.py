"""The inventory table: a row for each source and pollutant, in tonnes a year.

Every reader and every estimation method ends in it. A row is placed by its ``longitude`` and
``latitude`` if it has them, else by its ``geometry`` (WKB, in degrees), else by its ``region``.
``columns.csv`` declares those columns and all the others.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridder.inventory.columns import column, declarations, filled, has_value
from gridder.quantities.arrays import Integers, distinct_rows

IDENTITY = ["inventory", "region", "facility", "stack", "category"]
STACK_PARAMETERS = ["height_m", "diameter_m", "temperature_k", "velocity_m_s", "flow_m3_s"]


def standardise(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows with the columns of every reader first, typed and in order, and a fresh index."""
    rows = rows.reset_index(drop=True)
    types = {n: one.dtype for n, one in declarations().items() if one.filled_by == "every reader"}
    if list(zip(rows.columns.tolist(), rows.dtypes, strict=True))[: len(types)] == [*types.items()]:
        return rows
    standard = {name: _typed(column(rows, name), dtype) for name, dtype in types.items()}
    return pd.DataFrame(
        standard | {name: rows[name] for name in rows if name not in standard}, copy=False
    )


def _typed(values: pd.Series, dtype: Any) -> pd.Series:
    return values if values.dtype == dtype else values.astype(dtype)


def combine(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join inventories into one table."""
    tables = [standardise(part) for part in parts if len(part)] or [standardise(pd.DataFrame())]
    return blanked(pd.concat(tables, ignore_index=True) if len(tables) > 1 else tables[0])


def blanked(table: pd.DataFrame) -> pd.DataFrame:
    """Put blanks for the texts that are missing, as they are after unlike tables are joined."""
    gaps = [name for name, values in table.items() if values.dtype == "str" and values.hasnans]
    return table.fillna(dict.fromkeys(gaps, "")) if gaps else table


def source_columns(rows: pd.DataFrame) -> list[str]:
    """Return the columns that tell one source from another, whatever the pollutant."""
    of_smoke = ("smoke_region", "smoke_unit", "smoke_process", "mode", "month")
    by_cell = ("fire_day", "timezone", "territories")
    estimated = ("item", "fuel", "equipment", "process", "link")
    return [
        *IDENTITY,
        "longitude",
        "latitude",
        "geometry",
        *filled(rows, (*of_smoke, *by_cell, *estimated)),
        *(name for name in rows if name.startswith("within_")),
    ]


def has_coordinates(rows: pd.DataFrame) -> pd.Series:
    """Return which rows are at a point."""
    return pd.Series(has_value(rows, "longitude"), rows.index)


def has_geometry(rows: pd.DataFrame) -> pd.Series:
    """Return which rows bring a line or an outline of their own."""
    return pd.Series(has_value(rows, "geometry") & ~has_value(rows, "longitude"), rows.index)


def needs_surrogate(rows: pd.DataFrame) -> pd.Series:
    """Return which rows are placed by their region alone."""
    others = ("longitude", "geometry", "field", "pattern", "own_place")
    return pd.Series(~np.any([has_value(rows, name) for name in others], axis=0), rows.index)


def source_numbers(rows: pd.DataFrame) -> Integers:
    """Number the rows so that those of one source, whatever their pollutant, are alike."""
    return distinct_rows(rows, source_columns(rows))[0]


def has_field(rows: pd.DataFrame) -> pd.Series:
    """Return which rows stand for an hourly field, and so bring their own cells and hours."""
    return pd.Series(has_value(rows, "field"), rows.index)
