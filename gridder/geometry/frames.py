"""How CMAQ's and CAMx's headers describe a grid, which is not always where PROJ would put it."""

from __future__ import annotations

from dataclasses import replace

from gridder.geometry.grid import Frame, Grid
from gridder.geometry.projection import Kind


def plain_frame(grid: Grid) -> Frame:
    """Return the description by the I/O API's own definitions."""
    moved, projection = grid.for_models()
    return Frame("", projection, moved.west, moved.south)


def cmaq_frame(grid: Grid) -> Frame:
    """Return the header that CMAQ compares files with: MCIP's, if the grid came from there."""
    return grid.frame if grid.frame and grid.frame.model == "cmaq" else plain_frame(grid)


def camx_frame(grid: Grid) -> Frame:
    """Return the header that CAMx compares files with: that of its meteorology, if it is known.

    WRFCAMx counts a Mercator or polar domain from WRF's STAND_LON and MOAD_CEN_LAT.
    """
    if grid.frame and grid.frame.model == "camx":
        return grid.frame
    moved, projection = grid.for_models()
    if projection.kind not in (Kind.MERCATOR, Kind.POLAR) or "MOAD_CEN_LAT" not in grid.wrf:
        return plain_frame(grid)
    longitude, latitude = (
        float(str(grid.wrf.get(name, projection.gamma))) for name in ("STAND_LON", "MOAD_CEN_LAT")
    )
    if abs(longitude) > 360:  # geogrid's mark for none
        longitude = projection.gamma
    x, y = moved.project(longitude, latitude)
    origin = replace(projection, gamma=longitude, xcent=longitude, ycent=round(latitude, 6))
    return Frame("camx", origin, round(moved.west - float(x), 2), round(moved.south - float(y), 2))
