"""CAMx 7's gridded and point emission files, in NetCDF or the legacy binary format."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.mechanisms import written_mechanisms
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import Kind
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models import camx_binary, ioapi
from gridder.models.expected_species import converted, mechanism_for
from gridder.models.netcdf_writer import Variable, write_netcdf
from gridder.quantities.units import SECONDS_PER_HOUR

NAME_LENGTH = 8
UNITS = {"gas": "mol hr-1", "particle": "g hr-1"}
CPROJ = {Kind.LATLON: 0, Kind.UTM: 1, Kind.LAMBERT: 2, Kind.POLAR: 4, Kind.MERCATOR: 5}
_MOST_CELLS_A_SIDE = 200  # in a stock build


@dataclass(frozen=True)
class Layout:
    """What all of a case's files share. ``time_zone`` counts hours west of UTC."""

    grid: Grid
    description: str
    time_zone: int
    binary: bool
    compress: bool


def plan(allocation: Hourly, case: Case, findings: Findings) -> list[OutputFile]:
    """Return each day's gridded file, its point file if there are stacks, and namelist lines."""
    period = case.hourly_period
    settings, (grid, projection) = case.output.camx, allocation.grid.for_models()
    name = written_mechanisms(case.output)["camx"]
    mechanism = mechanism_for("camx", name, allocation, findings)
    gridded = allocation.stream(mechanism, ~allocation.at_stacks)
    stacks, at_stacks = allocation.stack_stream(mechanism, allocation.at_stacks)
    ioapi.require_names(gridded.species, NAME_LENGTH)
    if gridded.species.get("PNA") == "particle":
        raise InputError(
            tr("CAMx would read the sodium in PNA as a gas, peroxynitric acid."), tr("Call it NA.")
        )
    _check_grid(grid, projection.kind, settings.binary, findings)
    description = f"Emissions of {case.name}, {mechanism.name}"
    layout = Layout(grid, description, settings.time_zone, settings.binary, case.output.compress)
    kinds = {"gridded": (gridded, None)} | ({"points": (at_stacks, stacks)} if len(stacks) else {})
    suffix = "bin" if settings.binary else "nc"
    files = [
        OutputFile(
            f"camx/{kind}_{day:%Y%m%d}.{suffix}",
            partial(write_day, layout, stream, its_stacks, day),
            4 * 24 * len(stream.species) * int(np.prod(stream.shape)),
            daily=True,
            holds=stream,
        )
        for day in period.days_to_write
        for kind, (stream, its_stacks) in kinds.items()
    ]
    return [
        *files,
        OutputFile.of_text(
            "camx/namelist.txt", _namelist(layout, list(kinds), suffix, period.representative)
        ),
    ]


def _check_grid(grid: Grid, kind: Kind, binary: bool, findings: Findings) -> None:
    if kind is Kind.LATLON and not binary:
        message = tr("CAMx 7.20 rejects a NetCDF file on a lat-lon grid.")
        raise InputError(message, tr("Set binary = true under [output.camx]."))
    if kind is Kind.UTM:
        message = tr("CAMx takes UTM on the Clarke 1866 ellipsoid, and this grid is on WGS 84.")
        findings.note(
            "camx-utm", message, tr("Positions may differ by some 200 m from the meteorology's.")
        )
    if max(grid.shape) > _MOST_CELLS_A_SIDE:
        message = tr(
            "A stock build of CAMx holds {most_cells_a_side} cells a side.",
            most_cells_a_side=_MOST_CELLS_A_SIDE,
        )
        findings.note("camx-size", message, tr("Raise MXCELLS in camx.prm."))


def grid_attributes(grid: Grid) -> dict[str, Any]:
    """Return the attributes in which CAMx departs from the I/O API."""
    projection = grid.for_models()[1]
    scale = np.float32(1 if projection.kind is Kind.LATLON else 1000)
    # CAMx compares these with its namelist's kilometres times 1000, in float32, to 1 cm.
    frame = np.array([grid.west, grid.south, grid.dx, grid.dy]) / scale
    attributes = dict(
        zip(
            ("XORIG", "YORIG", "XCELL", "YCELL"),
            (frame.astype(np.float32) * scale).astype(float),
            strict=True,
        )
    )
    polar, utm = projection.kind is Kind.POLAR, projection.kind is Kind.UTM
    return attributes | {
        "P_ALP": np.float64(projection.beta if polar else projection.alpha),
        "CPROJ": np.int32(CPROJ[projection.kind]),
        "IUTM": np.int32(projection.alpha if utm else 0),
        "ISTAG": np.int32(0),
    }


def write_day(
    layout: Layout, stream: Stream, stacks: pd.DataFrame | None, day: date, path: Path
) -> None:
    """Write one day of the run's own time zone, on the grid or, given ``stacks``, at them."""
    clock = pd.date_range(day, periods=24, freq="h")
    hours = (clock + pd.Timedelta(hours=layout.time_zone)).tz_localize("UTC")
    header = ioapi.header(
        layout.grid, clock[0], stream.species, layout.description
    ) | grid_attributes(layout.grid)
    name = "EMISSIONS" if stacks is None else "PTSOURCE"
    header |= {
        "CAMx_NAME": name,
        "NOTE": header["FILEDESC"][:60],
        "ITZON": np.int32(layout.time_zone),
        "NSTEPS": np.int32(24),
    }
    parameters = {} if stacks is None else _stack_parameters(stacks, layout.grid)
    amounts = {
        species: converted(stream, species, hours, SECONDS_PER_HOUR) for species in stream.species
    }
    if layout.binary:
        camx_binary.write(
            path, header, clock, [values for values, _ in parameters.values()], amounts
        )
        return
    count = len(stream.species)
    variables = [
        ioapi.flag_variable("TFLAG", clock, count),
        ioapi.flag_variable("ETFLAG", clock + pd.Timedelta(hours=1), count),
    ]
    shape, along = stream.shape, ioapi.FIELD
    if stacks is not None:
        shape, along = (1, 1, len(stacks)), ("TSTEP", "COL")
        header |= {"NROWS": np.int32(1), "NCOLS": np.int32(len(stacks))}
        variables += [
            Variable(key, ("COL",), values, {"units": unit})
            for key, (values, unit) in parameters.items()
        ]
        variables += [
            Variable(key, ("COL",), np.zeros(len(stacks)), {}, np.int32)
            for key in ("pigflag", "saoverride")
        ]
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


def _stack_parameters(stacks: pd.DataFrame, grid: Grid) -> dict[str, tuple[Any, str]]:
    x, y = ioapi.stack_positions(stacks, grid)
    position = "degrees" if grid.crs.is_geographic else "m"
    return {
        "xcoord": (x, position),
        "ycoord": (y, position),
        "stkheight": (stacks["height_m"].to_numpy(), "m"),
        "stkdiam": (stacks["diameter_m"].to_numpy(), "m"),
        "stktemp": (stacks["temperature_k"].to_numpy(), "K"),
        "stkspeed": (stacks["velocity_m_s"].to_numpy() * SECONDS_PER_HOUR, "m hr-1"),
    }


def _namelist(layout: Layout, kinds: list[str], suffix: str, any_date: bool) -> str:
    grid, projection = layout.grid.for_models()
    scale = 1 if projection.kind is Kind.LATLON else 1000
    attributes = grid_attributes(grid)
    settings = {
        "Time_Zone": layout.time_zone,
        "Map_Projection": f"'{projection.kind.name}'",
        "UTM_Zone": attributes["IUTM"],
        "Longitude_Pole": projection.xcent,
        "Latitude_Pole": projection.ycent,
        "True_Latitude1": 0.0 if attributes["IUTM"] else attributes["P_ALP"],
        "True_Latitude2": projection.beta,
        "Master_SW_XCoord": grid.west / scale,
        "Master_SW_YCoord": grid.south / scale,
        "Master_Cell_XSize": grid.dx / scale,
        "Master_Cell_YSize": grid.dy / scale,
        "Master_Grid_Columns": grid.columns,
        "Master_Grid_Rows": grid.rows,
        "Ems_Input_Frequency": 60.0,
        "Ignore_Emission_Dates": f".{any_date}.".lower(),
        "Gridded_Emissions": ".true.",
        "Emiss_Grid(1,1)": f"'gridded_YYYYMMDD.{suffix}'",
        "Point_Emissions": f".{'points' in kinds}.".lower(),
        **({"Point_Sources(1)": f"'points_YYYYMMDD.{suffix}'"} if "points" in kinds else {}),
    }
    return (
        "! Lines for CAMx.in. With iodine chemistry, set Inline_Ix_Emissions to TRUE or BYPASS:\n"
        "! these files hold no I2 or HOI.\n"
        + "".join(f" {key} = {value},\n" for key, value in settings.items())
    )
