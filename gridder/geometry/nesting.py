"""A nest as a block of its outer grid's cells, each cut into smaller ones."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gridder.geometry.grid import Grid
from gridder.quantities.arrays import Floats

# How far, in the nest's own cells, its edges may be from the outer grid's. Files hold float32.
_TOLERANCE = 0.05


@dataclass(frozen=True)
class Block:
    """The first and last of the outer grid's ``columns`` and ``rows``, counted from 1."""

    ratio: int
    columns: tuple[int, int]
    rows: tuple[int, int]

    @classmethod
    def of(cls, nest: Grid, outer: Grid) -> Block | None:
        """Return the block that a nest is, or None if its cells are not parts of the outer's."""
        block = cls.within(nest, outer)
        if not (block and block.ratio):
            return None
        same = block.grid_in(outer)
        apart = np.abs(_edges(nest, outer) - _edges(same, outer)).max() * block.ratio
        return block if same.shape == nest.shape and apart <= _TOLERANCE else None

    @classmethod
    def within(cls, nest: Grid, outer: Grid) -> Block | None:
        """Return the largest block of whole cells inside a nest, if there is any."""
        edges, ratio = _edges(nest, outer), round(outer.dx / nest.dx)
        if not np.isfinite(edges).all():
            return None
        slack = _TOLERANCE / max(ratio, 1)
        west, south = (int(edge) + 1 for edge in np.ceil(edges[:2] - slack))
        east, north = (int(edge) for edge in np.floor(edges[2:] + slack))
        return cls(ratio, (west, east), (south, north)) if west <= east and south <= north else None

    def grid_in(self, outer: Grid) -> Grid:
        """Return the nest's own cells."""
        (west, east), (south, north) = self.columns, self.rows
        return replace(
            outer,
            west=outer.west + (west - 1) * outer.dx,
            south=outer.south + (south - 1) * outer.dy,
            dx=outer.dx / self.ratio,
            dy=outer.dy / self.ratio,
            columns=(east - west + 1) * self.ratio,
            rows=(north - south + 1) * self.ratio,
            wrf={},
            frame=None,
        )

    def holds(self, other: Block) -> bool:
        """Tell whether another block lies wholly in this one."""
        pairs = (self.columns, other.columns), (self.rows, other.rows)
        return all(own[0] <= its[0] and its[1] <= own[1] for own, its in pairs)

    def meets(self, other: Block) -> bool:
        """Tell whether the two blocks have a cell in common."""
        pairs = (self.columns, other.columns), (self.rows, other.rows)
        return all(own[0] <= its[1] and its[0] <= own[1] for own, its in pairs)


def _edges(nest: Grid, outer: Grid) -> Floats:
    """Return a nest's west, south, east and north, in cells from the outer grid's corner."""
    x, y = outer.project(nest.bounds[::2], nest.bounds[1::2], nest.crs)
    return np.column_stack([(x - outer.west) / outer.dx, (y - outer.south) / outer.dy]).ravel()
