"""Grids from MCIP's and CAMx's NetCDF files. A file's own coordinates overrule its header."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import EARTH_RADIUS, Kind
from gridder.language.messages import tr
from gridder.machine.netcdf_access import open_netcdf
from gridder.quantities.arrays import Floats
from gridder.readers.grids.headers import TRUE_PLACE, from_camx_header, from_ioapi_header
from gridder.readers.opening import require_file

_CENTRES = (("LON", "LAT"), ("longitude", "latitude"))
# MCIP works LOND and LATD out from its header, which on Mercator is wrong. Those of the cells'
# faces are WRF's own, and on Mercator they are the corners' too.
_CORNERS, _MERCATOR_CORNERS = ("LOND", "LATD"), ("LONU", "LATV")
_ON_CORNERS = {"LATD", "MSFD2", "UWINDC", "UHAT_JD"}
# In cells: nearer than the first, a header is right; past the second, no regular grid fits.
_AGREES, _FITS = 0.01, 0.25
_FLOAT32_METRES = 10.0


def model_file_grid(dataset: Any, path: Path, findings: Findings) -> Grid:
    """Return the cells of an open file of the I/O API or of CAMx."""
    attributes = dataset.__dict__
    if {"STKHT", "stkheight"} & set(dataset.variables):
        raise InputError(
            tr("This file lists stacks, and not the grid's cells."),
            tr("Use a gridded one, such as the meteorology's."),
        )
    coordinates = _coordinates(dataset)
    grid = (
        from_camx_header(attributes)
        if "CPROJ" in attributes
        else from_ioapi_header(attributes, coordinates is not None)
    )
    if coordinates is not None:
        grid = _placed(grid, coordinates, path, findings)
    if grid.name.endswith("_DOT") or _ON_CORNERS & set(dataset.variables):
        message = tr("The points of this dot file are corners, so the grid is the cells between.")
        findings.note("grid-of-corners", message, file=path.name)
        grid = replace(trimmed(grid, 0.5), name=grid.name.removesuffix("_DOT"))
    is_placed = coordinates is not None or TRUE_PLACE[0] in attributes
    return grid if is_placed else with_true_latitude(grid, path, findings)


def trimmed(grid: Grid, cells: float) -> Grid:
    """Return a grid less this many cells on every side."""
    x, y, fewer = cells * grid.dx, cells * grid.dy, round(2 * cells)
    frame = grid.frame and replace(grid.frame, west=grid.frame.west + x, south=grid.frame.south + y)
    size: dict[str, Any] = {"columns": grid.columns - fewer, "rows": grid.rows - fewer}
    return replace(grid, west=grid.west + x, south=grid.south + y, frame=frame, **size)


def with_true_latitude(grid: Grid, path: Path, findings: Findings) -> Grid:
    """Place a Mercator grid that MCIP may have described, by the GRIDCRO2D beside it.

    MCIP writes a true latitude of 0 whatever WRF's was, so its header alone cannot tell.
    """
    frame = grid.frame
    if not (frame and frame.model == "cmaq" and frame.projection.kind is Kind.MERCATOR):
        return grid
    if frame.projection.alpha:
        return grid
    for other in sorted(path.parent.glob("*[Gg][Rr][Ii][Dd][Cc][Rr][Oo]2[Dd]*")):
        # The file of another domain, or a broken one, is no reason to stop.
        with suppress(InputError, OSError), open_netcdf(other) as dataset:
            coordinates = _coordinates(dataset)
            if coordinates is not None and _alike(grid, from_ioapi_header(dataset.__dict__)):
                return _placed(grid, coordinates, require_file(other), findings)
    findings.warning(
        "mercator-unsure",
        tr(
            "This Mercator grid has a true latitude of 0, which MCIP writes whatever WRF's was, "
            "and the file has no coordinates to tell by. If WRF's truelat1 was not 0, sources "
            "are misplaced, by more towards the edges."
        ),
        tr("Put MCIP's GRIDCRO2D in the same folder, or name it as the grid's file."),
        file=path.name,
    )
    return grid


def _alike(one: Grid, other: Grid) -> bool:
    if not (one.projection and other.projection and one.shape == other.shape):
        return False
    # GRIDDESC has three decimals.
    first, second = ([*grid.bounds, *astuple(grid.for_models()[1])] for grid in (one, other))
    return np.allclose(first, second, rtol=1e-6, atol=1e-3 * max(one.shape))


def _coordinates(dataset: Any) -> Floats | None:
    """Return the longitudes and latitudes of the header's cells, unless the file has none."""
    attributes = dataset.__dict__
    corners = _MERCATOR_CORNERS if attributes.get("GDTYP") == Kind.MERCATOR else _CORNERS
    for names in (*_CENTRES, corners):
        if not all(name in dataset.variables and dataset[name].ndim > 1 for name in names):
            continue
        fields = [dataset[name][(slice(1),) * (dataset[name].ndim - 2) or ...] for name in names]
        values = np.array([np.ma.filled(field.astype(float), np.nan) for field in fields])
        if not (values.size and (np.abs(values) <= 360).all() and values.any()):
            continue
        values = values.reshape(2, *values.shape[-2:])
        # WRFCAMx's file of a nest has a ring of buffer cells, which its header leaves out.
        has_ring = "NCOLS_BUF" in attributes and values.shape[2] == attributes.get("NCOLS", 0) + 2
        return values[:, 1:-1, 1:-1] if has_ring else values
    return None


def _placed(stated: Grid, coordinates: Floats, path: Path, findings: Findings) -> Grid:
    """Return the grid where its coordinates say, still with the header that its model expects."""
    remedy = tr("It may have been cropped or edited. Use the preprocessor's own file.")
    if coordinates.shape[1:] != stated.shape:
        raise InputError(tr("The file's NCOLS and NROWS are not those of its coordinates."), remedy)
    apart = _cells_apart(stated, coordinates)
    rounding = 0.0 if stated.crs.is_geographic else _FLOAT32_METRES / stated.dx
    if apart <= max(_AGREES, rounding):
        return stated
    grid = _fitted(stated, coordinates)
    if not _cells_apart(grid, coordinates) <= max(_FITS, rounding):
        message = tr(
            "The file's own coordinates are up to {apart:,.2f} cells from where its header puts "
            "them, and no grid of that projection fits them.",
            apart=apart,
        )
        raise InputError(message, remedy)
    projection, frame = grid.for_models()[1], grid.frame
    if projection != stated.projection:
        message = tr(
            "The file's own coordinates give this Mercator grid a true latitude of "
            "{latitude:g}, which its header lacks. Sources are placed by the coordinates, and "
            "the model's files keep the header.",
            latitude=projection.alpha,
        )
        findings.note("grid-by-coordinates", message, file=path.name)
        return grid
    message = tr(
        "The file's header puts its cells up to {apart:,.2f} cells from its own coordinates. "
        "Sources are placed by the coordinates, and the model's files keep the header.",
        apart=apart,
    )
    # CAMx's UTM is on another ellipsoid, and MCIP's polar YCENT is not the pole.
    if frame and (projection.kind is Kind.UTM or frame.projection.ycent != projection.ycent):
        findings.note("grid-by-coordinates", message, file=path.name)
    else:
        remedy = tr("Check that it was not cropped or edited.")
        findings.warning("grid-by-coordinates", message, remedy, file=path.name)
    return grid


def _offsets(grid: Grid, coordinates: Floats) -> tuple[Floats, Floats]:
    x, y = grid.project(coordinates[0], coordinates[1])
    return x - grid.x, y - grid.y[:, None]


def _cells_apart(grid: Grid, coordinates: Floats) -> float:
    x, y = _offsets(grid, coordinates)
    with np.errstate(invalid="ignore"):
        return float(np.hypot(x / grid.dx, y / grid.dy).max())


def _fitted(grid: Grid, coordinates: Floats) -> Grid:
    """Move a grid onto its coordinates; on Mercator, also find the true latitude."""
    moved, projection = _moved(grid, coordinates), grid.for_models()[1]
    if projection.kind is not Kind.MERCATOR or _cells_apart(moved, coordinates) < _AGREES / 10:
        return moved
    longitude, latitude = np.radians(coordinates)
    on_equator = EARTH_RADIUS * np.array([np.unwrap(longitude), np.arcsinh(np.tan(latitude))])
    on_grid = np.array(np.meshgrid(grid.x, grid.y))
    on_equator, on_grid = (a - a.mean(axis=(1, 2), keepdims=True) for a in (on_equator, on_grid))
    scale = (on_grid * on_equator).sum() / (on_equator**2).sum()
    angle = np.copysign(np.degrees(np.arccos(np.clip(scale, 0.01, 1))), latitude.mean())
    true = replace(projection, alpha=round(float(angle), 4))
    return _moved(replace(grid, crs=true.crs, projection=true), coordinates)


def _moved(grid: Grid, coordinates: Floats) -> Grid:
    x, y = (float(np.nan_to_num(o.mean(), posinf=0, neginf=0)) for o in _offsets(grid, coordinates))
    return replace(grid, west=grid.west + x, south=grid.south + y)
