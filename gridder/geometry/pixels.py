"""A raster's pixels, and the share of each that lies in each cell or polygon.

No pixel becomes a polygon. The edges of the cells are cut where they cross the pixels, and the
areas under them are added up, which takes arrays alone and keeps double precision.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from scipy import sparse

from gridder.errors import InputError
from gridder.geometry.coverage import split_at_whole_numbers
from gridder.geometry.grid import Grid
from gridder.geometry.projection import EARTH_RADIUS, LONLAT, reproject, transform
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers, Shapes, enumerate_repeats

# A cell's side is a curve among the pixels. Up to this length, in metres, a parabola stands for it.
_ARC = 10_000.0
# Over this length, and an eighth of a cell, a polygon's side is as good as straight.
_CHORD = 500.0
_CELLS_AT_ONCE = 100_000
_NOTHING = 1e-11  # of a pixel: what is left when areas cancel


@dataclass(frozen=True, eq=False)
class Pixels:
    """Rectangles between rising edges, numbered ``row * columns + column`` from the south-west."""

    x: Floats
    y: Floats
    crs: CRS = LONLAT

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y) - 1, len(self.x) - 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @cached_property
    def key(self) -> tuple[bytes, bytes, str]:
        """What is equal for the pixels of files that can share their weights."""
        return self.x.tobytes(), self.y.tobytes(), self.crs.srs

    def sides(self) -> tuple[Floats, Floats]:
        """Return metres by row and by column, whose products are the pixels' areas."""
        if not self.crs.is_geographic:
            metres = self.crs.axis_info[0].unit_conversion_factor
            return np.diff(self.y) * metres, np.diff(self.x) * metres
        heights = np.diff(np.sin(np.radians(self.y.clip(-90, 90))))
        return EARTH_RADIUS * heights, EARTH_RADIUS * np.radians(np.diff(self.x))

    def on_plane(self, pixel: Integers, grid: Grid) -> Shapes:
        """Return the outlines of some pixels in a grid's plane."""
        row, column = np.divmod(pixel, self.shape[1])
        boxes = shapely.box(self.x[column], self.y[row], self.x[column + 1], self.y[row + 1])
        boxes = shapely.segmentize(boxes, 0.026 if self.crs.is_geographic else 3000)
        return reproject(boxes, self.crs, grid.crs)

    def outline(self, grid: Grid) -> shapely.Geometry:
        """Return the outline of them all in a grid's plane."""
        whole = replace(self, x=self.x[[0, -1]], y=self.y[[0, -1]])
        return shapely.make_valid(whole.on_plane(np.zeros(1, int), grid)[0])

    def window(self, area: Shapes, grid: Grid) -> tuple[Integers, Integers, Pixels]:
        """Return the rows and columns that reach some shapes of the grid's plane, and their pixels.

        Longitudes are counted round the grid's middle, wherever the raster starts them.
        """
        if self.crs.is_geographic and _holds_a_pole(grid):
            raise InputError(tr("Pixels in degrees cannot be put on a grid that holds a pole."))
        outline = shapely.get_coordinates(shapely.segmentize(area, min(grid.dx, grid.dy)))
        x, y = transform(outline[:, 0], outline[:, 1], grid.crs, self.crs)
        left, right = self.x[:-1], self.x[1:]
        if self.crs.is_geographic:
            middle = grid.middle[0]
            x = x if grid.crs.is_geographic else x - _turns(x, middle)
            turns = _turns((left + right) / 2, middle)
            left, right = left - turns, right - turns
        (west, east), (south, north) = _reach(x), _reach(y)
        columns = np.flatnonzero((right > west) & (left < east))
        columns = columns[np.argsort(left[columns])]
        rows = np.flatnonzero((self.y[1:] > south) & (self.y[:-1] < north))
        if not len(rows) or not len(columns):
            return rows[:0], columns[:0], replace(self, x=self.x[:1], y=self.y[:1])
        edges = np.append(left[columns], right[columns[-1]]), self.y[rows[0] : rows[-1] + 2]
        return rows, columns, Pixels(*edges, self.crs)

    def in_cells(self, grid: Grid) -> sparse.csr_array:
        """Return the share of each pixel's area in each cell, as cells by pixels."""
        step = max(1, _CELLS_AT_ONCE // grid.columns)
        bands = (
            replace(grid, south=grid.south + row * grid.dy, rows=min(step, grid.rows - row))
            for row in range(0, grid.rows, step)
        )
        parts = [self._enclosed(self._cell_edges(band), band.size) for band in bands]
        return sparse.vstack(parts, format="csr")

    def in_polygons(self, polygons: Shapes, grid: Grid) -> sparse.csr_array:
        """Return the share of each pixel in each of some polygons of the grid's plane."""
        short = shapely.segmentize(polygons, min(_CHORD / _metres(grid), grid.dx / 8))
        parts, polygon = shapely.get_parts(shapely.orient_polygons(short), return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        vertices, ring = shapely.get_coordinates(rings, return_index=True)
        points = self._position(vertices[:, 0], vertices[:, 1], grid)
        joined = ring[1:] == ring[:-1]
        inside = polygon[part[ring[1:][joined]]]
        nothing, straight = np.full(len(inside), -1), np.zeros(len(inside))
        edges = _Edges(points[:-1][joined], points[1:][joined], straight, inside, nothing)
        return self._enclosed(edges, len(polygons))

    def _position(self, x: Floats, y: Floats, grid: Grid) -> Floats:
        """Return the column and the row, with their fractions, of points in the grid's plane."""
        x, y = transform(x, y, grid.crs, self.crs)
        if self.crs.is_geographic and not grid.crs.is_geographic:
            x = x - _turns(x, (self.x[0] + self.x[-1]) / 2)
        return np.stack([_counted(x, self.x), _counted(y, self.y)], axis=-1)

    def _cell_edges(self, grid: Grid) -> _Edges:
        """Return each side of each cell once, running east or north."""
        arcs = int(np.ceil(max(grid.dx, grid.dy) * _metres(grid) / _ARC))
        x = grid.west + grid.dx * np.arange(2 * arcs * grid.columns + 1) / (2 * arcs)
        y = grid.south + grid.dy * np.arange(2 * arcs * grid.rows + 1) / (2 * arcs)
        cell = np.pad(np.arange(grid.size).reshape(grid.shape), 1, constant_values=-1)
        eastward = np.meshgrid(x, y[:: 2 * arcs]), cell[1:, 1:-1], cell[:-1, 1:-1]
        northward = np.meshgrid(y, x[:: 2 * arcs])[::-1], cell[1:-1, :-1].T, cell[1:-1, 1:].T
        parts = []
        for lines, left, right in (eastward, northward):
            points = self._position(lines[0], lines[1], grid)
            start, middle, end = (points[:, at].reshape(-1, 2) for at in np.s_[:-1:2, 1::2, 2::2])
            out, along = (middle - start).T, (end - start).T
            # Archimedes: a parabola's segment is four thirds of the triangle inside it.
            bulge = 2 / 3 * (out[0] * along[1] - out[1] * along[0])
            parts.append(
                (start, end, bulge, *(side.repeat(arcs, 1).ravel() for side in (left, right)))
            )
        return _Edges(*map(np.concatenate, zip(*parts, strict=True)))

    def _enclosed(self, edges: _Edges, count: int) -> sparse.csr_array:
        """Return the share of each pixel that the edges enclose, for each of ``count`` shapes."""
        rows, columns = self.shape
        edge, begin, finish = _cut(edges, columns, rows)
        along = (edges.end - edges.start)[edge]
        middle = edges.start[edge] + along * ((begin + finish) / 2)[:, None]
        column, row = np.floor(middle).astype(np.int64).T
        width, rise = (along * (finish - begin)[:, None]).T
        row = row.clip(-1, rows)
        under = self._height(middle[:, 1], rise, row.clip(0, rows - 1))
        bulge = edges.bulge[edge] * (finish**2 * (3 - 2 * finish) - begin**2 * (3 - 2 * begin))
        shares = sparse.csr_array((count, self.size))
        within = (column >= 0) & (column < columns) & (row >= 0)
        lowest = np.full(count + 1, rows)
        for side in (edges.left, edges.right):
            np.minimum.at(lowest, side[edge], row.clip(min=0))
        for sign, side in ((1, edges.left), (-1, edges.right)):
            used = np.flatnonzero(within & (side[edge] >= 0))
            # An edge counts for its own pixel, and for the whole of those below it in the shape.
            piece, below = enumerate_repeats(row[used] - lowest[side[edge[used]]] + 1)
            piece = used[piece]
            area = np.where(below > 0, -width[piece], (bulge - width * under)[piece])
            pixel = (row[piece] - below) * columns + column[piece]
            real = pixel < self.size
            entries = side[edge[piece[real]]], pixel[real]
            shares += sparse.csr_array((sign * area[real], entries), shares.shape)
        shares.data[shares.data < _NOTHING] = 0.0
        shares.eliminate_zeros()
        return shares

    def _height(self, middle: Floats, rise: Floats, row: Integers) -> Floats:
        """Return the share of a pixel's area that lies under each piece of an edge, on average."""
        if not self.crs.is_geographic:
            return middle - row
        edges = np.radians(self.y)
        step, sines = np.diff(edges)[row], np.sin(edges)
        mean = np.sin(edges[row] + (middle - row) * step) * np.sinc(rise * step / (2 * np.pi))
        return (mean - sines[row]) / np.diff(sines)[row]


class _Edges(NamedTuple):
    """Edges among the pixels, and the shape on each side of each, or -1.

    ``bulge`` is the area by which an edge bows out to the right of its chord.
    """

    start: Floats
    end: Floats
    bulge: Floats
    left: Integers
    right: Integers


def _cut(edges: _Edges, columns: int, rows: int) -> tuple[Integers, Floats, Floats]:
    """Cut edges into pieces of one pixel; return each one's edge, and its ends along that."""
    edge, begin, finish = split_at_whole_numbers(edges.start[:, 0], edges.end[:, 0], columns)
    south, rise = edges.start[edge, 1], (edges.end - edges.start)[edge, 1]
    piece, first, last = split_at_whole_numbers(south + rise * begin, south + rise * finish, rows)
    begin, length = begin[piece], (finish - begin)[piece]
    return edge[piece], begin + first * length, begin + last * length


def _counted(values: Floats, edges: Floats) -> Floats:
    """Return how many pixels from the first edge each value lies, inside the raster or not."""
    at = (np.searchsorted(edges, values) - 1).clip(0, len(edges) - 2)
    return at + (values - edges[at]) / np.diff(edges)[at]


def _turns(longitude: Floats, middle: float) -> Floats:
    return 360 * np.floor((longitude - middle + 180) / 360)


def _reach(values: Floats) -> tuple[float, float]:
    """Return the range of an outline's vertices, with room for its bows between them."""
    margin = 1e-3 * np.ptp(values)
    return values.min() - margin, values.max() + margin


def _metres(grid: Grid) -> float:
    """Return the most metres in a unit of the grid's plane."""
    return float(np.radians(EARTH_RADIUS)) if grid.crs.is_geographic else 1.0


def _holds_a_pole(grid: Grid) -> bool:
    poles = grid.cell_at(*grid.project([0.0, 0.0], [-90.0, 90.0]))
    return not grid.crs.is_geographic and bool((poles >= 0).any())
