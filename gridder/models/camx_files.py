"""One of CAMx's emission files: a day of a stream, on a grid or at points."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.allocate.stream import Stream
from gridder.geometry.grid import Frame, Grid
from gridder.geometry.projection import Kind
from gridder.models import camx_binary, ioapi
from gridder.models.expected_species import converted
from gridder.models.netcdf_writer import Variable, write_netcdf
from gridder.quantities.units import SECONDS_PER_HOUR
from gridder.readers.grids import CPROJ

NAME_LENGTH = 8
UNITS = {"gas": "mol hr-1", "particle": "g hr-1"}
PLUME = ["plume_bottom", "plume_top"]


@dataclass(frozen=True)
class Layout:
    """What all of a grid's files share. ``time_zone`` counts hours west of UTC."""

    grid: Grid
    frame: Frame
    description: str
    time_zone: int
    binary: bool
    compress: bool

    @property
    def suffix(self) -> str:
        return "bin" if self.binary else "nc"

    @property
    def scale(self) -> int:
        """The file's units in one of the namelist's: metres in a kilometre, or else degrees."""
        return 1 if self.frame.projection.kind is Kind.LATLON else 1000

    def grid_attributes(self) -> dict[str, Any]:
        """Return the attributes in which CAMx departs from the I/O API."""
        projection, scale = self.frame.projection, np.float32(self.scale)
        # CAMx compares these with its namelist's kilometres times 1000, in float32, to 1 cm.
        cells = np.array([self.frame.west, self.frame.south, self.grid.dx, self.grid.dy]) / scale
        as_read = (cells.astype(np.float32) * scale).astype(float)
        polar, utm = projection.kind is Kind.POLAR, projection.kind is Kind.UTM
        return dict(zip(("XORIG", "YORIG", "XCELL", "YCELL"), as_read, strict=True)) | {
            "P_ALP": np.float64(projection.beta if polar else projection.alpha),
            "CPROJ": np.int32(CPROJ[projection.kind]),
            "IUTM": np.int32(projection.alpha if utm else 0),
            "ISTAG": np.int32(0),
        }


def write_day(
    layout: Layout, stream: Stream, points: pd.DataFrame | None, day: date, path: Path
) -> None:
    """Write one day of the run's own time zone, on the grid or, given ``points``, at them."""
    clock = pd.date_range(day, periods=24, freq="h")
    hours = (clock + pd.Timedelta(hours=layout.time_zone)).tz_localize("UTC")
    header = ioapi.header(layout.grid, layout.frame, clock[0], stream.species, layout.description)
    header |= layout.grid_attributes() | {
        "CAMx_NAME": "EMISSIONS" if points is None else "PTSOURCE",
        "NOTE": header["FILEDESC"][:60],
        "ITZON": np.int32(layout.time_zone),
        "NSTEPS": np.int32(24),
    }
    parameters = {} if points is None else _stack_parameters(points, layout)
    amounts = {
        species: converted(stream, species, hours, SECONDS_PER_HOUR) for species in stream.species
    }
    if layout.binary:
        columns = [values for values, _ in parameters.values()]
        plumes = None if points is None else points[PLUME].to_numpy()
        camx_binary.write(path, header, clock, columns, amounts, plumes)
        return
    count = len(stream.species)
    variables = [
        ioapi.flag_variable("TFLAG", clock, count),
        ioapi.flag_variable("ETFLAG", clock + pd.Timedelta(hours=1), count),
    ]
    shape, along = stream.shape, ioapi.FIELD
    if points is None:
        header |= {"NLAYS": np.int32(shape[0]), "VGLVLS": np.zeros(shape[0] + 1, np.float32)}
    else:
        shape, along = (1, 1, len(points)), ("TSTEP", "COL")
        header |= {"NROWS": np.int32(1), "NCOLS": np.int32(len(points))}
        variables += _point_variables(points, parameters)
    variables += [
        Variable(
            species,
            along,
            amounts[species],
            ioapi.labels(species, UNITS[phase], f"Model species {species}")
            | {"units": UNITS[phase]},
        )
        for species, phase in stream.species.items()
    ]
    write_netcdf(path, ioapi.dimensions(24, count, shape), variables, header, layout.compress)


def _stack_parameters(points: pd.DataFrame, layout: Layout) -> dict[str, tuple[Any, str]]:
    x, y = ioapi.stack_positions(points, layout.grid, layout.frame)
    position = "degrees" if layout.grid.crs.is_geographic else "m"
    return {
        "xcoord": (x, position),
        "ycoord": (y, position),
        "stkheight": (points["height_m"].to_numpy(), "m"),
        "stkdiam": (points["diameter_m"].to_numpy(), "m"),
        "stktemp": (points["temperature_k"].to_numpy(), "K"),
        "stkspeed": (points["velocity_m_s"].to_numpy() * SECONDS_PER_HOUR, "m hr-1"),
    }


def _point_variables(points: pd.DataFrame, stacks: dict[str, tuple[Any, str]]) -> list[Variable]:
    variables = [
        Variable(key, ("COL",), values, {"units": unit}) for key, (values, unit) in stacks.items()
    ]
    variables += [
        Variable(key, ("COL",), np.zeros(len(points)), {}, np.int32)
        for key in ("pigflag", "saoverride")
    ]
    return variables + [
        Variable(key, ("TSTEP", "COL"), np.tile(points[key].to_numpy(), (24, 1)), {"units": "m"})
        for key in (PLUME if points["plume_top"].any() else ())
    ]
