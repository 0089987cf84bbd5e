"""What the GIS files show, from a run or from a model's emission file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridder.allocate.stages import Placed
from gridder.errors import InputError
from gridder.geometry.coverage import size_of
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT
from gridder.inventory.rows import STACK_PARAMETERS, has_coordinates
from gridder.language.messages import tr
from gridder.models.cf import variable_names
from gridder.models.inspection import Contents
from gridder.models.inspection.inspected import AMOUNT_UNITS
from gridder.products.phrases import Words
from gridder.quantities.arrays import Floats, distinct_rows

PER_KM2, PER_PERSON = "_per_km2", "_kg_per_person"


@dataclass(frozen=True)
class Layers:
    """Amounts by cell (``fields``), point and region, under the names that ``units`` has."""

    title: str
    words: Words
    grid: Grid
    units: Mapping[str, str]
    fields: Mapping[str, Floats]
    points: gpd.GeoDataFrame | None = None
    regions: gpd.GeoDataFrame | None = None
    signed: bool = False  # the amounts are differences

    def cells(self) -> gpd.GeoDataFrame | None:
        """Return the cells that emit anything. Rows and columns count from 1 in the south-west."""
        if not self.fields:
            return None
        cell = np.flatnonzero(np.any([field != 0 for field in self.fields.values()], axis=0))
        row, column = np.divmod(cell, self.grid.columns)
        amounts = {name: field.ravel()[cell] for name, field in self.fields.items()}
        outlines = shapely.box(*self.grid.cell_bounds(cell))
        return gpd.GeoDataFrame(
            {"row": row + 1, "column": column + 1} | amounts, geometry=outlines, crs=self.grid.crs
        )


def layers_of(allocation: Placed, title: str, language: str) -> Layers:
    """Return a run's tonnes a year."""
    names, words = variable_names(allocation.pollutants), Words(language)
    fields = {name: allocation.annual(pollutant).sum(axis=0) for pollutant, name in names.items()}
    sources = allocation.sources.assign(pollutant=allocation.sources["pollutant"].map(names))
    units = dict.fromkeys(fields, words("tonnes_a_year"))
    return Layers(
        title,
        words,
        allocation.grid,
        units,
        fields,
        _points(sources),
        _regions(sources, allocation),
    )


def _by_pollutant(sources: pd.DataFrame, key: object, names: pd.Series) -> pd.DataFrame:
    sums = sources["tonnes"].groupby([key, sources["pollutant"]]).sum().unstack()
    return sums.reindex(columns=names.unique()).fillna(0.0)


def _points(sources: pd.DataFrame) -> gpd.GeoDataFrame | None:
    rows = sources[has_coordinates(sources)]
    if rows.empty:
        return None
    columns = ["facility", "stack", "sector", "region", "longitude", "latitude", *STACK_PARAMETERS]
    point, first = distinct_rows(rows, columns)
    categories = rows["category"].groupby(point).unique().map(", ".join).rename("category")
    amounts = _by_pollutant(rows, pd.Series(point, rows.index), sources["pollutant"])
    table = rows[columns].iloc[first].reset_index(drop=True).join(categories).join(amounts)
    return gpd.GeoDataFrame(
        table, geometry=gpd.points_from_xy(table["longitude"], table["latitude"]), crs=LONLAT
    )


def _regions(sources: pd.DataFrame, allocation: Placed) -> gpd.GeoDataFrame | None:
    regions = allocation.regions
    rows = sources[sources["region"].isin(regions.codes)]
    if rows.empty:
        return None
    tonnes = _by_pollutant(rows, rows["region"], sources["pollutant"])
    shapes = regions.lonlat_shapes[regions.codes.get_indexer(tonnes.index)]
    table = regions.table.loc[tonnes.index].assign(area_km2=size_of(shapes, spherical=True) / 1e6)
    parts = [
        table.dropna(axis=1, how="all"),
        tonnes,
        tonnes.div(table["area_km2"].replace(0, np.nan), axis=0).add_suffix(PER_KM2),
    ]
    if table["population"].notna().any():
        parts.append(
            1000 * tonnes.div(table["population"].replace(0, np.nan), axis=0).add_suffix(PER_PERSON)
        )
    for sector, safe in variable_names(allocation.sectors).items():
        own = rows[rows["sector"] == sector]
        sums = _by_pollutant(own, own["region"], own["pollutant"]).reindex(
            tonnes.index, fill_value=0.0
        )
        parts.append(sums.add_suffix(f"_in_{safe.lower()}"))
    if (intervals := allocation.attachments.tables.get("uncertainty")) is not None:
        for end in ("low", "high"):
            bounds = intervals[intervals["region"] != ""].pivot(
                index="region", columns="pollutant", values=end
            )
            bounds = bounds.rename(columns=variable_names(allocation.pollutants)).reindex_like(
                tonnes
            )
            parts.append(bounds.fillna(0.0).add_suffix(f"_{end}"))
    joined = pd.concat(parts, axis=1).rename_axis("region").reset_index()
    return gpd.GeoDataFrame(joined, geometry=shapes, crs=LONLAT)


def layers_in(contents: Contents, language: str) -> Layers:
    """Return the moles or grams that a model's file holds over its whole period."""
    file, stacks = contents.path.name, contents.stacks
    if contents.grid is None:
        raise InputError(
            tr("The file does not say where its grid is."), tr("See `gridder inspect`."), file=file
        )
    if "point" in contents.kind and stacks is None:
        message = tr("A CMAQ point file has no positions of its own.")
        raise InputError(
            message, tr("Name it points_YYYYMMDD.nc, beside its stack_groups.nc."), file=file
        )
    emitting = {species: amounts for species, amounts in contents.amounts.items() if amounts.any()}
    if not emitting:
        raise InputError(
            tr("The file holds no emissions."), tr("See `gridder inspect`."), file=file
        )
    names = variable_names(emitting)
    units = {names[s]: f"{AMOUNT_UNITS[contents.phases[s]]}/{contents.hours:g} h" for s in emitting}
    amounts = {names[species]: values for species, values in emitting.items()}
    if stacks is None:
        return Layers(file, Words(language), contents.grid, units, amounts)
    table = stacks.assign(**{name: values.ravel() for name, values in amounts.items()})
    points = gpd.GeoDataFrame(
        table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=contents.grid.crs
    )
    return Layers(file, Words(language), contents.grid, units, {}, points.drop(columns=["x", "y"]))
