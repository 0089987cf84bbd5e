"""``moves``: MOVES' table ``movesoutput``, exported from a run in inventory mode."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import Field

from gridder import shipped
from gridder.inventory.rows import standardise
from gridder.inventory_kinds.kind import Kind
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.readers.context import Context
from gridder.readers.sources import place_sources, read_sources, share_by_indicator
from gridder.readers.tables import Table, fields
from gridder.settings.section import Data, OneOrMore

_NAMED = {
    "pollutantID": "pollutant",
    "sourceTypeID": "category",
    "fuelTypeID": "fuel",
    "processID": "process",
}
_WHEN = ("yearID", "monthID", "dayID")
_WEEKMASKS = {"5": "1111100", "2": "0000011"}


class Moves(Kind):
    """Tables that MOVES exported. They do not say their unit."""

    key = "moves"
    needs = ("unit",)

    moves: OneOrMore[Data] = Field(default_factory=list)
    indicator: Data | None = None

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
        **fields(*_NAMED, *_WHEN, "hourID", "MOVESRunID", "emissionQuant"),
        "region": ("countyid",),
    }
    # MOVES' own SCC would otherwise be taken for the category.
    table, rows = read_sources(data, {**vocabulary, "category": ()}, settings, findings)
    table.require("pollutantID", "emissionQuant")
    names = shipped.read(Path(__file__).with_name("moves.csv")).set_index(["column", "id"])["name"]
    for column, name in _NAMED.items():
        ids = _ids(table, column)
        rows[name] = (
            ids.map(names[column]).astype("str").fillna(f"MOVES {name} " + ids).where(ids != "", "")
        )
    others = rows["pollutant"].str.startswith("MOVES")
    message = tr(
        "These ids are not known, and were not read: {pollutant}.",
        pollutant=listing(rows["pollutant"][others].unique()),
    )
    remedy = tr("Most are parts of VOC or PM25, or energy. Give any that you need as a table.")
    findings.warning("column-not-used", message, remedy, rows=table.rows(others))
    blank = table.rows((rows["pollutant"] == "") | (table.text("emissionQuant") == ""))
    message = tr("The row has no pollutantID or no emissionQuant.")
    findings.error("no-value", message, tr("Export the table again."), rows=blank)
    if any((_ids(table, column) != "").any() for column in ("monthID", "dayID", "hourID")):
        message = tr("The table is summed to a year. Its own months, days and hours are not kept.")
        findings.warning("moves-days", message, tr("Assign it a time profile."), file=table.file)
    for column in ("MOVESRunID", "yearID"):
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
                tr("Choose one with where = {{ {column} = ... }}.", column=column),
                file=table.file,
            )
    scale = units.convert(1.0, settings.unit or "", "t", settings.ton)
    rows["tonnes"] = table.numbers("emissionQuant") * scale * _times_a_year(table)
    rows = rows[~others].dropna(subset="tonnes")
    findings.error(
        "negative-amount",
        tr("The amount is negative."),
        tr("Correct it."),
        rows=rows[rows["tonnes"] < 0],
    )
    keys = list(rows.columns.drop(["tonnes", "row"]))
    sums = rows.groupby(keys, as_index=False, sort=False, dropna=False).agg(
        tonnes=("tonnes", "sum"), row=("row", "first")
    )
    sums = sums.assign(geometry=None, method="model", source="MOVES")
    return standardise(place_sources(sums, table, settings, context))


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
