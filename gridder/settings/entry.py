"""The keys that every ``[[inventory]]`` has. Each kind adds its own, in ``inventory_kinds``."""

from __future__ import annotations

from pydantic import Field

from gridder.settings.section import Name
from gridder.settings.table_options import JoinedTable, Side, TableOptions


class EntrySettings(TableOptions):
    """One source of emissions. Entries that share a name make one inventory."""

    name: Name
    unit: Name | None = None
    # For a table without such a column: the value of every row.
    category: Name | None = None
    region: Name | None = None
    use_geometry: bool = True
    repair_coordinates: bool = False
    join: Side[JoinedTable] | None = None


class AmountSettings(EntrySettings):
    """An entry whose files hold emissions, with what their columns or variables stand for."""

    pollutant: Name | None = None
    pollutants: dict[Name, Name] = Field(default_factory=dict)
    variables: dict[Name, Name] = Field(default_factory=dict)
