"""Grids from WRF's own files: namelist.wps with its nests, geo_em and wrfinput."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT, Projection, transform
from gridder.language.messages import tr, tr_count

_MAP_PROJ = {"lambert": 1, "polar": 2, "mercator": 3}
# How far, in cells, a computed centre may be from the file's own. The files hold float32.
_TOLERANCE_CELLS = 0.01
_TOLERANCE_METRES = 10.0


def namelist_grid(text: str, domain: int | None) -> Grid:
    """Return one domain of a namelist.wps."""
    count = count_domains(text)
    if (domain or 1) > count or (domain is None and count > 1):
        message = tr_count(
            "The namelist has {count} domain.", "The namelist has {count} domains.", count
        )
        raise InputError(
            message, tr("Set [grid] domain to a number from 1 to {count}.", count=count)
        )
    with _namelist(text) as namelist:
        return _domain(namelist["geogrid"], domain or 1)


def count_domains(text: str) -> int:
    """Return how many domains a namelist.wps uses."""
    with _namelist(text) as namelist:
        defined = len(_each(namelist["geogrid"], "e_we"))
        return min(defined, namelist.get("share", {}).get("max_dom", defined))


@contextlib.contextmanager
def _namelist(text: str) -> Iterator[Any]:
    import f90nml

    try:
        # f90nml prints its scanner's state when it meets bad syntax.
        with contextlib.redirect_stdout(io.StringIO()):
            namelist = f90nml.reads(text + "\n")
        yield namelist
    except KeyError as error:
        raise InputError(tr("&geogrid lacks {args}.", args=error.args[0]), tr("Add it.")) from None
    except (
        ValueError,
        IndexError,
        TypeError,
        AssertionError,
        StopIteration,
        ArithmeticError,
    ) as error:
        raise InputError(
            tr("The namelist cannot be read ({error}).", error=error), tr("Check &geogrid.")
        ) from None


def _each(geogrid: Mapping[str, Any], key: str) -> list[Any]:
    return geogrid[key] if isinstance(geogrid[key], list) else [geogrid[key]]


def _domain(geogrid: Mapping[str, Any], number: int) -> Grid:
    def own(key: str) -> Any:
        return _each(geogrid, key)[number - 1]

    columns, rows = own("e_we") - 1, own("e_sn") - 1
    if number == 1:
        grid = _outermost(geogrid, columns, rows)
    else:
        if not 0 < own("parent_id") < number:
            raise ValueError(tr("domain {number} must come after its parent", number=number))
        parent, ratio = _domain(geogrid, own("parent_id")), own("parent_grid_ratio")
        west = parent.west + (own("i_parent_start") - 1) * parent.dx
        south = parent.south + (own("j_parent_start") - 1) * parent.dy
        cell = {"dx": parent.dx / ratio, "dy": parent.dy / ratio}
        grid = replace(parent, west=west, south=south, columns=columns, rows=rows, **cell)
    longitude, latitude = grid.middle
    attributes = {
        "MOAD_CEN_LAT": latitude,
        **grid.wrf,
        "WEST-EAST_GRID_DIMENSION": columns + 1,
        "SOUTH-NORTH_GRID_DIMENSION": rows + 1,
        "DX": grid.dx,
        "DY": grid.dy,
        "CEN_LON": longitude,
        "CEN_LAT": latitude,
        "GRID_ID": number,
    }
    return replace(grid, name=f"d{number:02d}", wrf=attributes)


def _outermost(geogrid: Mapping[str, Any], columns: int, rows: int) -> Grid:
    longitude, latitude = geogrid["ref_lon"], geogrid["ref_lat"]
    code = _MAP_PROJ.get(geogrid.get("map_proj", "lambert").strip().lower(), 6)
    first = geogrid["truelat1"] if code != 6 else 0.0
    attributes = {
        "MAP_PROJ": code,
        "TRUELAT1": float(first),
        "TRUELAT2": float(geogrid.get("truelat2", first)),
        "STAND_LON": float(
            geogrid["stand_lon"] if code in (1, 2) else geogrid.get("stand_lon", longitude)
        ),
    }
    projection = _projection(attributes | {"CEN_LON": longitude, "MOAD_CEN_LAT": latitude})
    x, y = transform(longitude, latitude, LONLAT, projection.crs)
    dx, dy = float(_each(geogrid, "dx")[0]), float(_each(geogrid, "dy")[0])
    west = float(x) - (geogrid.get("ref_x", (columns + 1) / 2) - 0.5) * dx
    south = float(y) - (geogrid.get("ref_y", (rows + 1) / 2) - 0.5) * dy
    return Grid(west, south, dx, dy, columns, rows, projection.crs, "d01", projection, attributes)


def _projection(attributes: Mapping[str, Any]) -> Projection:
    def angle(name: str) -> float:
        return float(str(attributes[name]))  # 17.5 and not float32's 17.499999...

    match int(attributes["MAP_PROJ"]):
        case 1:
            second = angle("TRUELAT2") if abs(angle("TRUELAT2")) <= 90 else angle("TRUELAT1")
            return Projection.lambert(
                angle("TRUELAT1"), second, angle("STAND_LON"), angle("MOAD_CEN_LAT")
            )
        case 2:
            return Projection.polar(angle("TRUELAT1"), angle("STAND_LON"))
        case 3:
            # Real Mercator files carry 1e20 in STAND_LON.
            return Projection.mercator(angle("TRUELAT1"), angle("CEN_LON"))
    raise InputError(
        tr("Only Lambert, polar and Mercator WRF domains are supported."),
        tr("For an unrotated lat-lon domain, give [grid] crs, origin, cell, columns and rows."),
    )


def wrf_file_grid(dataset: Any, domain: int | None = None) -> Grid:
    """Return the grid of an open WRF file, having checked it against the file's own coordinates."""
    attributes: dict[str, Any] = dict(dataset.__dict__)
    number = int(attributes.get("GRID_ID") or attributes.get("grid_id") or domain or 1)
    if domain not in (None, number):
        raise InputError(
            tr("The file is for domain {number}, not {domain}.", number=number, domain=domain),
            tr("Correct [grid] domain."),
        )
    try:
        projection = _projection(attributes)
        columns, rows = (len(dataset.dimensions[name]) for name in ("west_east", "south_north"))
        x, y = transform(attributes["CEN_LON"], attributes["CEN_LAT"], LONLAT, projection.crs)
        dx, dy = float(attributes["DX"]), float(attributes["DY"])
    except KeyError as error:
        raise InputError(
            tr("The WRF file lacks {args}.", args=error.args[0]), tr("Use geo_em or wrfinput.")
        ) from None
    west, south = float(x) - columns * dx / 2, float(y) - rows * dy / 2
    attributes["GRID_ID"] = np.int32(number)
    grid = Grid(
        west, south, dx, dy, columns, rows, projection.crs, f"d{number:02d}", projection, attributes
    )
    for suffix in ("_M", ""):
        if f"XLAT{suffix}" in dataset.variables and f"XLONG{suffix}" in dataset.variables:
            _require_agreement(grid, dataset[f"XLONG{suffix}"], dataset[f"XLAT{suffix}"])
    return grid


def _require_agreement(grid: Grid, longitude: Any, latitude: Any) -> None:
    first = 0 if latitude.ndim == 3 else ...
    x, y = grid.project(longitude[first], latitude[first])
    apart = np.hypot(x - grid.x, y - grid.y[:, None]).max()
    if not apart <= max(_TOLERANCE_CELLS * grid.dx, _TOLERANCE_METRES):
        raise InputError(
            tr(
                "The file's attributes put its cells up to {apart:,.0f} m from its own "
                "coordinates.",
                apart=apart,
            ),
            tr("It may have been cropped. Use the original geo_em or wrfinput."),
        )
