"""``megan``: MEGAN's table of kilograms by day and cell, as SEDEMA exports it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.estimate.natural.biogenic import ISOPRENE, MONOTERPENES, OTHER_VOC, SOIL
from gridder.estimate.natural.hourly_rows import rows_of_field
from gridder.geometry.grid import Grid
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.rows import combine
from gridder.inventory_kinds.kind import ABOUT_ROWS, Kind
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.quantities.arrays import Floats, Integers, distinct_rows, map_distinct
from gridder.readers.context import Context
from gridder.readers.sources import refuse_editions
from gridder.readers.tables import Table, fields, read_table
from gridder.settings.section import Data

_CATEGORIES = {
    "ISOP": ISOPRENE,
    "TERP": MONOTERPENES,
    "VOC": OTHER_VOC,
    "NOX": SOIL,
    **{
        name: f"Vegetación: {name}"
        for name in ("ALD2", "ALDX", "ETH", "FORM", "MEOH", "TOL", "XYL")
    },
}
_PLACE = ["year", "month", "day", "xind", "yind"]


class Megan(Kind):
    """A table whose indices are cells of the case's own grid."""

    key = "megan"
    unused = ABOUT_ROWS
    is_hourly_field = True

    megan: Data

    def read(self, context: Context) -> list[pd.DataFrame]:
        return [_read_table(self, context.grid, context)] if context.grid else []


def _read_table(settings: Megan, grid: Grid, context: Context) -> pd.DataFrame:
    """Return the table's rows. Its indices count the case's own cells from 1 in the south-west."""
    findings = context.findings
    vocabulary = {
        **fields(*_PLACE, "pollutant"),
        "amount": ("kgdia", "kgday", "kgdfa", "kg", "amount"),
    }
    table = read_table(settings.megan, vocabulary, settings, findings)
    table.require(*_PLACE, "pollutant", "amount")
    rows = pd.DataFrame({name: table.numbers(name) for name in _PLACE})
    rows = rows.assign(
        date=pd.to_datetime(rows[_PLACE[:3]], errors="coerce"),
        cell=(rows["yind"] - 1) * grid.columns + rows["xind"] - 1,
        species=map_distinct(table.text("pollutant"), pollutant_name),
        tonnes=table.numbers("amount") * _tonnes_per_unit(table, settings),
    )
    on_grid = rows["xind"].isin(range(1, grid.columns + 1)) & rows["yind"].isin(
        range(1, grid.rows + 1)
    )
    faults = {
        tr("The row's cell is not one of the grid's."): ~on_grid,
        tr("The row has no valid date, or no amount of zero or more."): rows["date"].isna()
        | ~(rows["tonnes"] >= 0),
        tr("The species is none of {categories}.", categories=listing(_CATEGORIES, 20)): ~rows[
            "species"
        ].isin(_CATEGORIES),
    }
    for message, wrong in faults.items():
        findings.error("out-of-range", message, tr("Correct it."), rows=table.rows(wrong))
    rows = rows[~np.any(list(faults.values()), axis=0)].astype({"cell": int})
    if rows.empty:
        raise InputError(tr("The table has no usable rows."), file=table.file)
    _report_repeats(rows, table)
    amounts = _without_double_counting(rows, table.file, context)
    table.reading.totals, table.reading.totals_unit = amounts.sum().to_dict(), "t"
    # The local time of the sun at the grid's middle, to the hour.
    offset = pd.Timedelta(hours=round(grid.middle[0] / 15))
    dates = pd.DatetimeIndex(rows["date"].unique()).sort_values()
    hours = (
        dates.repeat(24) + pd.to_timedelta(np.tile(np.arange(24), len(dates)), "h") - offset
    ).tz_localize("UTC")
    daily = {name: _Daily.of(amounts[name], offset, name == "ISOP") for name in amounts}
    _require_days(dates, context.written_hours, offset, table.file)
    described = {
        "inventory": settings.name,
        "file": table.file,
        "method": "model",
        "source": "MEGAN",
    }
    result = combine(
        rows_of_field(
            field,
            hours,
            grid,
            context,
            category=_CATEGORIES[name],
            pollutant="NOX" if name == "NOX" else "VOC",
            **described,
        )
        for name, field in daily.items()
    )
    message = tr(
        "The table has no hours: isoprene follows the sun from 6 to 18 h, and the rest is even."
    )
    findings.note("generic-rates", message, file=table.file)
    return result


def _tonnes_per_unit(table: Table, settings: Megan) -> float:
    """Each row is one day's, so ``kg`` and ``kg/día`` are the same."""
    stated = table.unit("amount")
    # The "día" of "kg_dia" is no unit of its own.
    stated = stated if units.is_emission(stated) else ""
    unit = stated or settings.unit or "kg"
    table.note_unit(
        table.header("amount"), unit, "" if stated or not settings.unit else tr("the case")
    )
    return units.tonnes_per_year(unit, settings.ton) / (1 if units.is_bare_mass(unit) else 365)


def _report_repeats(rows: pd.DataFrame, table: Table) -> None:
    """A cell has one amount of a species a day. More are of another run, or of its parts."""
    key = ["date", "cell", "species"]
    if not rows.duplicated(key).any():
        return
    refuse_editions(
        table, rows.assign(row=rows.index, link=distinct_rows(rows, key)[0]), of_a_model=True
    )
    table.findings.warning(
        "rows-added",
        tr("An earlier row gives the same day, cell and species. Both were added."),
        tr("If they are of two runs, keep only one run's rows."),
        rows=table.rows(rows.duplicated(key)),
    )


def _without_double_counting(rows: pd.DataFrame, file: str, context: Context) -> pd.DataFrame:
    """Return tonnes by date and cell. The row for VOC keeps what its species leave of it."""
    amounts = rows.pivot_table("tonnes", ["date", "cell"], "species", "sum", fill_value=0.0)
    if "VOC" in amounts:
        rest = amounts["VOC"] - amounts.drop(columns=["VOC", "NOX"], errors="ignore").sum(axis=1)
        if (excess := -rest[rest < -1e-12].sum()) > 0:
            message = tr(
                "The species add up to {excess:.4g} t more than the rows for VOC. The species "
                "were kept.",
                excess=excess,
            )
            context.findings.warning("species-above-voc", message, file=file)
        amounts["VOC"] = rest.clip(lower=0)
    return amounts


def _require_days(
    dates: pd.DatetimeIndex, hours: pd.DatetimeIndex, offset: pd.Timedelta, file: str
) -> None:
    if len(missing := (hours.tz_localize(None) + offset).floor("D").difference(dates)):
        message = tr(
            "The table lacks the local days {date}, which the period touches.",
            date=listing(missing.date, 3),
        )
        raise InputError(message, tr("Add them, or shorten the period."), file=file)


@dataclass(frozen=True)
class _Daily:
    days: pd.DataFrame  # tonnes, by local date and cell
    cells: Integers
    offset: pd.Timedelta
    shares: Floats

    @classmethod
    def of(cls, tonnes: pd.Series, offset: pd.Timedelta, by_day_only: bool) -> _Daily:
        days = tonnes.unstack(fill_value=0.0)
        weights = (
            np.sin(np.pi * (np.arange(24) - 5.5) / 12).clip(min=0) if by_day_only else np.ones(24)
        )
        return cls(days, days.columns.to_numpy(), offset, weights / weights.sum())

    def tonnes(self, hours: pd.DatetimeIndex) -> Floats:
        _require_days(self.days.index, hours, self.offset, "")
        local = hours.tz_localize(None) + self.offset
        return self.days.loc[local.floor("D")].to_numpy() * self.shares[local.hour][:, None]
