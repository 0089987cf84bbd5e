"""How far round a grid emissions matter: to its edge, or to that of the regions on it."""

from __future__ import annotations

import numpy as np
import shapely

from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.quantities.arrays import Integers, Shapes


def regions_on(grid: Grid, regions: Regions) -> tuple[Integers, Shapes]:
    """Return the positions of the regions that reach a grid, and their outlines in its plane."""
    shapes = grid.project_shapes(regions.shapes, regions.crs)
    held = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
    held = held[shapely.intersects(shapes[held], shapely.box(*grid.bounds))]
    return held, shapely.make_valid(shapes[held], method="structure", keep_collapsed=False)


def reach_of(grid: Grid, regions: Regions | None = None) -> Shapes:
    """Return a box in the grid's plane that holds the grid, and all of each region on it."""
    shapes = np.array([shapely.box(*grid.bounds)])
    if regions is not None:
        shapes = np.append(shapes, regions_on(grid, regions)[1])
    return np.array([shapely.box(*shapely.total_bounds(shapes))])
