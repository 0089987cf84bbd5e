"""Grids fitted round the sources."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from gridder.errors import InputError
from gridder.geometry.grid import Frame, Grid
from gridder.geometry.projection import LONLAT, Kind, Projection, read_crs, reproject
from gridder.language.messages import tr
from gridder.quantities.arrays import Shapes
from gridder.settings.space import GridSettings

# Nearer the equator Lambert's cone is almost flat, and Mercator's scale is within 4 % of true.
_MERCATOR_WITHIN = 15


def fit_grid(settings: GridSettings, shapes: Shapes, formats: Collection[str] = ()) -> Grid:
    """Return the smallest grid of whole cells that holds shapes given in degrees, and a margin.

    Unless the case says otherwise, it is in the UTM zone of their middle: always the northern
    one, which the models take south of the equator too.
    """
    cell = settings.cell or []
    shapes = shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        raise InputError(
            tr("There is nothing to fit a grid to."), tr("Give the grid's position in full.")
        )
    west, south, east, north = shapely.total_bounds(shapes)
    projection = _for_wrf(west, south, east, north) if settings.projection == "wrf" else None
    zone = read_crs(32601 + int((west + east) / 2 + 180) // 6 % 60)
    crs = settings.crs or (projection.crs if projection else zone)
    bounds = shapely.total_bounds(reproject(shapes, LONLAT, crs))
    if not np.isfinite(bounds).all() or (not settings.crs and east - west > 60):
        message = tr(
            "The sources, from longitude {west:g} to {east:g}, do not fit one UTM zone.",
            west=west,
            east=east,
        )
        remedy = tr(
            "Correct the points that the warnings name, or set repair_coordinates = true in their "
            "entry. If they are right, give the grid's crs."
        )
        raise InputError(message, remedy)
    # CAMx emits nothing in its outer ring, where the outermost sources would always be.
    only_camx = {"cmaq", "camx", "wrfchem"}.intersection(formats) == {"camx"}
    margin = int(only_camx) if settings.margin is None else settings.margin
    dx, dy = cell[0], cell[-1]
    column, row = math.floor(bounds[0] / dx) - margin, math.floor(bounds[1] / dy) - margin
    columns = math.floor(bounds[2] / dx) + margin - column + 1
    rows = math.floor(bounds[3] / dy) + margin - row + 1
    name = settings.name or "GRID"
    grid = Grid(column * dx, row * dy, dx, dy, columns, rows, crs, name, projection)
    return _from_its_middle(grid) if projection and projection.kind is Kind.MERCATOR else grid


def _for_wrf(west: float, south: float, east: float, north: float) -> Projection:
    """Return a projection that WRF, MCIP and WRFCAMx all describe in the same way."""
    longitude, latitude = round(float(west + east) / 2, 1), round(float(south + north) / 2, 1)
    if abs(latitude) < _MERCATOR_WITHIN:
        return Projection.mercator(0.0, longitude)  # the only true latitude that MCIP writes
    reach = float(np.clip((north - south) / 3, 1, 10))
    first, second = (round(min(max(latitude + r, -85), 85), 1) for r in (-reach, reach))
    return Projection.lambert(first, second, longitude, latitude)


def _from_its_middle(grid: Grid) -> Grid:
    """Add how WRFCAMx will describe the grid, given a WRF domain that is centred on it."""
    origin = replace(grid.for_models()[1], ycent=round(grid.middle[1], 6))
    return replace(grid, frame=Frame("camx", origin, grid.west, -grid.rows * grid.dy / 2))
