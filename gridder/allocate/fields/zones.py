"""The zones that borders cut a grid into, and the share of each pixel in each zone and cell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from gridder.allocate.ranks.territories import Territory
from gridder.geometry import coverage
from gridder.geometry.grid import Grid
from gridder.geometry.pixels import Pixels
from gridder.geometry.reach import regions_on
from gridder.geometry.regions import Regions
from gridder.inventory.patterns import Spots
from gridder.quantities.arrays import Floats, Integers, Shapes, ratio, sum_by

_ALL = 1 - 1e-6  # of a cell or a pixel; coverage is measured in float32


class Zone(NamedTuple):
    """Ground in one ``region``, if regions are told apart, and in the same ``territories``."""

    region: str = ""
    territories: frozenset[Territory] = frozenset()


class Pieces(NamedTuple):
    """For each piece of a pixel or spot: its ``share``, ``zone`` and ``cell``.

    The last zone is all the rest, and the cell after the grid's last is off the grid.
    """

    pixel: Integers
    share: Floats
    zone: Integers
    cell: Integers


@dataclass(frozen=True)
class Zones:
    """Zones that do not overlap, with their ``shapes``. The last has none, and is the rest."""

    zones: list[Zone]
    shapes: Shapes
    grid: Grid

    @classmethod
    def of(
        cls, territories: Sequence[Territory], regions: Regions, grid: Grid, by_region: bool
    ) -> Zones:
        parts: dict[Zone, list[shapely.Geometry]] = {}
        if by_region or any(territory.regions for territory in territories):
            held, shapes = regions_on(grid, regions)
            for code, shape in zip(regions.codes[held], shapes, strict=True):
                inside = frozenset(one for one in territories if code in one.regions)
                parts.setdefault(Zone(code if by_region else "", inside), []).append(shape)
        parts.pop(Zone(), None)
        zones = {zone: shapely.union_all(shapes) for zone, shapes in parts.items()}
        for territory in (one for one in territories if one.outline is not None):
            zones = _divided(zones, territory)
        return cls([*zones, Zone()], np.array(list(zones.values()), object), grid)

    def cut_pixels(self, pixels: Pixels) -> Pieces:
        """Cut pixels by the cells and the zones, by their true area."""
        grid, whole = self.grid, pixels.in_cells(self.grid)
        zone, cell, shapes = coverage.cut_by_cells(self.shapes, grid)
        fraction = shapely.area(shapes) / (grid.dx * grid.dy)
        order = np.argsort(fraction >= 1 - 1e-12, kind="stable")
        zone, cell, cut = zone[order], cell[order], np.count_nonzero(fraction < 1 - 1e-12)
        inside = sparse.vstack([pixels.in_polygons(shapes[order[:cut]], grid), whole[cell[cut:]]])
        inside = sparse.coo_array(inside)
        taken = sparse.csr_array((inside.data, (cell[inside.row], inside.col)), whole.shape)
        rest = (whole - taken).tocoo()
        is_left = (sum_by(cell, fraction[order], grid.size) < _ALL)[rest.row] & (rest.data > 0)
        pixel = np.append(inside.col, rest.col[is_left])
        share = np.append(inside.data, rest.data[is_left])
        on_grid = np.where(whole.sum(axis=0) > _ALL, 1.0, whole.sum(axis=0))
        return Pieces(
            pixel,
            share * ratio(on_grid, sum_by(pixel, share, pixels.size))[pixel],
            np.append(zone[inside.row], np.full(is_left.sum(), len(self.shapes))),
            np.append(cell[inside.row], rest.row[is_left]),
        )

    def place_spots(self, spots: Spots) -> Pieces:
        """Put each spot, whole, in its cell and its zone."""
        x, y = self.grid.project(spots.longitude, spots.latitude)
        holder, spot = shapely.STRtree(shapely.points(x, y)).query(self.shapes, "intersects")
        zone = np.full(spots.size, len(self.shapes))
        zone[spot] = holder
        return Pieces(np.arange(spots.size), np.ones(spots.size), zone, self.grid.cell_at(x, y))


def _divided(
    zones: dict[Zone, shapely.Geometry], territory: Territory
) -> dict[Zone, shapely.Geometry]:
    """Cut zones by a territory's outline. What it has beyond them all is one more."""
    shapes, outline = np.array(list(zones.values()), object), territory.outline
    within = [Zone(zone.region, zone.territories | {territory}) for zone in [*zones, Zone()]]
    rest = shapely.difference(outline, shapely.union_all(shapes))
    pieces = [*shapely.difference(shapes, outline), *shapely.intersection(shapes, outline), rest]
    areas = coverage.only_dimension(np.array(pieces, object), 2)
    return {zone: one for zone, one in zip([*zones, *within], areas, strict=True) if one.area}
