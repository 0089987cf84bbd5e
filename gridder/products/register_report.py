"""A register's reports as a workbook, after those of González Merino (ITESM, 2006)."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gridder.products.phrases import Words
from gridder.products.report.shown_table import Table
from gridder.products.report.workbook import Sheet, write_sheets
from gridder.register.schema import Entity, Register, entities

_LISTED = ("facilities", "materials", "products", "equipment", "fuels", "controls", "stacks")
_MOST_HISTORY = 100_000


def write_register_report(
    register: Register,
    estimates: pd.DataFrame,
    history: pd.DataFrame,
    title: str,
    language: str,
    path: Path,
) -> None:
    """Write a year's lists, its calculated and reported emissions, and the latest changes."""
    words, names = Words(language), register["facilities"].set_index("facility")["name"]
    sheets = [
        Sheet(
            label, label, Table(name, _listing(entities()[name], register[name], names, language))
        )
        for name in _LISTED
        for label in [entities()[name].label(language)]
    ]
    for key, cells in (
        ("side_by_side", _side_by_side(estimates, names)),
        ("history", history.tail(_MOST_HISTORY)),
    ):
        cells = cells.rename(columns=lambda name: words(f"report_column_{name}")).reset_index(
            drop=True
        )
        sheets.append(
            Sheet(words(f"report_sheet_{key}"), words(f"report_table_{key}"), Table(key, cells))
        )
    write_sheets([sheet for sheet in sheets if len(sheet.table.cells)], title, path)


def _listing(entity: Entity, rows: pd.DataFrame, names: pd.Series, language: str) -> pd.DataFrame:
    columns = {}
    for field in entity.fields[1:]:
        values = (
            rows[field.name].replace(field.options(language)) if field.is_text else rows[field.name]
        )
        if (values != "").any() if field.is_text else values.notna().any():
            columns[field.label(language)] = values
        if field.name == "facility" and entity.name != "facilities":
            columns[entities()["facilities"].fields[2].label(language)] = values.map(names)
    return pd.DataFrame(columns).reset_index(drop=True)


def _side_by_side(estimates: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    keys = ["facility", "pollutant"]
    is_reported = estimates["method"] == "reported"
    table = pd.DataFrame(
        {
            "calculated": estimates[~is_reported & estimates["chosen"]]
            .groupby(keys)["tonnes_used"]
            .sum(),
            "reported": estimates[is_reported].groupby(keys)["tonnes"].sum(),
        }
    ).reset_index()
    table.insert(1, "name", table["facility"].map(names))
    return table.assign(ratio=table["calculated"] / table["reported"].where(table["reported"] > 0))
