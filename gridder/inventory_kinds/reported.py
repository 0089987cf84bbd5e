"""``file``: emissions as they were reported, in a table, a layer, a raster or SMOKE's files."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
from pydantic import Field

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.estimate import library
from gridder.estimate.engine import add_shares
from gridder.inventory.rows import combine, source_columns
from gridder.inventory_kinds.kind import Kind
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows
from gridder.readers.context import Context
from gridder.readers.geodata import is_raster
from gridder.readers.smoke import is_smoke_inventory, read_smoke_inventory
from gridder.readers.sources import read_emissions, read_gridded, share_by_indicator
from gridder.readers.world import Stored, is_finn
from gridder.settings.entry import AmountSettings
from gridder.settings.section import Data, OneOrMore
from gridder.settings.table_options import Side, SideTable


class Reported(Kind, AmountSettings):
    """Files of emissions. ``factors`` may add pollutants that are a share of those."""

    key = "file"

    file: OneOrMore[Data] = Field(default_factory=list)
    factors: OneOrMore[Side[SideTable]] = Field(default_factory=list)
    indicator: Side[SideTable] | None = None

    def read(self, context: Context) -> list[pd.DataFrame]:
        parts: list[pd.DataFrame] = []
        for data in self.file:
            with context.findings.collecting():
                tables = self._read_file(data, context)
                parts += [self._with_shares(rows, context.findings) for rows in tables]
        return share_by_indicator(parts, self.indicator, self, context)

    def _read_file(self, data: Path | pd.DataFrame, context: Context) -> list[pd.DataFrame]:
        if isinstance(data, Path) and is_raster(data):
            return [read_gridded(data, self, context)]
        if isinstance(data, Path) and is_smoke_inventory(data):
            return list(read_smoke_inventory(data, self, context))
        is_text = isinstance(data, Path) and ".txt" in data.suffixes
        if is_text and not (self.unit or self.units) and is_finn(Stored(Path(data))):
            message = tr("This is one of FINN's files, whose gases are in moles a day.")
            raise InputError(message, tr("Write fires in place of file."), file=Path(data).name)
        return [read_emissions(data, self, context)]

    def _with_shares(self, rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
        if not self.factors:
            return rows
        offered = library.on_offer(self.factors, self, findings)
        own = offered[offered["tier"] == offered["tier"].max()]
        message = tr(
            "Reported emissions can use only factors that are a share `of` another pollutant."
        )
        if (own["of"] == "").any():
            origin = own["origin"][own["of"] == ""].iloc[0]
            findings.error("bad-factor", message, tr("See {origin}.", origin=origin))
        source = distinct_rows(rows, [*source_columns(rows), "excluded"])[0]
        return combine([add_shares(rows, source, own, findings)])
