"""The sections that add speciation profiles: ``[speciation]`` and ``[[library]]``."""

from __future__ import annotations

from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from gridder.language.messages import tr
from gridder.settings.section import Choice, FilePath, Name, OneOrMore, Section, Text, Weight


class SpeciationSettings(Section):
    """A profile of the user's: mass by a mechanism's ``species``, or by measured ``compounds``."""

    pollutant: Name = "VOC"
    species: dict[Name, Weight] = Field(default_factory=dict)
    molar_mass: dict[Name, PositiveFloat] = Field(default_factory=dict)
    compounds: dict[Name, Weight] = Field(default_factory=dict)
    source: Text = ""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if any(self.species.values()) == any(self.compounds.values()):
            raise ValueError(tr("needs either species or compounds."))
        if self.species and abs(sum(self.species.values()) - 1) > 0.01:
            raise ValueError(
                tr(
                    "has mass fractions that add up to {species:g}, not 1.",
                    species=sum(self.species.values()),
                )
            )
        return self


class LibrarySettings(Section):
    """GSPRO and GSCNV files for one mechanism. Their profiles add to, or replace, the shipped."""

    mechanism: Choice[Name]
    gspro: OneOrMore[FilePath] = Field(min_length=1)
    gscnv: OneOrMore[FilePath] = Field(default_factory=list)
