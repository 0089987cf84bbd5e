"""Reading a municipal table on its own, where no case settles what the table leaves open."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Finding, Findings
from gridder.commands.init.survey import Survey, survey
from gridder.errors import InputError
from gridder.geometry.regions import Regions
from gridder.inventory.rows import combine
from gridder.language.messages import tr
from gridder.products.maps.municipal import with_municipalities
from gridder.readers.context import Context
from gridder.readers.places import read_regions, shipped_countries
from gridder.readers.sources import read_emissions
from gridder.settings.entry import AmountSettings
from gridder.settings.space import RegionSettings

_UNMATCHED = ("unknown-region", "ambiguous-region")
_ADVICE = {
    r'"(.*)" = "(.*)" under \[regions.aliases]': r'--alias "\1=\2"',
    r"under \[regions.aliases]": 'with --alias "NAME=CODE"',
    r'decimal = (".")': r"--decimal \1",
    r'census = \{ file = "...", where = \{ "(.*)" = (.*) } }': r'--census FILE --census "\1=\2"',
    r'where = \{ "(.*)" = "(.*)" }': r'--where "\1=\2"',
    r'sheet = "its name"; for several, repeat the entry': "--sheet NAME; repeat it to add several",
    r"Set \[regions] country": "Give --country",
}


@dataclass(frozen=True)
class TableRequest:
    """A table, and what its user says about it. ``pollutants`` and ``categories`` select."""

    path: Path
    country: str | Path | None = None
    unit: str | None = None
    sheets: list[str] = field(default_factory=list)
    decimal: str | None = None
    where: dict[str, str] = field(default_factory=dict)
    boundaries: Path | None = None
    census: list[Path] = field(default_factory=list)
    census_where: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    pollutants: list[str] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class MunicipalTable:
    """Inventory rows, and a finding with the tonnes of each place that matched no region."""

    rows: pd.DataFrame
    regions: Regions
    boundaries: RegionSettings
    unmatched: list[Finding]
    unit_assumed: str


def read_municipal_table(request: TableRequest, findings: Findings) -> MunicipalTable:
    """Read a table. A missing unit or an unknown name is a warning here, and not an error."""
    try:
        surveys = [survey(request.path, sheet) for sheet in dict.fromkeys(request.sheets)]
        surveys = surveys or [survey(request.path)]
        for seen in surveys:
            _require_readable(seen, request)
        boundaries = _boundaries(request, surveys, findings)
        regions = read_regions(boundaries, findings)
        parts = [_read_sheet(request, seen, regions, findings) for seen in surveys]
        findings.raise_errors()
    except InputError as error:
        faults = [replace(fault, remedy=_as_option(fault.remedy)) for fault in error.faults]
        raise InputError(faults=faults) from None
    tables, unmatched, assumed = zip(*parts, strict=True)
    rows = combine(tables)
    rows = with_municipalities(rows[~rows["excluded"]], regions)
    units = ", ".join(sorted(set(assumed) - {""}))
    return MunicipalTable(rows, regions, boundaries, list(chain(*unmatched)), units)


def _require_readable(seen: Survey, request: TableRequest) -> None:
    if seen.line("pollutant") and len(request.pollutants) != 1:
        message = tr("The table does not say which pollutant its amounts are.")
        raise InputError(message, tr("Give one --pollutant."), file=request.path.name)
    if seen.line("region"):
        message = tr("No column is recognised as the municipality.")
        remedy = tr(
            "Head the column Municipio, with an Entidad or Departamento beside it, or CVEGEO."
        )
        raise InputError(message, remedy, file=request.path.name)


def _boundaries(request: TableRequest, surveys: list[Survey], findings: Findings) -> RegionSettings:
    country = request.country or next((seen.country for seen in surveys if seen.country), None)
    keys: dict[str, object] = {"file": request.boundaries, "aliases": request.aliases}
    if request.census:
        keys["census"] = {"file": request.census, "where": request.census_where}
    if request.boundaries is not None:
        seen = survey(request.boundaries)
        country = country or seen.country
        for guess in filter(None, map(seen.line, ("layer", "crs"))):
            keys[guess.key] = guess.value
            if guess.value:
                message = tr("Its {key} was taken to be {value}.", key=guess.key, value=guess.value)
                findings.warning("boundaries-guessed", message, file=request.boundaries.name)
    elif country is None:
        message = tr("The table's country cannot be told from its codes and names.")
        options = tr(" or ").join(f"--country {one}" for one in shipped_countries())
        raise InputError(message, tr("Give {options}.", options=options), file=request.path.name)
    return RegionSettings.model_validate(keys | {"country": country})


def _read_sheet(
    request: TableRequest, seen: Survey, regions: Regions, findings: Findings
) -> tuple[pd.DataFrame, list[Finding], str]:
    """Return a sheet's rows, its places that match nothing, and the unit assumed, if any."""
    sheet, unit = seen.line("sheet"), seen.line("unit")
    assumed = "" if request.unit or unit is None else str(unit.value)
    settings = AmountSettings.model_validate(
        {
            "name": "table",
            "unit": request.unit or assumed or None,
            "sheet": sheet and sheet.value,
            "decimal": request.decimal,
            "pollutant": request.pollutants[0] if seen.line("pollutant") else None,
            "category": "all",
            "where": request.where
            | ({"category": request.categories} if request.categories else {}),
        }
    )
    rows, found = _read(request.path, settings, regions)
    if any(item.code == "no-unit" for item in found.items):
        assumed = "t/yr"
        rows, found = _read(request.path, settings.model_copy(update={"unit": assumed}), regions)
    if assumed:
        message = tr("Where the columns state no unit, {assumed} was assumed.", assumed=assumed)
        findings.warning("unit-assumed", message, tr("If that is wrong, give --unit."))
    unmatched, kept = [], set(rows["row"].unique())
    for item in found.items:
        item = replace(item, remedy=_as_option(item.remedy))
        if item.code in _UNMATCHED:
            # A row that also has coordinates is placed by them.
            placed = item.row in kept
            outcome = tr("Its coordinates were used.") if placed else tr("It is not drawn.")
            item = replace(item, severity="warning", message=f"{item.message} {outcome}")
            unmatched += [] if placed else [item]
        findings.items.append(item)
    return rows, unmatched, assumed


def _read(path: Path, settings: AmountSettings, regions: Regions) -> tuple[pd.DataFrame, Findings]:
    found = Findings()
    return read_emissions(path, settings, Context(regions, None, found)), found


def _as_option(remedy: str) -> str:
    """Turn advice about a case's keys into advice about the command's options."""
    for about_case, about_command in _ADVICE.items():
        remedy = re.sub(about_case, about_command, remedy)
    return remedy
