"""Reading traffic counts: vehicles an hour, by link, local hour and weekday."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate.activity_tables import details, vocabulary
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold
from gridder.quantities.arrays import map_distinct
from gridder.readers.tables import Table, fields, read_table
from gridder.settings.table_options import TableOptions

DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_HOURLY = r"(veh[a-z]*\.?( ?(/|por|per) ?(h|hr|hora|hour))?)?"


def read_counts(
    data: Path | pd.DataFrame,
    settings: TableOptions,
    parameters: Collection[str],
    has_fleet: bool,
    findings: Findings,
) -> pd.DataFrame:
    """Return a row for each link, kind of vehicle and ``hour`` from 0, and a column a day."""
    words = {**vocabulary(parameters), **fields("category", "hour", *DAYS)}
    words["speed_kmh"] = (*words["speed_kmh"], "velocidad")  # no stack can claim it here
    words["amount"] = (*words["amount"], "vehicles", "vehiculos", "aforo", "flow", "flujo")
    options = settings.for_side_table()
    table = read_table(data, words, options, findings)
    by_day = any(day in table for day in DAYS)
    table.require("link", "hour", *([] if by_day else ["amount"]))
    rows = pd.DataFrame(
        {"category": table.codes("category"), **details(table, parameters), "hour": _hours(table)}
    )
    # Where both are given, the one count serves the days that have no column.
    columns = {day: day if day in table else "amount" for day in DAYS}
    flows = pd.DataFrame(
        {day: table.numbers(name) for day, name in columns.items() if name in table}
    )
    unit = table.text_or("unit", table.unit("amount") if "amount" in table else "")
    other = ~map_distinct(unit, fold).astype("str").str.fullmatch(_HOURLY)
    message = tr_each("Counts must be vehicles an hour, not {unit}.", unit=unit[other])
    findings.error("bad-unit", message, tr("Convert them."), rows=table.rows(other))
    findings.error(
        "negative-amount",
        tr("The count is negative."),
        tr("Correct it."),
        rows=table.rows((flows < 0).any(axis=1)),
    )
    rows = rows.assign(**flows.reindex(columns=DAYS), file=table.file, row=table.index).dropna(
        subset="hour"
    )
    if has_fleet and "model_year" in table:
        rows = _once_for_all_years(rows.drop(columns="model_year"), findings)
    kind = list(
        rows.columns.intersection(
            ["link", "category", "fuel", "item", "model_year", "segment", "standard"]
        )
    )
    message = tr("The link has two counts for this hour and kind of vehicle.")
    findings.error(
        "hour-twice", message, tr("Keep one."), rows=rows[rows.duplicated([*kind, "hour"])]
    )
    return _filled(rows.astype({"hour": int}), kind, findings)


def _hours(table: Table) -> pd.Series:
    text = table.text("hour").str.replace(r"^(\d{1,2}):00(:00)?$", r"\1", regex=True)
    hour = pd.to_numeric(text, errors="coerce").astype(float)
    if hour.max() == 24 and hour.min() > 0:  # the ITESM system's hour 1 ends at 01:00
        hour -= 1
    elif hour.min() > 0:
        message = tr(
            "The hours include neither 0 nor 24, and were read as the hour at which a count starts."
        )
        table.findings.warning("counts-missing", message, file=table.file)
    wrong = ~hour.isin(range(24))
    message = tr("The hour must be a whole number, from 0 to 23 or from 1 to 24.")
    table.findings.error("out-of-range", message, tr("Correct it."), rows=table.rows(wrong))
    return hour.mask(wrong)


def _once_for_all_years(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    repeated = rows.duplicated(list(rows.columns.drop("row")))
    message = tr(
        "The row repeats a count for another model year. It counts once, and the fleet gives the "
        "years."
    )
    findings.note("counts-repeated", message, rows=rows[repeated])
    return rows[~repeated]


def _filled(rows: pd.DataFrame, kind: list[str], findings: Findings) -> pd.DataFrame:
    """A day of nothing but zeros was not counted. It takes the mean of those that were."""
    link = rows[DAYS].groupby(rows["link"]).transform("sum")
    flows = rows[DAYS].mask((link == 0).mul(link.any(axis=1), axis=0).astype(bool))
    workdays, all_days = flows[DAYS[:5]].mean(axis=1), flows.mean(axis=1)
    findings.warning(
        "counts-missing",
        tr(
            "Some days have no count, or zeros throughout. They take the mean of the counted "
            "days at that hour."
        ),
        rows=rows[flows.isna().any(axis=1) & all_days.notna()],
    )
    flows = flows.fillna(dict.fromkeys(DAYS[:5], workdays)).fillna(dict.fromkeys(DAYS, all_days))
    counted = all_days.notna() & (
        rows[DAYS].sum(axis=1).groupby([rows["link"], rows["hour"]]).transform("sum") > 0
    )
    hours = (
        rows["hour"]
        .where(counted)
        .groupby([rows[name] for name in kind], dropna=False)
        .transform("nunique")
    )
    message = tr_each(
        "The link has no traffic in {count} hours of the day.", count=24 - hours[hours < 24]
    )
    findings.warning(
        "counts-missing",
        message,
        tr("If they were not counted, fill them in."),
        rows=rows[hours < 24],
    )
    return rows.assign(**flows.fillna(0.0))
