"""The sections that say where: ``[grid]``, ``[regions]`` and ``[surrogates]``."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

import pandas as pd
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    PositiveFloat,
    ValidationInfo,
    model_validator,
)

from gridder.geometry.country import DESCRIPTION, shipped_codes
from gridder.language.messages import tr
from gridder.language.spelling import either, suggest
from gridder.settings.nests import NestSettings
from gridder.settings.section import (
    Choice,
    Crs,
    Data,
    FilePath,
    Name,
    OneOrMore,
    Section,
    Text,
    Weight,
    as_path,
    recorded,
)
from gridder.settings.table_options import TableOptions


def _country(value: Any, info: ValidationInfo) -> str | Path:
    if (code := str(value).strip().upper()) in shipped_codes():
        return code
    if isinstance(value, str | Path) and ((folder := as_path(value, info)) / DESCRIPTION).is_file():
        return folder
    codes = either(map(repr, shipped_codes()))
    raise ValueError(
        tr(
            "cannot be {value!r}. It should be {codes}, or a folder with a {description}.",
            value=value,
            codes=codes,
            description=DESCRIPTION,
        )
    )


# A shipped country's code, or the folder of the user's own.
CountryName = Annotated[
    str | Path,
    PlainValidator(_country),
    PlainSerializer(lambda name: name.as_posix() if isinstance(name, Path) else name),
]


_zones = cache(available_timezones)  # listing them opens 600 files


def _known_zone(name: str) -> str:
    if name not in _zones():
        hint = suggest(name, _zones()) or tr('Use a name such as "America/Bogota".')
        raise ValueError(tr("is not a time zone. {hint}", hint=hint))
    return name


TimeZone = Annotated[Name, AfterValidator(_known_zone)]


class GridSettings(Section):
    """A grid from a file, by name, by its corner and cells, or fitted to the inventory."""

    file: FilePath | None = None
    name: Name | None = None
    domain: Annotated[int, Field(ge=1)] | None = None
    crs: Crs | None = None
    origin: tuple[float, float] | None = None
    cell: Annotated[OneOrMore[PositiveFloat], Field(min_length=1, max_length=2)] | None = None
    columns: Annotated[int, Field(ge=1)] | None = None
    rows: Annotated[int, Field(ge=1)] | None = None
    projection: Choice[Literal["utm", "wrf"]] | None = None
    margin: Annotated[int, Field(ge=0, le=1000)] | None = None
    nests: OneOrMore[NestSettings] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = {key for key, value in self if value is not None} - {"nests"}
        explicit = {"crs", "origin", "cell", "columns", "rows"}
        if given & {"projection", "margin"} and (self.origin or not self.cell):
            raise ValueError(tr("has a projection or a margin, which only a fitted grid takes."))
        if self.projection and self.crs:
            raise ValueError(tr("has both a projection and a crs. Keep one."))
        if self.file:
            if clash := given & explicit:
                raise ValueError(
                    tr("has both a file and {clash}. Keep one way.", clash=", ".join(sorted(clash)))
                )
        elif self.domain:
            raise ValueError(tr("has a domain but no file. Name the namelist.wps."))
        elif given & {"origin", "columns", "rows"} and (missing := explicit - given):
            raise ValueError(tr("lacks {missing}.", missing=", ".join(sorted(missing))))
        elif not self.cell and given != {"name"}:
            raise ValueError(tr("needs a file, the name of a shipped grid, or a cell size."))
        return self


def _parts(value: Any, info: ValidationInfo) -> Path | pd.DataFrame | list[Path]:
    if isinstance(value, list | tuple) and value:
        return list(dict.fromkeys(as_path(one, info) for one in value))
    return value if isinstance(value, pd.DataFrame) else as_path(value, info)


def _recorded(data: Path | pd.DataFrame | list[Path]) -> str | list[str]:
    return list(map(recorded, data)) if isinstance(data, list) else recorded(data)


# A dataset, which its publisher may give out in tiles or by state.
DataInParts = Annotated[
    Path | pd.DataFrame | list[Path],
    PlainValidator(_parts),
    PlainSerializer(_recorded, when_used="json"),
]


def parts_of(data: Path | pd.DataFrame | list[Path]) -> list[Path | pd.DataFrame]:
    """Return each file of a dataset."""
    return [*data] if isinstance(data, list) else [data]


class CensusSettings(TableOptions):
    """A table of the people in each region."""

    file: DataInParts


def _census(given: Any) -> Any:
    return given if isinstance(given, dict | CensusSettings) else {"file": given}


class RegionSettings(Section):
    """The municipalities, or other regions, that the inventory's codes refer to."""

    country: CountryName | None = None
    file: Data | None = None
    layer: Name | None = None
    crs: Crs | None = None
    encoding: Name | None = None
    key: Name | None = None
    name: Name | None = None
    population: Name | None = None
    census: Annotated[CensusSettings, BeforeValidator(_census)] | None = None
    timezone: TimeZone | None = None
    groups: dict[Name, OneOrMore[Name]] = Field(default_factory=dict)
    aliases: dict[Name, Name] = Field(default_factory=dict)


class SurrogateSettings(TableOptions):
    """What spreads a region's emissions inside it: a layer, a raster or a blend of others."""

    file: DataInParts | None = None
    weight: Name | None = None
    class_column: Name | None = None
    classes: dict[Text, Weight] = Field(default_factory=dict)
    density: bool = False
    band: Annotated[int, Field(ge=1)] | None = None
    blend: dict[Name, PositiveFloat] = Field(default_factory=dict)
    fallback: OneOrMore[Name] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (not self.blend):
            raise ValueError(tr("needs either a file or a blend."))
        if self.blend and abs(sum(self.blend.values()) - 1) > 1e-6:
            raise ValueError(
                tr("has a blend that adds up to {blend:g}, not 1.", blend=sum(self.blend.values()))
            )
        if self.class_column and not self.classes:
            raise ValueError(tr("has a class_column but no classes."))
        return self
