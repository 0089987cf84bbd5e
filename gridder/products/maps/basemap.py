"""The ground of a map: its frame, and the outlines in it at the detail that print can show."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Geod

from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT, reproject, transform
from gridder.geometry.regions import Regions
from gridder.quantities.arrays import Floats, Shapes

Bounds = tuple[float, float, float, float]

_DETAIL = 1 / 2000  # of the frame's longer side: under a pixel at print size
_MARGIN = 0.04


@dataclass(frozen=True)
class Basemap:
    """Outlines in the plane of a map.

    Attributes
    ----------
    shapes, km2
        The outline and the area of each region that the map is about.
    neighbours, states
        The other regions in the frame, and the outline of each state that reaches into it.
    """

    crs: CRS
    bounds: Bounds
    shapes: Shapes
    km2: Floats
    neighbours: Shapes
    states: Shapes

    @classmethod
    def around(cls, regions: Regions, codes: pd.Index) -> Basemap:
        """Frame some regions, in an equal-area projection that is centred on them."""
        chosen = regions.codes.get_indexer(codes)
        west, south, east, north = shapely.total_bounds(regions.lonlat_shapes[chosen])
        centre = f"+lon_0={(west + east) / 2} +lat_0={(south + north) / 2}"
        crs = CRS(f"+proj=laea {centre} +datum=WGS84")
        shapes = reproject(regions.lonlat_shapes, LONLAT, crs)
        bounds = _frame(shapes[chosen])
        near = _reaching(shapes, bounds)
        states = _state_outlines(shapes[near], regions.table["state"][near])
        near[chosen] = False
        own, others, states = (_thinned(s, bounds) for s in (shapes[chosen], shapes[near], states))
        return cls(crs, bounds, own, shapely.area(shapes[chosen]) / 1e6, others, states)

    @classmethod
    def under(cls, regions: Regions, grid: Grid) -> Basemap:
        """Frame a grid, in its own projection."""
        shapes = grid.project_shapes(regions.shapes, regions.crs)
        near = _reaching(shapes, grid.bounds)
        states = _state_outlines(shapes[near], regions.table["state"][near])
        others, states = (_thinned(s, grid.bounds) for s in (shapes[near], states))
        return cls(grid.crs, grid.bounds, shapes[:0], np.empty(0), others, states)

    @property
    def size_km(self) -> tuple[float, float]:
        """The frame's width and height, at the scale of its centre."""
        west, south, east, north = self.bounds
        x = west + (east - west) * np.array([0.5, 0.501, 0.5])
        y = south + (north - south) * np.array([0.5, 0.5, 0.501])
        lon, lat = transform(x, y, self.crs, LONLAT)
        # The metres in a thousandth of a side are the kilometres in all of it.
        across, up = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
        return float(across), float(up)

    @property
    def scale_bar(self) -> tuple[float, float]:
        """A round number of kilometres, and the fraction of the frame's width that it spans."""
        width = self.size_km[0]
        lengths = np.array([0.5, 1, 2, 5]) * 10 ** np.floor(np.log10(width / 4))
        km = float(lengths[lengths <= width / 4][-1])
        return km, km / width


def _frame(shapes: Shapes) -> Bounds:
    """Return bounds with a margin, widened so that a long thin area does not make a strip."""
    west, south, east, north = shapely.total_bounds(shapes)
    width, height = east - west, north - south
    margin = _MARGIN * max(width, height)
    dx = margin + max(0.8 * height - width, 0) / 2
    dy = margin + max(0.6 * width - height, 0) / 2
    return west - dx, south - dy, east + dx, north + dy


def _reaching(shapes: Shapes, bounds: Bounds) -> Shapes:
    boxes = shapely.bounds(shapes)
    overlap = (
        (boxes[:, :2] <= bounds[2:]) & (boxes[:, 2:] >= bounds[:2]) & np.isfinite(boxes[:, 2:])
    )
    return np.asarray(overlap.all(axis=1))


def _state_outlines(shapes: Shapes, state: pd.Series) -> Shapes:
    return np.array([_union(shapes[state == code]) for code in state.unique() if code], object)


def _union(shapes: Shapes) -> shapely.Geometry:
    # Many times quicker than a general union, but only for outlines that share their vertices.
    with suppress(shapely.errors.GEOSException):
        if (joined := shapely.coverage_union_all(shapes)).is_valid:
            return joined
    return shapely.union_all(shapely.make_valid(shapes))


def _thinned(shapes: Shapes, bounds: Bounds) -> Shapes:
    tolerance = _DETAIL * max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    thin = shapely.simplify(shapes, tolerance, preserve_topology=False)
    return np.where(shapely.is_empty(thin), shapes, thin)


def rings_of(shapes: Shapes) -> tuple[Floats, Shapes, Shapes]:
    """Return every vertex of some polygons, whether it starts a ring, and its shape's position.

    Holes wind against their shells, so that they stay empty under either rule of filling.
    """
    parts, shape = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    return vertices, np.diff(ring, prepend=-1) != 0, shape[part[ring]]
