"""``moves``: MOVES' table ``movesoutput``, exported from a run in inventory mode."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from gridder import shipped
from gridder.inventory.rows import standardise
from gridder.inventory_kinds.kind import Kind
from gridder.language.advice import setting
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.readers.context import Context
from gridder.readers.sources import place_sources, read_sources, share_by_indicator
from gridder.readers.tables import Table, fields, selected_rows
from gridder.settings.section import Choice, Data, OneOrMore
from gridder.settings.table_options import Side, SideTable

_NAMED = {
    "pollutantID": "pollutant",
    "sourceTypeID": "category",
    "fuelTypeID": "fuel",
    "processID": "process",
}
_WHEN = ("yearID", "monthID", "dayID")
_REPEATS = ("MOVESRunID", "iterationID")
_SUMMED = (
    "zoneID", "linkID", "regClassID", "fuelSubTypeID", "modelYearID", "roadTypeID", "engTechID",
    "sectorID", "hpID", "emissionQuantMean", "emissionQuantSigma",
)  # fmt: skip
# Five days come to 2.5 times two like them, and a working day is seldom twice a day off.
_PORTION_RATIO = 2.0
_WEEKMASKS = {"5": "1111100", "2": "0000011"}


class Moves(Kind):
    """Tables that MOVES exported. They do not say their unit."""

    key = "moves"
    needs = ("unit",)

    moves: OneOrMore[Data] = Field(default_factory=list)
    time_step: Choice[Literal["day", "portion of week"]] | None = None
    indicator: Side[SideTable] | None = None

    def read(self, context: Context) -> list[pd.DataFrame]:
        parts = []
        for data in self.moves:
            with context.findings.collecting():
                parts.append(_read_table(data, self, context))
        return share_by_indicator(parts, self.indicator, self, context)


def _read_table(data: Path | pd.DataFrame, settings: Moves, context: Context) -> pd.DataFrame:
    """Return tonnes a year by county, source type, fuel and process."""
    findings = context.findings
    vocabulary = {
        **fields(*_NAMED, *_WHEN, *_REPEATS, *_SUMMED, "hourID", "SCC", "emissionQuant"),
        "region": ("countyid",),
        "state": ("stateid",),
    }
    # MOVES' own SCC would otherwise be taken for the category.
    table, rows = read_sources(data, {**vocabulary, "category": ()}, settings, context)
    table.require("pollutantID", "emissionQuant")
    names = shipped.read(Path(__file__).with_name("moves.csv")).set_index(["column", "id"])["name"]
    for column, name in _NAMED.items():
        ids = _ids(table, column)
        rows[name] = (
            ids.map(names[column]).astype("str").fillna(f"MOVES {name} " + ids).where(ids != "", "")
        )
    # Nonroad has no source types, and an on-road run may be by SCC alone.
    rows["category"] = rows["category"].mask(rows["category"] == "", _ids(table, "SCC"))
    rows["region"], rows["state"] = _ids(table, "region"), _ids(table, "state")
    rows["state"] = rows["state"].where(rows["region"] == "", "")
    for name in filter(table.__contains__, _SUMMED):
        table.reading.aside[table.header(name)] = (
            "not_used",
            tr("The rows were added up over it."),
        )
    others = rows["pollutant"].str.startswith("MOVES")
    message = tr(
        "These ids are not known, and were not read: {pollutant}.",
        pollutant=listing(rows["pollutant"][others].unique()),
    )
    remedy = tr("Most are parts of VOC or PM25, or energy. Give any that you need as a table.")
    findings.warning("column-not-used", message, remedy, rows=table.rows(others))
    table.reading.mark(table.rows(others), "not_used", tr("The pollutant's id is not known."))
    blank = table.rows((rows["pollutant"] == "") | (table.text("emissionQuant") == ""))
    message = tr("The row has no pollutantID or no emissionQuant.")
    findings.error("no-value", message, tr("Export the table again."), rows=blank)
    if any((_ids(table, column) != "").any() for column in ("monthID", "dayID", "hourID")):
        message = tr("The table is summed to a year. Its own months, days and hours are not kept.")
        findings.warning("moves-days", message, tr("Assign it a time profile."), file=table.file)
    for column in (*_REPEATS, "yearID"):
        mixed = _ids(table, column)[~rows["excluded"]]
        if mixed.nunique() > 1:
            message = tr(
                "The table mixes the {column} {mixed}, which would be added up.",
                column=column,
                mixed=listing(mixed.unique()),
            )
            findings.error(
                "moves-mixed",
                message,
                tr(
                    "Choose one, as in {line}.",
                    line=setting("where", settings.where | {table.header(column): mixed.max()}),
                ),
                file=table.file,
            )
    scale = units.convert(1.0, settings.unit or "", "t", settings.ton)
    amounts = table.numbers("emissionQuant")
    table.note_unit(table.header("emissionQuant"), settings.unit or "", tr("the case"))
    rows["tonnes"] = amounts * scale * _times_a_year(table) / _days_in_row(table, amounts, settings)
    rows = rows[~others].dropna(subset="tonnes")
    findings.error(
        "negative-amount",
        tr("The amount is negative."),
        tr("Correct it."),
        rows=rows[(rows["tonnes"] < 0) & ~rows["excluded"]],
    )
    keys = list(rows.columns.drop(["tonnes", "row"]))
    sums = rows.groupby(keys, as_index=False, sort=False, dropna=False).agg(
        tonnes=("tonnes", "sum"), row=("row", "first")
    )
    sums = sums.assign(geometry=None, method="model", source="MOVES")
    placed = place_sources(sums, table, settings, context, typed=False)
    table.reading.kept = pd.Index(rows["row"][~rows["excluded"]])
    table.reading.totals = (
        placed[~placed["excluded"]].groupby("pollutant")["tonnes"].sum().to_dict()
    )
    table.reading.totals_unit = "t/yr"
    return standardise(placed)


def _ids(table: Table, column: str) -> pd.Series:
    return table.codes(column).replace(dict.fromkeys(["0", "NULL", "\\N"], ""))


def _times_a_year(table: Table) -> pd.Series:
    """A row with a ``dayID`` is one typical weekday or weekend day of its month."""
    year, month, day = (_ids(table, column) for column in _WHEN)
    for column, whole in (("monthID", 12), ("dayID", 2), ("hourID", 24)):
        counts = _ids(table, column).replace("", None).groupby(table.codes("region")).nunique()
        if 0 < (count := counts.min()) < whole:
            message = tr(
                "A county has {count} of the {whole} values of {column}, so its tonnes are not a "
                "whole year's.",
                count=count,
                whole=whole,
                column=column,
            )
            table.findings.warning(
                "part-of-year", message, tr("Run MOVES for all of them."), file=table.file
            )
    times = pd.Series(1.0, table.index)
    for (y, m, d), rows in times[day != ""].groupby([year, month, day]):
        if d not in _WEEKMASKS or not y.isdigit() or m not in map(str, range(1, 13)):
            message = tr("A typical day needs its yearID and monthID, and a dayID of 2 or 5.")
            table.findings.error("out-of-range", message, rows=table.rows(rows > 0))
            continue
        first = np.datetime64(f"{int(y):04d}-{int(m):02d}")
        times[rows.index] = np.busday_count(first, first + 1, weekmask=_WEEKMASKS[d])
    message = tr(
        "Each row is taken as one typical day, and repeated for the like days of its month."
    )
    table.findings.note("moves-days", message, rows=table.rows(day != ""))
    return times


def _days_in_row(table: Table, amounts: pd.Series, settings: Moves) -> pd.Series | int:
    """By portion of the week, ``dayID`` 5 is all five working days. The table does not say so."""
    day = _ids(table, "dayID").where(_ids(table, "hourID") == "", "")
    if settings.time_step == "portion of week":
        return day.map({"5": 5, "2": 2}).fillna(1)
    working, resting = (amounts[(day == own) & selected_rows(table)].sum() for own in ("5", "2"))
    if settings.time_step is None and working > _PORTION_RATIO * resting > 0:
        table.findings.warning(
            "moves-days",
            tr(
                "The rows were read as single days, but the working days' are {ratio:.1f} times "
                "the weekend's, as in a run by portion of the week.",
                ratio=working / resting,
            ),
            tr('Say which with time_step = "portion of week" or time_step = "day".'),
            file=table.file,
        )
    return 1
