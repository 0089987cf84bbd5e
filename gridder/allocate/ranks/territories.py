"""Where each inventory speaks for its sectors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gridder.allocate.scope import Scope
from gridder.errors import InputError
from gridder.geometry import coverage
from gridder.geometry.grid import Grid
from gridder.geometry.pixels import Pixels
from gridder.geometry.reach import regions_on
from gridder.geometry.regions import Regions
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates, has_field, has_geometry
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, sum_by
from gridder.readers.geodata import read_layer
from gridder.readers.places import RegionFinder
from gridder.settings.table_options import TableOptions


@dataclass(frozen=True)
class Territory:
    """Some ``regions``, or an ``outline`` in the grid's plane, or ``everywhere``."""

    regions: frozenset[str] = frozenset()
    outline: shapely.Geometry | None = None
    everywhere: bool = False

    @classmethod
    def inside(cls, outline: shapely.Geometry, grid: Grid) -> Territory:
        """Return the territory of an outline. One that holds the grid is everywhere."""
        rest = shapely.box(*grid.bounds).difference(outline)
        return (
            cls(everywhere=True) if rest.area < 1e-6 * grid.dx * grid.dy else cls(outline=outline)
        )

    def __bool__(self) -> bool:
        return bool(self.regions) or self.outline is not None or self.everywhere

    def shape(self, regions: Regions, grid: Grid) -> shapely.Geometry:
        """Return its polygon in the grid's plane, as far as it bears on the grid."""
        if self.everywhere:
            return shapely.box(*grid.bounds)
        if self.outline is not None:
            return self.outline
        held, shapes = regions_on(grid, regions)
        return shapely.union_all(shapes[regions.codes[held].isin(self.regions)])

    def cells(self, regions: Regions, grid: Grid) -> Floats:
        """Return the share of each cell that it covers."""
        if self.everywhere:
            return np.ones(grid.size)
        own = regions.shapes[regions.codes.isin(self.regions)]
        shapes = np.append(grid.project_shapes(own, regions.crs), self.outline or [])
        shapes = shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]
        _, cell, fraction = coverage.cell_fractions(shapely.make_valid(shapes), grid)
        return np.minimum(sum_by(cell, fraction, grid.size), 1.0)


def given_territory(name: str, scope: Scope) -> Territory | None:
    """Return the territory that the case sets for an inventory, if it does."""
    entries = (entry for entry in scope.case.inventory if entry.name == name)
    given = next((entry.territory for entry in entries if entry.territory is not None), None)
    if given is None:
        return None
    if isinstance(given, list):
        finder, origin = RegionFinder(scope.regions), tr("The territory of {name}", name=name)
        codes = filter(None, [finder.require(one, origin, scope.findings) for one in given])
        return Territory(frozenset(m for code in codes for m in scope.regions.members(code)))
    layer = read_layer(given, {}, TableOptions(), scope.findings)
    if not len(layer.shapes) or (shapely.get_dimensions(layer.shapes) != 2).any():
        message = tr("The layer is not one of polygons.")
        raise InputError(message, tr("Give an outline."), file=layer.table.file)
    # A border along a parallel is a curve on the grid.
    shapes = shapely.segmentize(layer.shapes, 0.01 if layer.crs.is_geographic else 1000)
    shapes = shapely.make_valid(scope.grid.project_shapes(shapes, layer.crs))
    return Territory.inside(shapely.union_all(coverage.only_dimension(shapes, 2)), scope.grid)


def territory_of(rows: pd.DataFrame, scope: Scope) -> Territory:
    """Return what some rows cover: the extent of their rasters, or else their regions."""
    grid, patterns = scope.grid, column(rows, "pattern").dropna()
    supports = {pattern.support.key: pattern.support for pattern in patterns}.values()
    if has_field(rows).any() or not all(isinstance(one, Pixels) for one in supports):
        return Territory(everywhere=True)
    if supports:
        outlines = [one.outline(grid) for one in supports if one.size]
        return Territory.inside(shapely.union_all(outlines), grid) if outlines else Territory()
    return Territory(regions_of(rows, scope.regions))


def regions_of(rows: pd.DataFrame, regions: Regions) -> frozenset[str]:
    """Return the regions that rows name, or that their points and shapes lie in."""
    named = column(rows, "reported_region").replace("", None).fillna(rows["region"]).unique()
    codes = {member for code in filter(None, named) for member in regions.members(code)}
    loose = rows[rows["region"] == ""]
    if len(loose) and len(regions):
        points = shapely.points(loose.loc[has_coordinates(loose), ["longitude", "latitude"]])
        shapes = shapely.from_wkb(loose["geometry"][has_geometry(loose)].unique())
        tree = shapely.STRtree(np.append(points, shapes))
        codes |= set(regions.codes[tree.query(regions.lonlat_shapes, "intersects")[0]])
    return frozenset(codes)
