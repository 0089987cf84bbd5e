"""Looking at a user's files to tell what each one is."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd
import shapely

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.projection import LONLAT
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing, squeeze
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.quantities import units
from gridder.readers.geodata import (
    COORDINATE_FIELDS,
    has_shapes,
    is_raster,
    layer_names,
    read_features,
)
from gridder.readers.grids import count_domains, griddesc_names
from gridder.readers.opening import read_text, require_file
from gridder.readers.places import BOUNDARY_VOCABULARY, country_of, shipped_countries
from gridder.readers.sources import (
    AMOUNT_FIELDS,
    SOURCE_FIELDS,
    country_of_keys,
    pollutant_columns,
    stated_unit,
    with_bare_key,
)
from gridder.readers.tables import (
    NUMBER_LIKE,
    Table,
    fields,
    read_cells,
    read_table,
    recognise,
    sheets_with_tables,
    unit_in_notes,
)
from gridder.register.schema import entities
from gridder.register.storage import read_register
from gridder.settings.entry import AmountSettings
from gridder.settings.table_options import TableOptions

Role = Literal["grid", "regions", "inventory", "surrogate"]

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class CaseLine:
    """One line of a case. A value of None is left for the user, commented out with ``example``."""

    key: str
    value: object
    comment: str = ""
    example: object = ""


@dataclass
class Survey:
    """What a file seems to be, and the settings that it needs beside its name."""

    path: Path
    role: Role
    lines: list[CaseLine] = field(default_factory=list)
    country: str | None = None
    categories: list[str] = field(default_factory=list)
    has_regions: bool = False
    key: str = "file"  # under which the case names it

    def line(self, key: str) -> CaseLine | None:
        return next((line for line in self.lines if line.key == key), None)


def survey_sheets(path: Path) -> list[Survey]:
    """Look at a file or, in a workbook of several tables, at each of them."""
    several = require_file(path).suffix.lower() in _WORKBOOKS and not _is_register(path)
    sheets = sheets_with_tables(path, fields(*SOURCE_FIELDS, *AMOUNT_FIELDS)) if several else []
    return [survey(path, sheet) for sheet in sheets] if len(sheets) > 1 else [survey(path)]


def survey(path: Path, sheet: str | None = None) -> Survey:
    """Look at one file. Raises ``InputError`` if it cannot be read at all."""
    path = require_file(path)
    if (lines := _grid_lines(path)) is not None:
        return Survey(path, "grid", lines)
    if _is_register(path):
        return Survey(
            path, "inventory", [], _register_country(path), has_regions=True, key="register"
        )
    if is_raster(path):
        return Survey(path, "surrogate", _raster_lines())
    vocabulary = fields(*SOURCE_FIELDS, *AMOUNT_FIELDS)
    if not has_shapes(path):
        table = with_bare_key(read_table(path, vocabulary, TableOptions(sheet=sheet), Findings()))
        chosen = [CaseLine("sheet", sheet)] if sheet else []
        located = set(COORDINATE_FIELDS) & set(table.fields)
        return (
            _weights(path, table, chosen)
            if located and not _emits(table)
            else _inventory(path, table, chosen)
        )
    return _layer(path)


def _raster_lines() -> list[CaseLine]:
    return [
        CaseLine(
            "density", None, tr("if its values are per square kilometre, not per pixel"), True
        ),
        CaseLine("classes", None, tr("if its values are land-cover classes"), {"12": 1.0}),
        CaseLine("fallback", "area", tr("for regions where it is zero")),
    ]


def _is_register(path: Path) -> bool:
    if path.suffix.lower() == ".gpkg":
        with path.open("rb") as file:
            return b"register_version" in file.read(1_000_000)
    if path.suffix.lower() not in _WORKBOOKS:
        return False
    sheets = {squeeze(cells.sheet) for cells in read_cells(path, TableOptions(), Findings())}
    return any(
        {squeeze(entities()[name].label(language)) for name in ("facilities", "stacks")} <= sheets
        for language in ("es", "en")
    )


def _register_country(path: Path) -> str | None:
    sites = read_register(path, Findings())["facilities"]
    by_digits = {
        own.digits: one.code for one in shipped_countries() if (own := one.about.activity_codes)
    }
    by_code = by_digits.get(max(sites["activity_code"].str.len(), default=0))
    return by_code or country_of(sites["region"], sites["region"])


def _grid_lines(path: Path) -> list[CaseLine] | None:
    if path.is_dir():
        return None
    with path.open("rb") as file:
        head = file.read(200_000)
    if head.startswith(NETCDF_MARKS):
        with open_netcdf(path) as dataset:
            return [] if {"MAP_PROJ", "GDTYP"} & set(dataset.ncattrs()) else None
    if re.search(rb"(?im)^\s*&geogrid", head):
        count = count_domains(read_text(path, Findings()))
        return [CaseLine("domain", 1, tr("the namelist has {count}", count=count))]
    if "griddesc" in path.name.lower():
        names = griddesc_names(read_text(path, Findings()))
        return [CaseLine("name", names[0], tr("the file has: {names}", names=listing(names)))]
    return None


def _layer(path: Path) -> Survey:
    names, lines = layer_names(path), []
    municipal = [name for name in names if re.search("(?i)mun|mpio", name)]
    chosen = (municipal or names)[0] if len(names) > 1 else None
    if chosen:
        lines.append(
            CaseLine("layer", chosen, tr("CHECK: the file has {names}", names=listing(names)))
        )
    frame = read_features(path, TableOptions(layer=chosen))
    if frame.crs is None:
        in_degrees = abs(frame.total_bounds).max() <= 360
        crs = LONLAT.srs if in_degrees else None
        lines.append(CaseLine("crs", crs, tr("CHECK: the file declares none"), "EPSG:6372"))
    attributes = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    table = read_table(
        attributes, fields(*SOURCE_FIELDS, *AMOUNT_FIELDS), TableOptions(), Findings()
    )
    if _emits(table):
        return _inventory(path, table, lines, placed=True)
    keyed = read_table(attributes, BOUNDARY_VOCABULARY, TableOptions(), Findings())
    polygons = (shapely.get_dimensions(frame.geometry.array) == 2).all()
    codes = "|".join(one.about.codes.without_zeros for one in shipped_countries())
    if polygons and "key" in keyed and keyed.text("key").str.fullmatch(codes).all():
        lines.append(CaseLine("key", keyed.header("key"), tr("the column of region codes")))
        return Survey(path, "regions", lines, country_of(keyed.text("key"), keyed.text_or("name")))
    return _weights(path, table, lines)


def _emits(table: Table) -> bool:
    return "amount" in table or bool(pollutant_columns(table, _BLANK))


_BLANK = AmountSettings.model_construct(name="")


def _weights(path: Path, table: Table, lines: list[CaseLine]) -> Survey:
    people = [h for h in table.cells if squeeze(h) in BOUNDARY_VOCABULARY["population"]]
    numeric = [h for h in table.cells if table.text(h).head(50).str.fullmatch(NUMBER_LIKE).any()]
    comment = tr("a count for each feature; without it, their number, length or area")
    weight = CaseLine(
        "weight", people[0] if people else None, comment, numeric[-1] if numeric else "count"
    )
    return Survey(path, "surrogate", [*lines, weight, _raster_lines()[-1]])


def _inventory(path: Path, table: Table, lines: list[CaseLine], placed: bool = False) -> Survey:
    amounts = (
        [table.header("amount")] if "amount" in table else list(pollutant_columns(table, _BLANK))
    )
    if not amounts:
        comment = tr(
            "NEEDED: no header is a known pollutant; they are {cells}", cells=listing(table.cells)
        )
        lines.append(CaseLine("pollutants", None, comment, {table.cells.columns[-1]: "NOX"}))
    elif "amount" in table and "pollutant" not in table and not _is_activity(table):
        lines.append(CaseLine("pollutant", None, tr("NEEDED: the table does not say"), "NOX"))
    if "unit" not in table and not (amounts and all(stated_unit(table, h) for h in amounts)):
        said = unit_in_notes(table.remarks)
        how = (
            tr("read from the file's titles and notes")
            if said
            else tr("a guess; the file does not say")
        )
        lines.append(CaseLine("unit", said or "t/yr", tr("CHECK: {how}", how=how)))
    categories = [name for name in table.text_or("category", "").unique() if name]
    if "category" not in table:
        label = table.options.sheet or path.stem
        categories = ["Fuentes naturales" if re.search("naturales|biogen", fold(label)) else label]
        lines.append(CaseLine("category", categories[0], tr("CHECK: the table has no such column")))
    placed |= bool(set(COORDINATE_FIELDS) & set(table.fields))
    named = [
        name for name in ("region", "municipality", "municipality_name", "state") if name in table
    ]
    if not placed and not named and "country" not in table:
        lines.append(
            CaseLine(
                "region", None, tr("NEEDED: the table names no place"), shipped_countries()[0].code
            )
        )
    if "easting" in table and not {"zone", "crs"} & set(table.fields):
        lines.append(
            CaseLine("zone", None, tr("NEEDED for UTM; for another system use crs"), "14N")
        )
    key, has_regions = "activity" if _is_activity(table) else "file", bool(named) or not placed
    return Survey(path, "inventory", lines, _country(table), categories, has_regions, key)


def _is_activity(table: Table) -> bool:
    """Tell a table of fuel, people or distance from one of emissions, which are all masses."""
    if "amount" not in table or "pollutant" in table:
        return False
    try:
        for unit in filter(None, table.text_or("unit", table.unit("amount")).unique()):
            units.tonnes_per_year(unit, "metric")
    except InputError:
        return True
    return any(recognise(header, fields("fuel")) for header in table.cells)


def _country(table: Table) -> str | None:
    if by_header := country_of_keys(table):
        return by_header
    region = table.text_or("region")
    codes, states = region.mask(region == "", table.text_or("municipality")), table.text_or("state")
    words = table.cells.drop(columns=table.fields.get("category", []))
    names = [
        table.text(h) for h in words if re.search("(?i)mun|mpio|estado|entidad|dep|state|region", h)
    ]
    return country_of(codes, pd.concat([codes.iloc[:0], *names]), states.where(region == "", ""))
