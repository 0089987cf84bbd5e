"""Tables as people save them: the one reader of CSV files, workbooks and Parquet."""

from gridder.readers.tables.cells import read_cells
from gridder.readers.tables.headers import (
    Vocabulary,
    fields,
    known_headers,
    readings,
    recognise,
    recognise_pollutant,
)
from gridder.readers.tables.layout import read_table, selected_rows, sheets_with_tables
from gridder.readers.tables.numbers import MISSING, NUMBER_LIKE, tidy, to_floats
from gridder.readers.tables.titles import unit_in_notes
from gridder.readers.tables.values import Table, as_text, find_header

__all__ = [
    "MISSING",
    "NUMBER_LIKE",
    "Table",
    "Vocabulary",
    "as_text",
    "fields",
    "find_header",
    "known_headers",
    "read_cells",
    "read_table",
    "readings",
    "recognise",
    "recognise_pollutant",
    "selected_rows",
    "sheets_with_tables",
    "tidy",
    "to_floats",
    "unit_in_notes",
]
