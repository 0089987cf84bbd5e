"""A grid in the words of WRF's files."""

from __future__ import annotations

from typing import Any

from gridder.geometry.grid import Grid


def wrf_extent(grid: Grid) -> dict[str, Any]:
    """Return the attributes that say how large a domain is, and where."""
    longitude, latitude = grid.middle
    return {
        "WEST-EAST_GRID_DIMENSION": grid.columns + 1,
        "SOUTH-NORTH_GRID_DIMENSION": grid.rows + 1,
        "DX": grid.dx,
        "DY": grid.dy,
        "CEN_LON": longitude,
        "CEN_LAT": latitude,
    }
