"""Hourly emissions by the CF conventions, a file a day, for users of no particular model."""

from __future__ import annotations

from datetime import date
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.speciation import unspeciated
from gridder.allocate.stages import Hourly, Timed
from gridder.allocate.stream import Stream, checked_rates
from gridder.case import Case
from gridder.geometry.grid import Grid
from gridder.machine.output_file import OutputFile
from gridder.models import cf
from gridder.models.netcdf_writer import Variable, write_netcdf


def plan(allocation: Timed, case: Case, findings: Findings) -> list[OutputFile]:
    """Return each day's file: the whole column of every source, stacks included."""
    mechanism = case.output.mechanism
    if not (case.output.hourly.speciated and isinstance(allocation, Hourly)):
        as_they_are = allocation.with_speciation(
            allocation.sources, unspeciated(allocation.sources)
        )
        allocation, mechanism = cast(Hourly, as_they_are), ""
    stream = allocation.stream(allocation.mechanism(mechanism))
    cf.variable_names(stream.species)
    write = partial(write_day, stream, allocation.grid, case.name, case.output.compress)
    size = 4 * 24 * len(stream.species) * allocation.grid.size
    return [
        OutputFile(f"hourly/emissions_{day:%Y%m%d}.nc", partial(write, day), size, True, stream)
        for day in case.hourly_period.days_to_write
    ]


def write_day(
    stream: Stream, grid: Grid, title: str, compress: bool, day: date, path: Path
) -> None:
    """Write the mean rate in each cell during each UTC hour of a day."""
    hours, starts = pd.date_range(day, periods=24, freq="h", tz="UTC"), np.arange(24.0)
    time = {
        "standard_name": "time",
        "units": f"hours since {day} 00:00:00",
        "bounds": "time_bounds",
    }
    located = cf.coordinates(grid)
    shared = {"grid_mapping": "crs", "cell_methods": "time: mean"} | (
        {"coordinates": "lat lon"} if "lon" in located else {}
    )
    variables = [
        Variable("time", ("time",), starts, time, np.float64),
        Variable(
            "time_bounds", ("time", "ends"), np.column_stack([starts, starts + 1]), {}, np.float64
        ),
        *(
            Variable(name, along, np.asarray(values), labels, values.dtype)
            for name, (along, values, labels) in located.items()
        ),
        *(
            Variable(
                name,
                ("time", "y", "x"),
                checked_rates(stream, species, hours),
                {
                    "long_name": f"{species} emitted in each cell",
                    "units": cf.RATE_UNITS[stream.species[species]],
                }
                | shared,
            )
            for species, name in cf.variable_names(stream.species).items()
        ),
    ]
    dimensions = {"time": 24, "ends": 2, "y": grid.rows, "x": grid.columns}
    write_netcdf(path, dimensions, variables, cf.ATTRIBUTES | {"title": title}, compress)
