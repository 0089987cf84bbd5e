"""CMAQ's emission files: gridded, inline points with their stack groups, and run-script lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.height.vertical import layered_stream
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream, Sum, checked_rates
from gridder.case import Case
from gridder.geometry.country import Country
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models import ioapi
from gridder.models.cf import variable_names
from gridder.models.expected_species import mechanism_for, required_species
from gridder.models.netcdf_writer import Variable, write_netcdf

# CMAQ interpolates between records, so a day needs the first hour of the next as well.
STEPS = 25
UNITS = {"gas": "moles/s", "particle": "g/s"}
_HEIGHT_ABOVE_GROUND = 6  # the I/O API's VGTYP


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
        header = ioapi.header(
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


def plan(allocation: Hourly, case: Case, findings: Findings) -> list[OutputFile]:
    """Return each day's files for each stream: the whole inventory, or each sector."""
    period = case.hourly_period
    settings, grid, days = (
        case.output.cmaq,
        allocation.grid.for_models()[0],
        period.days_to_write,
    )
    mechanism = mechanism_for("cmaq", case.output.mechanism, allocation, findings)
    if grid.wrf:
        message = tr("The grid is WRF's, and MCIP trims its edges to make CMAQ's.")
        findings.warning("wrf-grid-for-cmaq", message, tr("Take the grid from MCIP's GRIDDESC."))
    # SMOKE's own profiles give SMOKE's own list of species.
    zero_fill = allocation.methods.own_species if settings.zero_fill is None else settings.zero_fill
    description = f"Emissions of {case.name}, {mechanism.name}; hours are UTC"
    layout = Layout(grid, description, case.output.compress, _layers(case))
    files, streams = [], []
    for label, chosen in _sectors(allocation, settings.by_sector):
        if settings.layered and case.layers:
            hours = pd.DatetimeIndex(np.concatenate([_hours(day) for day in days]))
            gridded = layered_stream(
                allocation, mechanism, case.layers, case.vertical, hours, findings, chosen
            )
        else:
            gridded = allocation.stream(mechanism, chosen & ~allocation.at_stacks)
        by_kind: dict[str, Stream] = {
            "gridded": Sum([gridded], required_species(mechanism) if zero_fill else {})
        }
        ioapi.require_names(by_kind["gridded"].species)
        stacks, at_stacks = allocation.stack_stream(mechanism, chosen & (not settings.layered))
        if len(stacks) and at_stacks.species:
            by_kind["points"] = at_stacks
            write = partial(write_stack_groups, layout, stacks, allocation.regions.country, days[0])
            files.append(OutputFile(f"cmaq/stack_groups{label}.nc", write, 64 * len(stacks)))
        for kind, stream in by_kind.items():
            size = 4 * STEPS * len(stream.species) * int(np.prod(stream.shape))
            for day in days:
                write = partial(write_day, layout, stream, day)
                files.append(
                    OutputFile(f"cmaq/{kind}{label}_{day:%Y%m%d}.nc", write, size, True, stream)
                )
            streams.append((kind, label))
    script = _run_script(streams, grid, period.representative)
    texts = {"GRIDDESC": ioapi.griddesc(grid), "run_script.csh": script}
    return [*files, *(OutputFile.of_text(f"cmaq/{name}", text) for name, text in texts.items())]


def _layers(case: Case) -> dict[str, Any]:
    if not (case.layers and case.output.cmaq.layered):
        return {}
    levels = np.array([0, *case.layers.tops], np.float32)
    return {"VGTYP": np.int32(_HEIGHT_ABOVE_GROUND), "VGTOP": levels[-1], "VGLVLS": levels}


def _sectors(allocation: Hourly, separately: bool) -> Iterator[tuple[str, pd.Series]]:
    sector = allocation.sources["sector"]
    if not separately:
        yield "", pd.Series(True, sector.index)
        return
    for name, safe in variable_names(allocation.sectors).items():
        yield f"_{safe.lower()}", sector == name


def _hours(day: date) -> pd.DatetimeIndex:
    return pd.date_range(day, periods=STEPS, freq="h", tz="UTC")


def write_day(layout: Layout, stream: Stream, day: date, path: Path) -> None:
    """Write one UTC day of a stream, on the grid or at stacks."""
    hours, shape = _hours(day), stream.shape if len(stream.shape) == 3 else (1, *stream.shape, 1)
    fields = [
        Variable(
            name,
            ioapi.FIELD,
            checked_rates(stream, name, hours),
            ioapi.labels(name, UNITS[phase], f"Model species {name}"),
        )
        for name, phase in stream.species.items()
    ]
    layout.write(path, hours, shape, fields)


def write_stack_groups(
    layout: Layout, stacks: pd.DataFrame, country: Country | None, day: date, path: Path
) -> None:
    """Write the stacks, in the order of the point files' rows. One file serves every day."""
    grid, count = layout.grid, len(stacks)
    row, column = np.divmod(stacks["cell"].to_numpy(), grid.columns)
    x, y = ioapi.stack_positions(stacks, grid)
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
    layout.write(path, _hours(day)[:1], (1, count, 1), fields)


def _run_script(streams: list[tuple[str, str]], grid: Grid, symbolic_dates: bool) -> str:
    lines = [
        "# Lines for the day loop of the CCTM run script. Set EMISpath to this folder first.",
        f"setenv GRIDDESC $EMISpath/GRIDDESC\nsetenv GRID_NAME '{ioapi.grid_name(grid)}'",
    ]
    day, symbolic = "${YYYYMMDD}", "T" if symbolic_dates else "F"
    if symbolic_dates:
        lines.append("set EMISDAY = `grep ^$YYYYMMDD $EMISpath/../calendar.csv | cut -d, -f2`")
        day = "${EMISDAY}"
    for kind, count, prefix in (("gridded", "N_EMIS_GR", "GR"), ("points", "N_EMIS_PT", "STK")):
        labels = [label for own, label in streams if own == kind]
        lines.append(f"setenv {count} {len(labels)}")
        for number, label in enumerate(labels, start=1):
            if kind == "points":
                lines.append(f"setenv STK_GRPS_{number:03d} $EMISpath/stack_groups{label}.nc")
            lines += [
                f"setenv {prefix}_EMIS_{number:03d} $EMISpath/{kind}{label}_{day}.nc",
                f"setenv {prefix}_EMIS_LAB_{number:03d} {kind.upper()}{label.upper() or '_EMIS'}",
                f"setenv {prefix}_EM_SYM_DATE_{number:03d} {symbolic}",
            ]
    return "\n".join(lines) + "\n"
