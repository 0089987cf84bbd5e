"""Reading a table that goes with an entry's own, and has options of its own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from gridder.accounts.findings import Findings
from gridder.language.advice import reworded, setting
from gridder.readers.tables.filters import selected_rows
from gridder.readers.tables.headers import Vocabulary
from gridder.readers.tables.reader import read_table
from gridder.readers.tables.values import Table
from gridder.settings.table_options import SideTable, TableOptions


@contextmanager
def side_table(
    key: str, side: SideTable, vocabulary: Vocabulary, entry: TableOptions, findings: Findings
) -> Iterator[Table]:
    """Yield the rows that pass its filters. Advice given in the block names the entry's ``key``."""
    own = side.as_typed()

    def under_key(name: str, value: object) -> str:
        merged = own[name] | value if isinstance(own.get(name), dict) else value
        return setting(key, own | {name: merged})

    def advice(remedy: str) -> str:
        return reworded(remedy, type(side).model_fields, under_key)

    with findings.advising(advice), findings.accounting():
        table = read_table(side.file, vocabulary, entry.for_side_table(side), findings)
        yield table.subset(selected_rows(table))
