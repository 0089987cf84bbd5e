"""Grids from the global attributes of the I/O API's files and of CAMx's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gridder.errors import InputError
from gridder.geometry.grid import Frame, Grid
from gridder.geometry.projection import LONLAT, Kind, Projection, transform
from gridder.language.messages import tr
from gridder.language.spelling import listing

CPROJ = {Kind.LATLON: 0, Kind.UTM: 1, Kind.LAMBERT: 2, Kind.POLAR: 4, Kind.MERCATOR: 5}
# What gridder adds to a header that does not say where the cells are.
TRUE_PLACE = ("TRUE_P_ALP", "TRUE_XORIG", "TRUE_YORIG")

_ANGLES = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
_CELLS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS")


def from_ioapi_header(attributes: Mapping[str, Any], has_coordinates: bool = False) -> Grid:
    """Return the grid that the global attributes of an I/O API file describe.

    If the file ``has_coordinates``, they will settle where x = y = 0.
    """
    _require(attributes, "GDTYP", *_ANGLES, *_CELLS)
    if attributes.get("FTYPE") == 2:
        raise InputError(
            tr("This is a boundary file."), tr("Use a gridded one, such as GRIDCRO2D.")
        )
    code, angles = int(attributes["GDTYP"]), [float(attributes[name]) for name in _ANGLES]
    is_ours = all(name in attributes for name in TRUE_PLACE)
    if (has_coordinates or is_ours) and code in list(Kind):
        stated = Projection(Kind(code), *angles)
        projection = stated.centred()
    else:
        stated = projection = Projection.from_ioapi(code, *angles)
    grid = _grid(attributes, projection)
    grid = replace(grid, frame=Frame("cmaq", stated, grid.west, grid.south))
    if is_ours:
        alpha, west, south = (float(attributes[name]) for name in TRUE_PLACE)
        true = replace(projection, alpha=alpha)
        return replace(grid, west=west, south=south, crs=true.crs, projection=true)
    return grid


def from_camx_header(attributes: Mapping[str, Any]) -> Grid:
    """Return the grid of a CAMx file, which puts x = y = 0 at XCENT, YCENT wherever that is."""
    _require(attributes, "CPROJ", "IUTM", "P_ALP", "P_BET", "XCENT", "YCENT", *_CELLS)
    first, second, meridian, origin = (
        float(attributes[name]) for name in ("P_ALP", "P_BET", "XCENT", "YCENT")
    )
    # CAMx sorts its two true latitudes, so the only one may stand second, after a zero.
    only, other = (first, second) if first else (second, first)
    projection = {
        CPROJ[Kind.LATLON]: Projection(Kind.LATLON),
        CPROJ[Kind.UTM]: Projection(Kind.UTM, float(attributes["IUTM"])),
        CPROJ[Kind.LAMBERT]: Projection.lambert(first, second, meridian, origin),
        CPROJ[Kind.POLAR]: Projection.polar(only, meridian),
        CPROJ[Kind.MERCATOR]: Projection.mercator(only, meridian),
    }.get(int(attributes["CPROJ"]))
    if projection is None:
        raise InputError(
            tr("gridder cannot place a grid with CPROJ = {cproj}.", cproj=attributes["CPROJ"]),
            tr("Use a lat-lon, UTM, Lambert, polar or Mercator grid."),
        )
    grid, stated, offset = _grid(attributes, projection), projection, 0.0
    if projection.kind in (Kind.MERCATOR, Kind.POLAR):
        offset = float(transform(meridian, origin, LONLAT, projection.crs)[1])
        beta = other if projection.kind is Kind.MERCATOR else only
        stated = replace(projection, beta=beta, ycent=origin)
    frame = Frame("camx", stated, grid.west, grid.south, int(attributes.get("GRID_ID", 1)) > 1)
    return replace(grid, south=grid.south + offset, frame=frame)


def _require(attributes: Mapping[str, Any], *names: str) -> None:
    if missing := [name for name in names if isinstance(attributes.get(name, ""), str)]:
        message = tr(
            "This is not a file of the I/O API, CAMx or WRF: it lacks {missing}.",
            missing=listing(missing),
        )
        raise InputError(message, tr("Use GRIDDESC, a file of MCIP or CAMx, geo_em or wrfinput."))


def _grid(attributes: Mapping[str, Any], projection: Projection) -> Grid:
    west, south, dx, dy, columns, rows = (float(attributes[name]) for name in _CELLS)
    name = str(attributes.get("GDNAM", "")).strip() or "GRID"
    return Grid(west, south, dx, dy, int(columns), int(rows), projection.crs, name, projection)
