"""``register``: plants, from a workbook, a GeoPackage or PostGIS."""

from __future__ import annotations

import hashlib
import json
from typing import Literal

import pandas as pd
from pydantic import Field

from gridder.estimate import library
from gridder.estimate.plants import estimate_plants
from gridder.estimate.plants.year import Plants
from gridder.inventory_kinds.kind import ABOUT_LAYOUT, ABOUT_ROWS, Kind
from gridder.readers.context import Context
from gridder.register.schema import Register
from gridder.register.storage import read_register
from gridder.settings.section import Choice, Database, Name, OneOrMore, Weight
from gridder.settings.table_options import Side, SideTable

Method = Literal["measurement", "balance", "factor", "reported"]


class PlantRegister(Kind):
    """One year of a facility register, and which of its estimates count."""

    key = "register"
    unused = ABOUT_ROWS | ABOUT_LAYOUT | {"crs"}
    is_estimated = True

    # BaseModel has a method called register.
    place: Database = Field(alias="register")
    factors: OneOrMore[Side[SideTable]] = Field(default_factory=list)
    prefer: Choice[library.FactorSet] | None = None
    year: int | None = None
    methods: OneOrMore[Choice[Method]] = Field(
        default=["measurement", "balance", "factor", "reported"], min_length=1
    )
    rates_while_running: bool | None = None
    # The cut-offs of Mexico's inventory of 1999, in tonnes a year.
    thresholds: dict[Name, Weight] = Field(
        default={"NOX": 1.0, "SO2": 1.0, "VOC": 1.0, "PM10": 1.5}
    )

    def read(self, context: Context) -> list[pd.DataFrame]:
        register = read_register(self.place, context.findings, self)
        records = {name: rows.to_numpy(object).tolist() for name, rows in register.items()}
        checksum = f"sha256:{hashlib.sha256(json.dumps(records).encode()).hexdigest()}"
        context.attachments.checksums[f"the records of {self.name}"] = checksum
        return [self.estimate(register, context)]

    def estimate(self, register: Register, context: Context) -> pd.DataFrame:
        """Return the inventory rows of a register that has been read."""
        plants = Plants.of(register, self, context.findings)
        offered = library.on_offer(self.factors, self, context.findings, self.prefer)
        return estimate_plants(plants, offered, context)
