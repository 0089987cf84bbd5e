"""The sections that work on the whole inventory: ``[derive]`` and ``[[fuel_sales]]``."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from gridder.settings.section import (
    Choice,
    Name,
    OneOrMore,
    Section,
)


class DeriveSettings(Section):
    """Pollutants to work out from the others: parts of a speciation profile, and CO2e."""

    pollutants: OneOrMore[Name] = Field(default_factory=list)
    warming_potentials: Choice[Literal["sar", "ar4", "ar5", "ar6", "sedema"]] = "ar5"


class FuelSales(Section):
    """What was sold of a fuel, to set beside what the estimates imply."""

    fuel: Name
    amount: PositiveFloat
    unit: Name
    region: Name | None = None
    inventory: OneOrMore[Name] = Field(default_factory=list)
    co2_kg_per_unit: PositiveFloat | None = None
    tolerance_pct: Annotated[float, Field(gt=0)] = 20.0
