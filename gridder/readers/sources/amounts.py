"""Reading reported emissions, long or wide, into inventory rows."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.inventory.pollutants import known_pollutant, pollutant_name
from gridder.inventory.rows import standardise
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing
from gridder.quantities import units
from gridder.quantities.arrays import map_distinct
from gridder.readers.context import Context
from gridder.readers.sources.identity import place_sources, read_sources
from gridder.readers.sources.totals import any_says_total, says_total
from gridder.readers.tables import (
    NUMBER_LIKE,
    Table,
    fields,
    find_header,
    readings,
    recognise_pollutant,
)
from gridder.settings.entry import AmountSettings

AMOUNT_FIELDS = ("pollutant", "amount", "unit", "gsd", "source")


def read_emissions(
    data: Path | pd.DataFrame, settings: AmountSettings, context: Context
) -> pd.DataFrame:
    """Return the inventory rows of one table or layer."""
    table, sources = read_sources(data, fields(*AMOUNT_FIELDS), settings, context.findings)
    if not len(table):
        context.findings.warning("no-rows", tr("The table has no rows."), file=table.file)
    if "source" in table:
        sources["source"] = table.text("source")
    if "gsd" in table:
        sources["gsd"] = read_gsd(table)
    if "pollutant" in table:
        table = _without_mixed_totals(table, sources)
    amounts = pd.concat(_amounts(table, settings)).sort_index(kind="stable")
    rows = sources.loc[amounts.index].reset_index(drop=True)
    rows = rows.assign(pollutant=amounts["pollutant"].array, tonnes=amounts["tonnes"].array)
    table.findings.error(
        "negative-amount",
        tr("The amount is negative."),
        tr("Correct it, or leave the row out with exclude."),
        rows=rows[(rows["tonnes"] < 0) & ~rows["excluded"]],
    )
    return standardise(place_sources(rows, table, settings, context))


def _without_mixed_totals(table: Table, sources: pd.DataFrame) -> Table:
    """Drop a long table's total across pollutants, which no sum of one pollutant can confirm."""
    pollutant = table.text("pollutant")
    labels = sources[["region", "state", "municipality", "facility", "category"]]
    is_total = says_total(pollutant) | any_says_total(labels[pollutant == ""]).reindex(
        table.index, fill_value=False
    )
    message = tr("The row is a total of several pollutants, and was left out.")
    table.findings.note("total-row", message, rows=table.rows(is_total))
    return table.subset(~is_total)


def read_gsd(table: Table) -> pd.Series:
    """Return the geometric standard deviation of each row, NaN where it gives none."""
    gsd = table.numbers("gsd", small=True)
    message = tr("A geometric standard deviation cannot be below 1.")
    table.findings.error(
        "gsd-below-one", message, tr("Write 20 % as about 1.2."), rows=table.rows(gsd < 1)
    )
    return gsd


def _amounts(table: Table, settings: AmountSettings) -> Iterator[pd.DataFrame]:
    """Yield the ``pollutant`` and ``tonnes`` that each column of amounts holds, by row."""
    long = "amount" in table and ("pollutant" in table or settings.pollutant is not None)
    columns = {table.header("amount"): ""} if long else pollutant_columns(table, settings)
    if not columns:
        raise InputError(
            tr(
                "No column is recognised as a pollutant. The headers are: {columns}.",
                columns=listing(table.cells.columns, 30),
            ),
            tr(
                'Give a column for each pollutant, naming any odd one as in pollutants = {{ "its '
                'header" = "NOX" }}; or give the columns pollutant and amount.'
            ),
            file=table.file,
        )
    report_unused(table, set(columns))
    for header, pollutant in columns.items():
        values = table.numbers(header)
        blank = table.rows(
            values.isna() & (table.text(header) == "") if values.hasnans else values.isna()
        )
        message = tr("{header!r} is empty: taken as not reported.", header=header.strip())
        table.findings.add("warning" if long else "note", "no-value", message, rows=blank)
        given = table.subset(values.notna())
        names = _pollutant_of_rows(given, settings) if long else pollutant
        tonnes = values.dropna() * _tonnes_per_unit(given, header, settings)
        yield (
            pd.DataFrame({"pollutant": names, "tonnes": tonnes})
            .dropna()
            .astype({"pollutant": "str"})
        )


def pollutant_columns(table: Table, settings: AmountSettings) -> dict[str, str]:
    """Return the pollutant of each column of a wide table, by header."""
    headers = table.cells.columns
    named = {
        find_header(h, headers, table.file): pollutant_name(p)
        for h, p in settings.pollutants.items()
    }
    named |= {h: name for field, h in table.fields.items() if (name := known_pollutant(field))}
    found: dict[str, str] = {}
    for header in headers.difference([*table.fields.values(), *named], sort=False):
        if not (reading := recognise_pollutant(header.strip())) or reading.stem in settings.columns:
            continue
        if twins := [other for other, name in found.items() if name == reading.stem]:
            raise InputError(
                tr(
                    "Both {twins!r} and {header!r} are {stem}.",
                    twins=twins[0],
                    header=header,
                    stem=reading.stem,
                ),
                tr(
                    'Choose with columns = {{ {stem} = "{twins}" }}, or list both under '
                    "pollutants to add them.",
                    stem=reading.stem,
                    twins=twins[0],
                ),
                file=table.file,
            )
        found[header] = reading.stem
    return {header: name for header in headers if (name := (found | named).get(header))}


def _pollutant_of_rows(table: Table, settings: AmountSettings) -> pd.Series:
    text = table.text_or("pollutant", settings.pollutant or "")
    message = tr("The row has an amount but no pollutant.")
    table.findings.error("no-pollutant", message, tr("Fill it in."), rows=table.rows(text == ""))
    renamed = {fold(given): name for given, name in settings.pollutants.items()}
    return map_distinct(text, lambda name: pollutant_name(renamed.get(fold(name), name)))


def stated_unit(table: Table, header: str) -> str:
    """Return the unit that a column of amounts states in or beside its header, or blank."""
    if fold(header) in ("tonnes", "toneladas"):
        return table.unit(header) or "t"
    reading = recognise_pollutant(header.strip()) or readings(header.strip())[0]
    unit = table.unit(header) or reading.unit
    return "" if unit.isdigit() else unit  # a year, as in "NOX (2018)"


def _tonnes_per_unit(table: Table, header: str, settings: AmountSettings) -> pd.Series:
    """Return each row's conversion: by its own unit, else its column's, else the case's."""
    stated = table.text_or("unit", stated_unit(table, header))
    unit = stated.replace("", settings.unit or "")
    table.findings.error(
        "no-unit",
        tr("The amounts have no unit."),
        tr('Give it in the case, as in unit = "t/yr", or in a unit column.'),
        rows=table.rows(unit == ""),
    )
    factors = {"": np.nan}
    for text in unit[unit != ""].unique():
        try:
            factors[text] = units.tonnes_per_year(text, settings.ton)
        except InputError as error:
            fault = error.faults[0]
            table.findings.error(
                "bad-unit", fault.message, fault.remedy, rows=table.rows(unit == text)
            )
            continue
        if settings.unit and text != settings.unit:
            _report_other_unit(table.subset(unit == text), text, factors[text], settings)
    return unit.map(factors).astype(float)


def _report_other_unit(table: Table, unit: str, factor: float, settings: AmountSettings) -> None:
    if not np.isclose(factor, units.tonnes_per_year(settings.unit or "", settings.ton), atol=0):
        table.findings.warning(
            "unit-from-file",
            tr(
                "The file gives the unit {unit!r}, which was used in place of the case's "
                "{given!r}.",
                unit=unit,
                given=settings.unit,
            ),
            rows=table.rows(pd.Series(True, table.index)),
        )


def report_unused(table: Table, amounts: set[str]) -> None:
    """Report the columns that are neither a field nor among ``amounts``."""
    unused = table.cells.columns.difference([*table.fields.values(), *amounts], sort=False)
    filters = {table.header(name) for name in (*table.options.where, *table.options.exclude)}
    head = table.subset(pd.Series(np.arange(len(table)) < 200, table.index))
    numeric = [
        h for h in unused if h not in filters and head.text(h).str.fullmatch(NUMBER_LIKE).any()
    ]
    if numeric:
        table.findings.warning(
            "column-not-used",
            tr(
                "These columns hold numbers and were not used: {numeric}.", numeric=listing(numeric)
            ),
            tr(
                'If one is a pollutant, name it, as in pollutants = {{ "its header" = "its name" '
                "}}."
            ),
            file=table.file,
        )
    if words := [header for header in unused if header not in numeric and header not in filters]:
        message = tr("These columns were not used: {words}.", words=listing(words))
        table.findings.note("column-not-used", message, file=table.file)
