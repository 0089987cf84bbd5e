"""The one table reader: finds the table in a file and works out what its columns hold."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing, squeeze
from gridder.machine import limits
from gridder.readers.opening import require_file
from gridder.readers.tables.blocks import IsKnown
from gridder.readers.tables.cells import Cells, read_cells
from gridder.readers.tables.diete import realigned
from gridder.readers.tables.filters import filtered
from gridder.readers.tables.headers import Vocabulary, readings, recognise_pollutant
from gridder.readers.tables.layout import framed, plain_table
from gridder.readers.tables.naming import with_fields
from gridder.readers.tables.sheets import account_for_sheets, choose_sheet, with_tables
from gridder.readers.tables.values import Table
from gridder.settings.section import describe
from gridder.settings.table_options import TableOptions


def read_table(
    data: Path | pd.DataFrame,
    vocabulary: Vocabulary,
    options: TableOptions,
    findings: Findings,
    name: str | None = None,
) -> Table:
    """Read a CSV, TSV, gzip, xlsx, xls, ods or Parquet file, or take a DataFrame.

    Titles above the header, notes below and blank rows are set aside. Headers are matched
    against ``vocabulary`` and the case's ``columns``, and its ``lookup`` tables are applied.
    ``name`` is what findings call the table, if not its file's name.
    """
    file = name or describe(data)
    if isinstance(data, Path) and data.suffix.lower() in (".parquet", ".pq"):
        data = _read_parquet(require_file(data))
    if isinstance(data, pd.DataFrame):
        table = plain_table(data, file, options, findings)
    else:
        is_known, sheets = _knowing(vocabulary, options), read_cells(data, options, findings)
        sheet = choose_sheet(_named(sheets, options.sheet, file), is_known, file)
        table = framed(realigned(sheet), is_known, file, options, findings)
        account_for_sheets(table, [other for other in sheets if other is not sheet])
    findings.readings.append(table.reading)
    table = with_fields(table, vocabulary)
    return filtered(table, lambda lookup: read_table(lookup, {}, TableOptions(), findings))


def _named(sheets: list[Cells], wanted: str | None, file: str) -> list[Cells]:
    chosen = [
        one for one in sheets if not one.sheet or fold(one.sheet) == fold(wanted or one.sheet)
    ]
    if not chosen:
        remedy = tr("The sheets are: {names}.", names=listing(one.sheet for one in sheets))
        raise InputError(tr("There is no sheet {wanted!r}.", wanted=wanted), remedy, file=file)
    return chosen


def _knowing(vocabulary: Vocabulary, options: TableOptions) -> IsKnown:
    named = set(map(squeeze, [*options.columns.values(), *getattr(options, "pollutants", ())]))

    spellings = {word for words in vocabulary.values() for word in words}

    @cache
    def is_known(header: str) -> bool:
        is_field = any(squeeze(reading.stem) in spellings for reading in readings(header))
        return is_field or bool(recognise_pollutant(header)) or squeeze(header) in named

    return is_known


def sheets_with_tables(path: Path, vocabulary: Vocabulary) -> list[Cells]:
    """Return a workbook's sheets on which headers are recognised."""
    sheets = read_cells(path, TableOptions(), Findings())
    return with_tables(sheets, _knowing(vocabulary, TableOptions()))


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        rows = pyarrow.parquet.read_metadata(path).num_rows
        limits.require_within(rows, limits.TABLE_ROWS, tr("rows"), tr("Split the file."), path.name)
        return pd.read_parquet(path)
    except (OSError, ValueError) as error:
        message = tr("The Parquet file cannot be read ({error}).", error=error)
        raise InputError(message, tr("Get a fresh copy."), file=path.name) from None
