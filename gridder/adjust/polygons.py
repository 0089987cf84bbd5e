"""Dividing sources into their parts inside and outside the polygons of rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.space.placement import Placement
from gridder.allocate.stages import Placed
from gridder.errors import InputError
from gridder.geometry import coverage
from gridder.geometry.coverage import Shares
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates, has_geometry
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers, Shapes, ratio, sum_by
from gridder.readers.geodata import read_layer
from gridder.settings.table_options import TableOptions

_SLIVER = 1e-6  # coverage is measured in float32

# Areas that do not overlap, by the rules that cover each. The land outside them all comes last.
Zones = dict[frozenset[str], shapely.Geometry]


class _Division(NamedTuple):
    """Some rows, the share of each in each zone, and the place of that part among ``places``."""

    rows: Integers
    share: Floats
    place: Integers
    places: Shares


def split_at_outlines(
    allocation: Placed, layers: Mapping[str, Path | pd.DataFrame], findings: Findings
) -> Placed:
    """Return the same emissions, with a flag for each layer that tells the rows inside it.

    A point is inside or not, and a line or an outline is cut. Anything else is divided by the
    share of each cell that is inside.
    """
    sources, placement = allocation.sources, allocation.placement
    zones = _zones({flag: _outline(d, allocation.grid, findings) for flag, d in layers.items()})
    shapes, places = np.array(list(zones.values())), [placement.shares]
    share = np.zeros((len(sources), len(zones) + 1))
    place = np.zeros(share.shape, np.int64)
    for divide in (_points, _own_shapes, _by_cell):
        part = divide(allocation, shapes)
        share[part.rows] = part.share
        place[part.rows] = part.place + sum(len(earlier.off_grid) for earlier in places)
        places.append(part.places)
    share[~share.any(axis=1), -1] = 1.0
    share /= share.sum(axis=1, keepdims=True)
    row, zone = np.nonzero(share)
    is_divided = np.count_nonzero(share, axis=1)[row] > 1
    rows = sources.iloc[row].reset_index(drop=True)
    rows = rows.assign(
        tonnes=rows["tonnes"] * share[row, zone],
        share=column(rows, "share").fillna(1.0) * share[row, zone],
        **{flag: np.array([*(flag in flags for flags in zones), False])[zone] for flag in layers},
    )
    placed = np.where(is_divided, place[row, zone], placement.place[row])
    return replace(allocation, sources=rows, placement=Placement(Shares.stack(places), placed))


def _outline(data: Path | pd.DataFrame, grid: Grid, findings: Findings) -> shapely.Geometry:
    layer = read_layer(data, {}, TableOptions(), findings)
    if not len(layer.shapes) or (shapely.get_dimensions(layer.shapes) != 2).any():
        raise InputError(
            tr("The layer is not one of polygons."), tr("Give an outline."), file=layer.table.file
        )
    return shapely.union_all(shapely.make_valid(grid.project_shapes(layer.shapes, layer.crs)))


def _zones(outlines: Mapping[str, shapely.Geometry]) -> Zones:
    zones: Zones = {}
    for flag, outline in outlines.items():
        pieces = {frozenset([flag]): outline.difference(shapely.union_all(list(zones.values())))}
        for flags, zone in zones.items():
            pieces |= {flags | {flag}: zone.intersection(outline), flags: zone.difference(outline)}
        areas = coverage.only_dimension(np.array(list(pieces.values())), 2)
        zones = {flags: one for flags, one in zip(pieces, areas, strict=True) if shapely.area(one)}
    return zones


def _points(allocation: Placed, zones: Shapes) -> _Division:
    sources, grid = allocation.sources, allocation.grid
    rows = np.flatnonzero(has_coordinates(sources))
    x, y = grid.project(*sources[["longitude", "latitude"]].to_numpy()[rows].T)
    inside = [*(shapely.intersects_xy(zone, x, y) for zone in zones), np.ones(len(rows), bool)]
    share = np.eye(len(inside))[np.argmax(inside, axis=0)]
    no_places = Shares(sparse.csr_array((0, grid.size)), np.zeros(0))
    return _Division(rows, share, np.zeros(share.shape, np.int64), no_places)


def _own_shapes(allocation: Placed, zones: Shapes) -> _Division:
    sources, grid = allocation.sources, allocation.grid
    rows = np.flatnonzero(has_geometry(sources))
    which, wkb = pd.factorize(sources["geometry"].iloc[rows])
    shapes = grid.project_shapes(shapely.from_wkb(np.asarray(wkb, object)), LONLAT)
    near = np.unique(shapely.STRtree(shapes).query(zones, "intersects")[1])
    pieces = np.concatenate(list(_cut(shapely.make_valid(shapes[near]), zones)))
    place = np.zeros((len(shapes), len(zones) + 1), np.int64)
    place[near] = np.arange(len(pieces)).reshape(len(zones) + 1, -1).T
    size = np.zeros(place.shape)
    size[near] = coverage.size_of(pieces, grid.crs.is_geographic)[place[near]]
    share = ratio(size, size.sum(axis=1, keepdims=True))
    return _Division(
        rows, (share * (share > _SLIVER))[which], place[which], coverage.cover(pieces, grid)
    )


def _cut(shapes: Shapes, zones: Shapes) -> Iterator[Shapes]:
    """Yield the part of each shape in each zone, and then the rest. A border counts once."""
    dimension = shapely.get_dimensions(shapes)
    doubling = np.flatnonzero((dimension == 1) & ~shapely.is_simple(shapes))

    def overlay(operation: Callable[..., Shapes], zone: shapely.Geometry) -> Shapes:
        pieces = coverage.only_dimension(operation(shapes, zone), dimension)
        # An overlay would count once the stretch that a route runs twice.
        for line in doubling:
            parts = shapely.get_parts(operation(_segments(shapes[line]), zone))
            pieces[line] = shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))
        return pieces

    for zone in zones:
        yield overlay(shapely.intersection, zone)
        shapes = overlay(shapely.difference, zone)
    yield shapes


def _segments(line: shapely.Geometry) -> Shapes:
    points, part = shapely.get_coordinates(shapely.get_parts(line), return_index=True)
    return shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[part[:-1] == part[1:]])


def _by_cell(allocation: Placed, zones: Shapes) -> _Division:
    sources, grid, whole = allocation.sources, allocation.grid, allocation.placement.shares
    rows = np.flatnonzero(~has_coordinates(sources) & ~has_geometry(sources))
    zone, cell, fraction = coverage.cell_fractions(zones, grid)
    covered = sum_by(zone * grid.size + cell, fraction, len(zones) * grid.size)
    covered = covered.reshape(len(zones), grid.size)
    covered = np.vstack([covered, 1 - covered.sum(axis=0)])
    covered *= covered > _SLIVER
    covered /= covered.sum(axis=0)
    parts = [
        Shares(
            sparse.csr_array(whole.cells @ sparse.diags_array(by_cell)),
            whole.off_grid * (number == len(zones)),
        )
        for number, by_cell in enumerate(covered)
    ]
    own = allocation.placement.place[rows]
    return _Division(
        rows,
        np.column_stack([part.totals[own] for part in parts]),
        own[:, None] + len(whole.off_grid) * np.arange(len(parts)),
        Shares.stack([part.normalised() for part in parts]),
    )
