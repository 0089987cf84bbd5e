"""The I/O API's layout of a NetCDF file, which CMAQ reads and CAMx borrows."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridder.errors import Fault, InputError
from gridder.geometry.frames import cmaq_frame, plain_frame
from gridder.geometry.grid import Frame, Grid
from gridder.language.messages import tr
from gridder.models.netcdf_writer import Variable
from gridder.quantities.arrays import Floats
from gridder.readers.grids import TRUE_PLACE
from gridder.shipped import __version__

NAME_LENGTH = 16
LINE_LENGTH = 80
MOST_VARIABLES = 2048
MISSING = -9999
FIELD: tuple[str, ...] = ("TSTEP", "LAY", "ROW", "COL")


def require_names(names: Iterable[str], length: int = NAME_LENGTH) -> None:
    """Refuse, by name, each species that the format cannot hold. None is ever shortened."""
    names = list(names)
    rule = tr(
        "A name is a letter, then letters, digits or _, {length} characters in all at most.",
        length=length,
    )
    faults = [
        Fault(tr("The species name {name!r} does not fit the model's files.", name=name), rule)
        for name in names
        if not re.fullmatch(rf"[A-Za-z]\w{{0,{length - 1}}}", name, re.ASCII)
    ]
    if not 0 < len(names) <= MOST_VARIABLES:
        message = tr(
            "The model's files hold 1 to {most_variables} species, and this case has {count}.",
            most_variables=MOST_VARIABLES,
            count=len(names),
        )
        faults.append(Fault(message, tr("Check the pollutants and their speciation.")))
    if faults:
        raise InputError(faults=faults)


def padded(text: str, length: int) -> str:
    """Return ASCII text of exactly this length."""
    return text.encode("ascii", "replace").decode()[:length].ljust(length)


def grid_name(grid: Grid) -> str:
    """Return the grid's name as a GRIDDESC file and a run script can hold it."""
    return re.sub(r"[^\w.-]", "_", grid.name, flags=re.ASCII)[:NAME_LENGTH]


def stack_positions(stacks: pd.DataFrame, grid: Grid, frame: Frame) -> tuple[Floats, Floats]:
    """Return x and y in a model's frame, too far inside the cell for float32 to move them out."""
    x, y = grid.project(stacks["longitude"], stacks["latitude"])
    west, south, east, north = grid.cell_bounds(stacks["cell"].to_numpy())
    shift = np.array([frame.west - grid.west, frame.south - grid.south])
    margin = 2 * np.spacing(np.float32(np.abs(grid.bounds + np.tile(shift, 2)).max()))
    x, y = np.clip(x, west + margin, east - margin), np.clip(y, south + margin, north - margin)
    return x + shift[0], y + shift[1]


def time_flags(hours: pd.DatetimeIndex, variables: int) -> Any:
    """Return YYYYDDD and HHMMSS for each hour, repeated for each variable."""
    stamps = np.column_stack([hours.year * 1000 + hours.day_of_year, hours.hour * 10000])
    return np.repeat(stamps[:, None, :], variables, axis=1).astype(np.int32)


def header(
    grid: Grid, frame: Frame, start: pd.Timestamp, names: Iterable[str], description: str
) -> dict[str, Any]:
    """Return the global attributes of a one-layer hourly file, in the library's own order."""
    projection, names = frame.projection, list(names)
    date, time = time_flags(pd.DatetimeIndex([start]), 1)[0, 0]
    program = padded(f"gridder {__version__}", LINE_LENGTH)
    whole = {
        "FTYPE": 1,
        # The start stands in for the time of writing, so that a case always gives the same bytes.
        "CDATE": date,
        "CTIME": 0,
        "WDATE": date,
        "WTIME": 0,
        "SDATE": date,
        "STIME": time,
        "TSTEP": 10000,
        "NTHIK": 1,
        "NCOLS": grid.columns,
        "NROWS": grid.rows,
        "NLAYS": 1,
        "NVARS": len(names),
        "GDTYP": projection.kind,
    }
    real = {
        "P_ALP": projection.alpha,
        "P_BET": projection.beta,
        "P_GAM": projection.gamma,
        "XCENT": projection.xcent,
        "YCENT": projection.ycent,
        "XORIG": frame.west,
        "YORIG": frame.south,
        "XCELL": grid.dx,
        "YCELL": grid.dy,
    }
    return {
        "IOAPI_VERSION": program,
        "EXEC_ID": program,
        **{name: np.int32(value) for name, value in whole.items()},
        **{name: np.float64(value) for name, value in real.items()},
        "VGTYP": np.int32(MISSING),
        "VGTOP": np.float32(0),
        "VGLVLS": np.zeros(2, np.float32),
        "GDNAM": padded(grid_name(grid), NAME_LENGTH),
        "UPNAM": padded("GRIDDER", NAME_LENGTH),
        "VAR-LIST": "".join(padded(name, NAME_LENGTH) for name in names),
        "FILEDESC": padded(description, LINE_LENGTH),
        "HISTORY": "",
    }


def cmaq_header(
    grid: Grid, start: pd.Timestamp, names: Iterable[str], description: str
) -> dict[str, Any]:
    """Return the header that CMAQ expects, and where the cells are if that does not say."""
    frame, true = cmaq_frame(grid), plain_frame(grid)
    attributes = header(grid, frame, start, names, description)
    if replace(frame, model=true.model) == true:
        return attributes
    place = np.array([true.projection.alpha, true.west, true.south])
    return attributes | dict(zip(TRUE_PLACE, place, strict=True))


def labels(name: str, unit: str, description: str) -> dict[str, str]:
    """Return the three attributes that each variable must have."""
    return {
        "long_name": padded(name, NAME_LENGTH),
        "units": padded(unit, NAME_LENGTH),
        "var_desc": padded(description, LINE_LENGTH),
    }


def flag_variable(name: str, hours: pd.DatetimeIndex, variables: int) -> Variable:
    """Return TFLAG, or a variable like it."""
    attributes = labels(name, "<YYYYDDD,HHMMSS>", "Date and time")
    return Variable(
        name, ("TSTEP", "VAR", "DATE-TIME"), time_flags(hours, variables), attributes, np.int32
    )


def dimensions(steps: int, variables: int, shape: tuple[int, ...]) -> dict[str, int]:
    """Return the dimensions of a file of these layers, rows and columns, in order."""
    layers, rows, columns = shape
    return {
        "TSTEP": steps,
        "DATE-TIME": 2,
        "LAY": layers,
        "VAR": variables,
        "ROW": rows,
        "COL": columns,
    }


def griddesc(grid: Grid, frame: Frame | None = None) -> str:
    """Return the text of a GRIDDESC file for one grid, by default where it truly is."""
    frame = frame or plain_frame(grid)
    projection = frame.projection
    angles = (
        projection.alpha,
        projection.beta,
        projection.gamma,
        projection.xcent,
        projection.ycent,
    )
    system, name = projection.kind.name, grid_name(grid)
    corner_and_cell = " ".join(
        repr(float(value)) for value in (frame.west, frame.south, grid.dx, grid.dy)
    )
    return (
        f"' '\n'{system}'\n{projection.kind.value} "
        f"{' '.join(repr(float(a)) for a in angles)}\n' '\n"
        f"'{name}'\n'{system}' {corner_and_cell} {grid.columns} {grid.rows} 1\n' '\n"
    )
