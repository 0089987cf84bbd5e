"""Grids from GRIDDESC, from any I/O API file, from a case's own numbers, or fitted to sources."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT, Projection, read_crs, reproject
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing, suggest
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.quantities.arrays import Shapes
from gridder.readers.grids.wrf import namelist_grid, wrf_file_grid
from gridder.readers.opening import read_text, require_file
from gridder.settings.space import GridSettings


def read_grid(settings: GridSettings, findings: Findings) -> Grid | None:
    """Return the grid that a case describes, or None if it is to be fitted to the inventory."""
    if settings.cell is None:
        path = require_file(settings.file or shipped.BOUNDARIES / "GRIDDESC")
        return read_grid_file(path, settings.name, settings.domain, findings)
    if not (settings.origin and settings.crs and settings.columns and settings.rows):
        return None
    dx, dy = settings.cell[0], settings.cell[-1]
    size = settings.columns, settings.rows
    return Grid(*settings.origin, dx, dy, *size, settings.crs, settings.name or "GRID")


def read_grid_file(path: Path, name: str | None, domain: int | None, findings: Findings) -> Grid:
    """Read a GRIDDESC, namelist.wps, geo_em, wrfinput or I/O API file, told apart by content."""
    try:
        with path.open("rb") as file:
            is_netcdf = file.read(4) in NETCDF_MARKS
        if is_netcdf:
            return _from_netcdf(path, domain)
        text = read_text(path, findings)
        if re.search(r"(?im)^\s*&geogrid", text):
            return namelist_grid(text, domain)
        return _from_griddesc(text, name)
    except InputError as error:
        raise InputError(faults=[replace(f, file=path.name) for f in error.faults]) from None
    except OSError as error:
        raise InputError(
            tr("The file cannot be read ({error}).", error=error), file=path.name
        ) from None


def _from_netcdf(path: Path, domain: int | None) -> Grid:
    with open_netcdf(path) as dataset:
        attributes = dataset.__dict__
        if "MAP_PROJ" in attributes:
            return wrf_file_grid(dataset, domain)
        return from_ioapi_header(attributes)


def from_ioapi_header(attributes: Mapping[str, Any]) -> Grid:
    """Return the grid that the global attributes of an I/O API file describe."""
    names = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT", "XORIG", "YORIG", "XCELL", "YCELL")
    if missing := [name for name in ("GDTYP", *names, "NCOLS", "NROWS") if name not in attributes]:
        message = tr(
            "This is neither an I/O API file nor a WRF file: it lacks {missing}.",
            missing=listing(missing),
        )
        raise InputError(message, tr("Use GRIDDESC, an MCIP file, geo_em or wrfinput."))
    if attributes.get("FTYPE") == 2:
        raise InputError(
            tr("This is a boundary file."), tr("Use a gridded one, such as GRIDCRO2D.")
        )
    numbers = [float(attributes[name]) for name in names]
    projection = Projection.from_ioapi(int(attributes["GDTYP"]), *numbers[:5])
    size = int(attributes["NCOLS"]), int(attributes["NROWS"])
    name = str(attributes.get("GDNAM", "")).strip() or "GRID"
    west, south, dx, dy = numbers[5:]
    return Grid(west, south, dx, dy, *size, projection.crs, name, projection)


def _from_griddesc(text: str, name: str | None) -> Grid:
    systems, grids = _griddesc_entries(text)
    chosen = [n for n in grids if n == name] or [n for n in grids if fold(name or n) == fold(n)]
    if len(chosen) != 1:
        problem = (
            tr("There is no grid {name!r}.", name=name)
            if name
            else tr("The file has {count} grids.", count=len(grids))
        )
        raise InputError(
            problem,
            tr(
                "{hint}Set [grid] name to one of: {grids}.",
                hint=suggest(name or "", grids),
                grids=listing(grids, 30),
            ),
        )
    line, (system, *values) = grids[chosen[0]]
    if system not in systems:
        raise InputError(
            tr("The coordinate system {system!r} is not defined.", system=system), row=line
        )
    code, *parameters = _numbers(*systems[system], count=6)
    west, south, dx, dy, columns, rows = _numbers(line, values, count=6)
    projection = Projection.from_ioapi(int(code), *parameters)
    return Grid(west, south, dx, dy, int(columns), int(rows), projection.crs, chosen[0], projection)


def griddesc_names(text: str) -> list[str]:
    """Return the grids that a GRIDDESC file defines."""
    return list(_griddesc_entries(text)[1])


def _griddesc_entries(text: str) -> list[dict[str, tuple[int, list[str]]]]:
    """Return the file's two parts, each as the line number and the values of every name."""
    lines = (
        (number, [token.strip("'\"").strip() for token in tokens])
        for number, line in enumerate(text.split("\n")[1:], start=2)
        if (tokens := re.findall(r"'[^']*'|\"[^\"]*\"|[^\s,]+", line.split("!")[0]))
    )
    parts: list[dict[str, tuple[int, list[str]]]] = [{}, {}]
    for part in parts:
        for number, (name, *_) in lines:
            if not name:
                break
            part[name] = next(lines, (number, [""]))
    if not parts[1]:
        raise InputError(
            tr("No grid is defined here."), tr("Give a GRIDDESC, namelist.wps or NetCDF file.")
        )
    return parts


def _numbers(line: int, tokens: list[str], count: int) -> list[float]:
    try:
        numbers = [float(token.upper().replace("D", "E")) for token in tokens[:count]]
    except ValueError:
        numbers = []
    if len(numbers) != count or not np.isfinite(numbers).all():
        raise InputError(
            tr(
                "{count} numbers were expected, not {tokens!r}.",
                count=count,
                tokens=" ".join(tokens),
            ),
            row=line,
        )
    return numbers


def fit_grid(settings: GridSettings, shapes: Shapes) -> Grid:
    """Return the smallest grid of whole cells that holds shapes given in degrees.

    Unless the case names a CRS, it is the UTM zone of their middle: always the northern one,
    which the models take south of the equator too.
    """
    cell = settings.cell or []
    shapes = shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        raise InputError(
            tr("There is nothing to fit a grid to."), tr("Give the grid's position in full.")
        )
    west, _, east, _ = shapely.total_bounds(shapes)
    crs = settings.crs or read_crs(32601 + int((west + east) / 2 + 180) // 6 % 60)
    bounds = shapely.total_bounds(reproject(shapes, LONLAT, crs))
    if not np.isfinite(bounds).all() or (not settings.crs and east - west > 60):
        message = tr(
            "The sources, from longitude {west:g} to {east:g}, do not fit one UTM zone.",
            west=west,
            east=east,
        )
        raise InputError(message, tr("Check their coordinates, or give the grid's crs."))
    dx, dy = cell[0], cell[-1]
    first_column, first_row = math.floor(bounds[0] / dx), math.floor(bounds[1] / dy)
    size = math.floor(bounds[2] / dx) - first_column + 1, math.floor(bounds[3] / dy) - first_row + 1
    return Grid(first_column * dx, first_row * dy, dx, dy, *size, crs, settings.name or "GRID")
