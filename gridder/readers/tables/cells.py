"""The cells of a delimited file or a workbook, before anything is made of them."""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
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
from gridder.language.spelling import fold
from gridder.machine import limits
from gridder.quantities.unit_words import looks_like_unit
from gridder.readers.opening import decode, read_bytes
from gridder.readers.tables.looks import Looks
from gridder.readers.tables.numbers import MARKED_NUMBER
from gridder.settings.table_options import TableOptions

_SEPARATORS = "\t;,|"
_SMALL_WORKBOOK = 20_000_000  # bytes
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Cells:
    """A sheet. The index of ``values`` counts rows as a spreadsheet does, from 1."""

    values: pd.DataFrame
    sheet: str = ""
    separator: str = ""
    # How many cells each row had, for a delimited file whose rows differ in that.
    widths: pd.Series | None = None
    is_hidden: bool = False
    looks: Looks = field(default_factory=Looks)
    # The last column of each cell that is merged with those to its right.
    merged_across: dict[tuple[int, int], int] = field(default_factory=dict)


def is_workbook(path: Path) -> bool:
    """Tell a workbook by its name."""
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def read_cells(path: Path, options: TableOptions, findings: Findings) -> list[Cells]:
    """Return each sheet that has anything in it. The content, not the name, tells the format."""
    content = read_bytes(path, is_table=True)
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
    limits.require_within(text.count("\n"), limits.TABLE_ROWS, tr("rows"), remedy, file)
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
        empty = len(records) * max(map(len, records)) - sum(map(len, records))
        remedy = tr("One row is far longer than the others. Mend it.")
        limits.require_within(empty, limits.EMPTY_CELLS, tr("missing cells"), remedy, file)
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
    """A sheet that is too large stops nothing, if the case wants another."""
    parse = _parse_workbook if len(content) > _SMALL_WORKBOOK else _parse_small_workbook
    sheets, faults = parse(content, file)
    for name, fault in faults.items():
        if fold(name) == fold(wanted or name):
            raise fault
    return sheets


def _parse_workbook(content: bytes, file: str) -> tuple[list[Cells], dict[str, InputError]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    from gridder.readers.tables.xlsx import Unseen, unseen_by_calamine

    try:
        unseen = unseen_by_calamine(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets, faults = [], {name: own.fault for name, own in unseen.items() if own.fault}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.name not in faults:
                sheet, own = book.get_sheet_by_name(about.name), unseen.get(about.name, Unseen())
                merged = sheet.merged_cell_ranges or ()
                cells = Cells(
                    _sheet_values(sheet, own.shown),
                    about.name,
                    is_hidden=about.visible != SheetVisibleEnum.Visible,
                    looks=own.looks,
                    merged_across={(top + 1, left): right for (top, left), (_, right) in merged},
                )
                sheets.append(cells)
    except (CalamineError, zipfile.BadZipFile, KeyError) as error:
        remedy = tr("Save it again as xlsx, without a password.")
        raise InputError(
            tr("The workbook cannot be read ({error}).", error=error), remedy, file=file
        ) from None
    return [sheet for sheet in sheets if sheet.values.size], faults


# A register is asked for each of its sheets in turn.
_parse_small_workbook = lru_cache(maxsize=1)(_parse_workbook)


def _sheet_values(sheet: Any, shown: dict[tuple[int, int], str]) -> pd.DataFrame:
    """Return the rows that hold anything."""
    read = sheet.to_python(skip_empty_area=False)
    rows = {at: row for at, row in enumerate(read) if row.count("") < len(row)}
    numbers = pd.Index(sorted({*rows, *(row for row, _ in shown)}), int)
    width = max([0, *map(len, read[:1]), *(column + 1 for _, column in shown)])
    values = np.full((len(numbers), width), "", object)
    if rows:
        cells = pd.DataFrame(list(rows.values()), dtype=object)
        values[numbers.get_indexer(list(rows)), : cells.shape[1]] = cells
    for (row, column), text in shown.items():
        values[numbers.get_loc(row), column] = text
    # A label merged down several rows belongs to each; a merged amount does not.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        own = numbers.slice_indexer(top, bottom)
        if top in numbers and left < width and not _is_amount(values[own.start, left]):
            values[own, left] = values[own.start, left]
    return pd.DataFrame(values, index=numbers + 1, dtype=object)


def _is_amount(cell: object) -> bool:
    """Tell ``5e-05``, ``12.5*`` and ``12.5 t`` from a label, such as the category ``2G``."""
    number = re.match(MARKED_NUMBER, text := str(cell).strip())
    if not number or re.fullmatch(r"\d+[. ]?[A-Za-su-z]", text):
        return False
    return number.end() == len(text) or looks_like_unit(text[number.end() :])
