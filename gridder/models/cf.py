"""Emissions by the CF conventions, for xarray, GDAL and everyone who is not a model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed
from gridder.allocate.stream import Rates, Stream, checked_rates
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.language.spelling import fold
from gridder.machine.netcdf_access import open_netcdf
from gridder.machine.output_file import OutputFile
from gridder.shipped import __version__

if TYPE_CHECKING:
    import xarray as xr

RATE_UNITS = {"gas": "mol s-1", "particle": "g s-1"}
ATTRIBUTES = {"Conventions": "CF-1.8", "source": f"gridder {__version__}"}
_ANNUAL = ("sector", "y", "x")


def plan(allocation: Placed, case: Case, findings: Findings) -> list[OutputFile]:
    """Return ``annual.nc``."""
    variable_names(allocation.pollutants)
    size = 2 * len(allocation.pollutants) * len(allocation.sectors) * allocation.grid.size
    return [OutputFile("annual.nc", partial(write_annual, allocation, case.name), size)]


def variable_names(pollutants: Iterable[str]) -> dict[str, str]:
    """Return the name that each pollutant has as a variable, a column or a file."""
    names: dict[str, str] = {}
    for pollutant in pollutants:
        name = re.sub(r"[^A-Z0-9]+", "_", fold(pollutant).upper()).strip("_")
        name = name if name[:1].isalpha() else f"P_{name}"
        if twins := [other for other, taken in names.items() if taken == name]:
            message = tr(
                "{twins!r} and {pollutant!r} would both be written as {name}.",
                twins=twins[0],
                pollutant=pollutant,
                name=name,
            )
            raise InputError(message, tr("Rename one, or give both the same name."))
        names[pollutant] = name
    return names


def coordinates(grid: Grid) -> dict[str, tuple[tuple[str, ...], Any, dict[str, Any]]]:
    """Return the dimensions, values and attributes of the variables that locate a grid."""
    east = {"standard_name": "longitude", "units": "degrees_east"}
    north = {"standard_name": "latitude", "units": "degrees_north"}
    geographic = grid.crs.is_geographic
    x = east if geographic else {"standard_name": "projection_x_coordinate", "units": "m"}
    y = north if geographic else {"standard_name": "projection_y_coordinate", "units": "m"}
    west, _, _, top = grid.bounds
    transform = " ".join(map(str, (west, grid.dx, 0, top, 0, -grid.dy)))
    located = {
        "x": (("x",), grid.x, x | {"axis": "X"}),
        "y": (("y",), grid.y, y | {"axis": "Y"}),
        "crs": ((), np.int32(0), grid.crs.to_cf() | {"GeoTransform": transform}),
    }
    if geographic:
        return located
    longitude, latitude = grid.centres()
    return located | {"lon": (("y", "x"), longitude, east), "lat": (("y", "x"), latitude, north)}


def _annual_attributes(pollutant: str) -> dict[str, str]:
    return {
        "long_name": f"{pollutant} emitted in each cell",
        "units": "t year-1",
        "grid_mapping": "crs",
    }


def write_annual(allocation: Placed, title: str, path: Path) -> None:
    """Write tonnes a year by sector and cell, holding one pollutant in memory at a time."""
    grid, sectors = allocation.grid, allocation.sectors
    with open_netcdf(path, "w") as dataset:
        dataset.setncatts(ATTRIBUTES | {"title": title})
        for name, length in zip(_ANNUAL, (len(sectors), *grid.shape), strict=True):
            dataset.createDimension(name, length)
        dataset.createVariable("sector", str, "sector")[:] = np.array(sectors, object)
        located = coordinates(grid)
        for name, (dimensions, values, attributes) in located.items():
            variable = dataset.createVariable(name, values.dtype, dimensions)
            variable.setncatts(attributes)
            variable[...] = values
        for pollutant, name in variable_names(allocation.pollutants).items():
            variable = dataset.createVariable(
                name, "f8", _ANNUAL, "zlib", complevel=1, shuffle=False
            )
            variable.setncatts(_annual_attributes(pollutant))
            if "lon" in located:
                variable.coordinates = "lat lon"
            variable[:] = allocation.annual(pollutant)


def annual_dataset(allocation: Placed) -> xr.Dataset:
    """Return what ``annual.nc`` holds."""
    import xarray as xr

    fields = {
        name: (_ANNUAL, allocation.annual(pollutant), _annual_attributes(pollutant))
        for pollutant, name in variable_names(allocation.pollutants).items()
    }
    return xr.Dataset(
        fields, {"sector": allocation.sectors, **coordinates(allocation.grid)}, ATTRIBUTES
    )


def _whole(stream: Stream, species: str, hours: pd.DatetimeIndex) -> Rates:
    rates = np.zeros((len(hours), math.prod(stream.shape)), np.float32)
    for piece in checked_rates(stream, species, hours):
        rates[piece.span, stream.locations] = piece.values
    return rates


def hourly_dataset(
    stream: Stream, grid: Grid, hours: pd.DatetimeIndex, species: Iterable[str]
) -> xr.Dataset:
    """Return the mean rate of some species in each hour, from a stream of one layer."""
    import xarray as xr

    fields = {
        name: (
            ("time", "y", "x"),
            _whole(stream, name, hours).reshape(len(hours), *grid.shape),
            {"units": RATE_UNITS[stream.species[name]], "grid_mapping": "crs"},
        )
        for name in species
    }
    time = ("time", hours.tz_localize(None), {"long_name": "start of the hour, UTC"})
    return xr.Dataset(fields, {"time": time, **coordinates(grid)}, ATTRIBUTES)
