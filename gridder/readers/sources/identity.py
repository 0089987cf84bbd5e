"""Who and where each row of a table is: what emission and activity tables have in common."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.country import Country
from gridder.geometry.projection import LONLAT, reproject
from gridder.inventory.rows import STACK_PARAMETERS
from gridder.language.messages import tr
from gridder.language.spelling import listing, squeeze
from gridder.quantities.arrays import distinct_rows
from gridder.readers.context import Context
from gridder.readers.geodata import (
    COORDINATE_FIELDS,
    has_shapes,
    read_coordinates,
    read_layer,
    utm_zones,
)
from gridder.readers.places import (
    REGION_FIELDS,
    check_positions,
    resolve_regions,
    shipped_countries,
)
from gridder.readers.sources.totals import labelled_totals, regional_totals
from gridder.readers.tables import (
    Table,
    Vocabulary,
    fields,
    known_headers,
    read_table,
    selected_rows,
)
from gridder.settings.entry import EntrySettings

SOURCE_FIELDS = (
    *REGION_FIELDS, "facility", "stack", "category", *COORDINATE_FIELDS, *STACK_PARAMETERS,
)  # fmt: skip
_STACK_UNITS = dict(zip(STACK_PARAMETERS, ("m", "m", "K", "m/s", "m3/s"), strict=True))


def read_sources(
    data: Path | pd.DataFrame, more: Vocabulary, settings: EntrySettings, findings: Findings
) -> tuple[Table, pd.DataFrame]:
    """Read a table or a layer; return it, and the identity and position of each of its rows.

    ``more`` is the vocabulary of the columns that the caller will read itself. Region columns
    are still as typed: pass the rows to ``place_sources`` once they have their tonnes.
    """
    vocabulary = {**fields(*SOURCE_FIELDS), **more}
    layer = read_layer(data, vocabulary, settings, findings) if has_shapes(data) else None
    table = layer.table if layer else read_table(data, vocabulary, settings, findings)
    if not layer and settings.region is None:
        table = with_bare_key(table)
    names = (*REGION_FIELDS, "facility", "stack", "category")
    sources = pd.DataFrame({name: table.codes(name) for name in names})
    sources = sources.assign(inventory=settings.name, file=table.file, row=table.index)
    sources["excluded"] = ~selected_rows(table)
    _refuse_several_years(table, sources[~sources["excluded"]])
    if layer and settings.use_geometry:
        shapes = reproject(layer.shapes, layer.crs, LONLAT)
        is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
        corners = np.where(is_point[:, None], shapely.bounds(shapes), np.nan)
        sources["longitude"], sources["latitude"] = corners[:, 0], corners[:, 1]
        sources["geometry"] = np.where(is_point, None, shapely.to_wkb(shapes))
    else:
        sources["longitude"], sources["latitude"] = read_coordinates(table)
        sources["geometry"] = None
        sources["in_utm"] = (utm_zones(table) != "") & ("easting" in table)
    if {"facility", "stack"} & set(table.fields) or sources["longitude"].notna().any():
        sources = sources.assign(**_stack_parameters(table))
    return table, sources


def _refuse_several_years(table: Table, sources: pd.DataFrame) -> None:
    for header in (h for h in table.cells if squeeze(h) in known_headers()["year"]):
        years = table.text(header)[sources.index]
        if header not in table.fields.values() and years.nunique() > 1:
            source = distinct_rows(sources, list(sources.columns.drop("row")))[0]
            if (years.groupby(source).nunique() > 1).any():
                message = tr(
                    "The table gives the same sources for {years}, which would be added up.",
                    years=listing(sorted(set(years))),
                )
                remedy = tr(
                    'Choose one, as in where = {{ "{header}" = "{years}" }}.',
                    header=header,
                    years=years.max(),
                )
                raise InputError(message, remedy, file=table.file)


def country_of_keys(table: Table, own: Country | None = None) -> str | None:
    """Return the country whose statistics office the header of the codes names, if any."""
    said = " ".join(
        squeeze(table.header(name)) for name in ("region", "municipality") if name in table
    )
    marked = (
        country.code
        for country in [*([own] if own else []), *shipped_countries()]
        if any(squeeze(mark) in said for mark in country.about.codes.header_marks)
    )
    return next(marked, None)


def with_bare_key(table: Table) -> Table:
    """Take a column called just "Clave" for the region, in a table that names no other place."""
    keys = [header for header in table.cells if squeeze(header) in ("clave", "codigo", "cve")]
    if (
        len(keys) != 1
        or keys[0] in table.fields.values()
        or {*REGION_FIELDS, *COORDINATE_FIELDS} & set(table.fields)
    ):
        return table
    message = tr(
        "{keys!r} was read as the region, since no other column gives a place.", keys=keys[0]
    )
    table.findings.note("bare-key", message, file=table.file)
    return replace(table, fields=table.fields | {"region": keys[0]})


def _stack_parameters(table: Table) -> dict[str, pd.Series]:
    for name, unit in _STACK_UNITS.items():
        if name not in table or table.unit(name) or name in table.options.columns:
            continue
        header = table.header(name)
        if squeeze(header) != squeeze(name):
            table.findings.add(
                "error" if name == "temperature_k" else "note",
                "unit-not-stated",
                tr("{header!r} states no unit.", header=header)
                if unit == "K"
                else tr(
                    "{header!r} states no unit and was read as {unit}.", header=header, unit=unit
                ),
                tr(
                    'State it, as in units = {{ "{header}" = "{value}" }}.',
                    header=header,
                    value="degC" if unit == "K" else unit,
                ),
                file=table.file,
            )
    return {name: table.quantity(name, unit) for name, unit in _STACK_UNITS.items()}


def place_sources(
    rows: pd.DataFrame, table: Table, settings: EntrySettings, context: Context
) -> pd.DataFrame:
    """Drop total rows, turn region names and codes into codes, and check coordinates.

    ``rows`` are those of ``read_sources``, repeated for each ``pollutant`` with its ``tonnes``.
    """
    findings, regions = context.findings, context.regions
    if regions.country and (theirs := country_of_keys(table, regions.country)) not in (
        None,
        regions.country.code,
    ):
        message = tr(
            "By their header the codes are of {theirs}, and the regions are of {country}.",
            theirs=theirs,
            country=regions.country,
        )
        raise InputError(message, tr("Change the country, or the header."), file=table.file)
    labels = [name for name in (*REGION_FIELDS, "facility", "stack", "category") if name in table]
    if labels and len(rows):
        placed = rows["longitude"].notna() | rows["geometry"].notna()
        labelled = rows.assign(place=placed.map({True: "own", False: ""}).astype("str"))
        rows = rows[~labelled_totals(labelled, [*labels, "place"], findings)]
    rows = rows.assign(category=rows["category"].replace("", settings.category or ""))
    if settings.region:
        rows = rows.assign(
            region=rows["region"].mask(
                (rows[list(REGION_FIELDS)] == "").all(axis=1), settings.region
            )
        )
    left_out, rows = rows[rows["excluded"]], rows[~rows["excluded"]]
    _require_category(rows, table)
    placed = rows["longitude"].notna() | rows["geometry"].notna()
    named = (rows[list(REGION_FIELDS)] != "").any(axis=1)
    findings.error(
        "no-place",
        tr("The row has neither a region nor coordinates."),
        tr(
            'Fill them in, name the column with columns = {{ region = "its header" }}, or give '
            'one for the whole table, as in region = "MX". The headers are: {columns}.',
            columns=listing(table.cells.columns),
        ),
        rows=rows[~placed & ~named],
    )
    # Without boundaries, a stack's region is only a label.
    labelled_only = (placed | context.codes_suffice) & (len(regions) == 0)
    codes = resolve_regions(rows[~labelled_only], regions, findings)
    rows = rows.assign(
        region=codes.reindex(rows.index).fillna(
            rows["region"].mask(rows["region"] == "", rows["municipality"])
        )
    )
    rows = rows[placed | (rows["region"] != "")]
    rows = rows[~regional_totals(rows, regions, findings)]
    rows = check_positions(rows, regions, context.grid, settings.repair_coordinates, findings)
    scaffolding = [*REGION_FIELDS[1:], "in_utm"]
    return pd.concat([rows, left_out]).drop(columns=scaffolding, errors="ignore")


def _require_category(rows: pd.DataFrame, table: Table) -> None:
    table.findings.error(
        "no-category",
        tr("The row has no category.")
        if "category" in table
        else tr("No column is recognised as the category."),
        tr(
            'Fill it in, name its column with columns = {{ category = "its header" }}, or give '
            'one for the whole table, as in category = "all".'
        ),
        rows=rows[rows["category"] == ""],
    )
