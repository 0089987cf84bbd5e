"""The cells of a delimited file or a workbook, before anything is made of them."""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing
from gridder.machine import limits
from gridder.readers.opening import decode, read_bytes
from gridder.settings.table_options import TableOptions

_SEPARATORS = "\t;,|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Cells:
    """A sheet. The index of ``values`` counts rows as a spreadsheet does, from 1."""

    values: pd.DataFrame
    sheet: str = ""
    separator: str = ""
    # How many cells each row had, for a delimited file whose rows differ in that.
    widths: pd.Series | None = None


def read_cells(path: Path, options: TableOptions, findings: Findings) -> list[Cells]:
    """Return each sheet that has anything in it. The content, not the name, tells the format."""
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        sheets = _read_workbook(content, path.name, options.sheet)
    else:
        text = decode(content, path.name, findings, options.encoding)
        sheets = [_read_delimited(text, path.name, options.separator)] if text.strip() else []
    if not sheets:
        raise InputError(tr("The file is empty."), tr("Export it again."), file=path.name)
    return sheets


def _read_delimited(text: str, file: str, separator: str | None) -> Cells:
    remedy = tr("Split the file, or sum its rows first.")
    limits.require_within(text.count("\n"), limits.TABLE_ROWS, "rows", remedy, file)
    if text.count("\0", 0, 2000) > 200 or re.search("[\x01-\x08]{2}", text[:2000]):
        remedy = tr("Tables can be CSV, TSV, xlsx, xls, ods or Parquet.")
        raise InputError(tr("This is not a table."), remedy, file=file)
    text = text.replace("\0", "").rstrip("\x1a")
    if told := re.match(r'"?sep=(.)"?\n', text):
        separator, text = separator or told[1], text[told.end() - 1 :]
    separator = separator or _guess_separator(text[:100_000])
    widths = None
    if (values := _read_even_rows(text, separator)) is None:
        records = _read_any_rows(text, separator, file)
        values = pd.DataFrame(dict(enumerate(zip_longest(*records, fillvalue=""))), dtype="str")
        widths = pd.Series(list(map(len, records)), values.index + 1)
    return Cells(values.set_axis(values.index + 1), separator=separator, widths=widths)


def _guess_separator(sample: str) -> str:
    """Choose the separator that cuts most lines into one same number of cells."""

    def evenness(separator: str) -> int:
        lines = re.sub(r'"[^"\n]*"', "", sample).split("\n")[:200]
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    return max(_SEPARATORS, key=evenness)


def _read_even_rows(text: str, separator: str) -> pd.DataFrame | None:
    """Read a well-formed file the quick way, or return None."""
    if text.count('"') % 2 or f'{separator} "' in text:
        return None
    names = [str(n) for n in range(text[: text.find("\n")].count(separator) + 1)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.to_pandas().set_axis(range(len(names)), axis=1)


def _read_any_rows(text: str, separator: str, file: str) -> list[list[str]]:
    text = re.sub(f'" +(?={re.escape(separator)}|\n)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    records: list[list[str]] = []
    try:
        records.extend(reader)
    except csv.Error as error:
        raise InputError(
            tr("The quotes do not pair up ({error}).", error=error),
            tr("Close the quote, or save the file again from a spreadsheet."),
            file=file,
            row=len(records) + 1,
        ) from None
    return records


def _read_workbook(content: bytes, file: str, wanted: str | None) -> list[Cells]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    from gridder.readers.tables.xlsx import cells_as_shown

    try:
        shown = cells_as_shown(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        chosen = [name for name in names if wanted is None or fold(name) == fold(wanted)]
        if not chosen:
            message = tr("There is no sheet {wanted!r}.", wanted=wanted)
            raise InputError(
                message, tr("The sheets are: {names}.", names=listing(names)), file=file
            )
        sheets = [
            Cells(_sheet_values(book.get_sheet_by_name(name), shown.get(name, {})), name)
            for name in chosen
        ]
    except (CalamineError, zipfile.BadZipFile, KeyError) as error:
        remedy = tr("Save it again as xlsx, without a password.")
        raise InputError(
            tr("The workbook cannot be read ({error}).", error=error), remedy, file=file
        ) from None
    return [sheet for sheet in sheets if sheet.values.size]


def _sheet_values(sheet: Any, shown: dict[tuple[int, int], str]) -> pd.DataFrame:
    read = pd.DataFrame(sheet.to_python(skip_empty_area=False), dtype=object)
    shape = np.max([read.shape, *((row + 1, column + 1) for row, column in shown)], axis=0)
    values = np.full(shape, "", object)
    values[: len(read), : read.shape[1]] = read
    for place, text in shown.items():
        values[place] = text
    # A label merged down several rows belongs to each; a merged amount does not.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < shape[0] and left < shape[1] and re.search(r"[^\d\s.,]", str(values[top, left])):
            values[top : bottom + 1, left] = values[top, left]
    return pd.DataFrame(values, index=range(1, len(values) + 1), dtype=object)
