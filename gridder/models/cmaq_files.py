"""One of CMAQ's emission files: a day of a stream, or the stacks that its rows stand for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.allocate.stream import Stream, checked_rates
from gridder.geometry.country import Country
from gridder.geometry.frames import cmaq_frame
from gridder.geometry.grid import Grid
from gridder.models import ioapi
from gridder.models.netcdf_writer import Variable, write_netcdf

# CMAQ interpolates between records, so a day needs the first hour of the next as well.
STEPS = 25
UNITS = {"gas": "moles/s", "particle": "g/s"}


@dataclass(frozen=True)
class Layout:
    """What all of a case's files share."""

    grid: Grid
    description: str
    compress: bool
    vertical: Mapping[str, Any] = field(default_factory=dict)

    def write(
        self, path: Path, hours: pd.DatetimeIndex, shape: tuple[int, ...], fields: list[Variable]
    ) -> None:
        """Write fields of layers by rows by columns. Stacks run along the rows."""
        header = ioapi.cmaq_header(
            self.grid, hours[0], [field.name for field in fields], self.description
        )
        header |= dict(zip(("NLAYS", "NROWS", "NCOLS"), np.array(shape, np.int32), strict=True))
        header |= self.vertical
        flags = ioapi.flag_variable("TFLAG", hours, len(fields))
        write_netcdf(
            path,
            ioapi.dimensions(len(hours), len(fields), shape),
            [flags, *fields],
            header,
            self.compress,
        )


def day_hours(day: date) -> pd.DatetimeIndex:
    """Return the hours of a day's file."""
    return pd.date_range(day, periods=STEPS, freq="h", tz="UTC")


def write_day(layout: Layout, stream: Stream, day: date, path: Path) -> None:
    """Write one UTC day of a stream, on the grid or at stacks."""
    hours, shape = day_hours(day), stream.shape if len(stream.shape) == 3 else (1, *stream.shape, 1)
    layout.write(path, hours, shape, species_fields(stream, hours))


def species_fields(stream: Stream, hours: pd.DatetimeIndex) -> list[Variable]:
    """Return a variable for each species, worked out as it is written."""
    return [
        Variable(
            name,
            ioapi.FIELD,
            checked_rates(stream, name, hours),
            ioapi.labels(name, UNITS[phase], f"Model species {name}"),
        )
        for name, phase in stream.species.items()
    ]


def write_stack_groups(
    layout: Layout,
    stacks: pd.DataFrame,
    country: Country | None,
    day: date,
    path: Path,
    more: Mapping[str, tuple[Any, str, str]] | None = None,
) -> None:
    """Write the stacks, in the order of the point files' rows, and ``more`` variables of theirs."""
    grid, count = layout.grid, len(stacks)
    row, column = np.divmod(stacks["cell"].to_numpy(), grid.columns)
    x, y = ioapi.stack_positions(stacks, grid, cmaq_frame(grid))
    # SMOKE's custom; CMAQ does not read the code.
    in_smoke = country.about.smoke if country else None
    digit = in_smoke.digit if in_smoke and in_smoke.customary else 0
    region = stacks["region"].where(stacks["region"].str.fullmatch(r"\d{5}"), "0").astype(int)
    columns: dict[str, tuple[Any, str, str]] = {
        "ISTACK": (np.arange(1, count + 1), "none", "Stack number"),
        "LATITUDE": (stacks["latitude"], "degrees", "Latitude"),
        "LONGITUDE": (stacks["longitude"], "degrees", "Longitude"),
        "STKDM": (stacks["diameter_m"], "m", "Inside diameter"),
        "STKHT": (stacks["height_m"], "m", "Height above the ground"),
        "STKTK": (stacks["temperature_k"], "degrees K", "Exit temperature"),
        "STKVE": (stacks["velocity_m_s"], "m/s", "Exit velocity"),
        "STKFLW": (stacks["flow_m3_s"], "m**3/s", "Exit flow"),
        "STKCNT": (np.ones(count, int), "none", "Stacks in the group"),
        "ROW": (row + 1, "none", "Grid row"),
        "COL": (column + 1, "none", "Grid column"),
        "XLOCA": (x, "METERS", "Projected x"),
        "YLOCA": (y, "METERS", "Projected y"),
        "IFIP": (region + 100_000 * digit, "none", "Region code"),
        "LMAJOR": (np.ones(count, int), "none", "Elevated source"),
        "LPING": (np.zeros(count, int), "none", "Plume in grid"),
        **(more or {}),
    }
    fields = [
        Variable(
            name,
            ioapi.FIELD,
            np.asarray(values).reshape(1, 1, count, 1),
            ioapi.labels(name, unit, meaning),
            np.int32 if unit == "none" else np.float32,
        )
        for name, (values, unit, meaning) in columns.items()
    ]
    layout.write(path, day_hours(day)[:1], (1, count, 1), fields)
