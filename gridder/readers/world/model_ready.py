"""Emission files that others made for CMAQ or CAMx: their hours, their cells and their species."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats, Integers, sum_by
from gridder.readers.cf import attribute, open_cf
from gridder.readers.grids import read_grid_file
from gridder.readers.opening import require_file
from gridder.readers.weather import ioapi_times

# As in moles/s, mols/s, mol hr-1, g s-1 and kg/hour.
_UNIT = re.compile(r"(k?)(mol|g)(?:e?s?|ms?|rams?)(?:/(s|h)(?:ec|r|our)?| (s|h)r?-1)")
_SAME_PLACE = 0.01  # of a cell


@dataclass(frozen=True)
class Species:
    """A species as a ``pollutant``: the ``grams`` in a mole of it, or 1, and tonnes an hour."""

    pollutant: str
    grams: float
    tonnes: float
    is_per_second: bool


@dataclass(frozen=True)
class ReadyFiles:
    """The files of one sector.

    Attributes
    ----------
    model
        The format that they are of: ``cmaq`` or ``camx``.
    steps
        By UTC hour, the ``path`` and the ``step`` that hold it, and how many ``steps`` it has.
    cell
        The cell of each value of a layer, or -1 for a stack that is off the grid.
    """

    model: str
    steps: pd.DataFrame
    species: Mapping[str, Species]
    cell: Integers
    layers: int
    stack_groups: Path | None

    def tonnes(self, name: str, hours: pd.DatetimeIndex) -> Floats:
        """Return a species' tonnes in these hours at each cell or stack, all layers together."""
        steps = self.at(hours)
        tonnes = np.empty((len(hours), len(self.cell)))
        for path, rows in steps.groupby("path", sort=False).indices.items():
            with open_cf(path) as file:
                file.set_auto_mask(False)
                for row, step in zip(rows, steps["step"].iloc[rows], strict=True):
                    values = file[name][step].reshape(self.layers, -1)
                    if not 0 <= values.min() <= values.max() < 1e30:
                        message = tr("{name} has negative values or gaps.", name=name)
                        raise InputError(message, tr("Get a fresh copy."), file=path.name)
                    tonnes[row] = values.sum(axis=0, dtype=float)
        return tonnes * self.species[name].tonnes

    def at(self, hours: pd.DatetimeIndex) -> pd.DataFrame:
        """Return the rows of ``steps`` for some hours, which the files must have."""
        if len(lacking := hours.difference(self.steps.index)):
            message = tr(
                "The model-ready files lack {count} hours (UTC): {hours}.",
                count=len(lacking),
                hours=listing(lacking.strftime("%Y-%m-%d %H:%M"), most=3),
            )
            remedy = tr("Add their files, or shorten the period.")
            raise InputError(message, remedy, file=self.steps["path"].iloc[0].name)
        return self.steps.loc[hours]


@dataclass(frozen=True)
class ReadySpecies:
    """One species of some files, as an hourly field over the ``cells`` in which it is emitted."""

    files: ReadyFiles
    name: str
    cells: Integers

    def tonnes(self, hours: pd.DatetimeIndex) -> Floats:
        tonnes, cell = self.files.tonnes(self.name, hours), self.files.cell
        if self.files.stack_groups is None:
            return tonnes[:, self.cells]
        size = self.cells.max(initial=0) + 1
        return np.array(
            [sum_by(cell[cell >= 0], hour[cell >= 0], size)[self.cells] for hour in tonnes]
        )


@cache
def _known_species() -> pd.DataFrame:
    return shipped.read(shipped.PROFILES / "global" / "model_species.csv", "grams").set_index(
        "species"
    )


def repeating_species() -> pd.Series:
    """Return, by the name of each species that only repeats others, the pollutant of those."""
    repeats = _known_species()["repeats"]
    return repeats[repeats != ""]


def open_ready(
    paths: Sequence[Path], stack_groups: Path | None, grid: Grid, findings: Findings
) -> ReadyFiles:
    """Index the files by hour, and check that they are one sector's and on the case's grid."""
    tables, layouts = [], []
    for path in map(require_file, paths):
        with open_cf(path) as file:
            if "TFLAG" not in file.variables or attribute(file, "TSTEP") != "10000":
                message = tr("This is not one of CMAQ's or CAMx's hourly NetCDF files.")
                raise InputError(message, file=path.name)
            hours = ioapi_times(file["TFLAG"][:, 0]) + pd.Timedelta(hours=getattr(file, "ITZON", 0))
            step = np.arange(len(hours))
            tables.append(pd.DataFrame({"path": path, "step": step, "steps": len(hours)}, hours))
            layouts.append(_layout(file, path, stack_groups is not None))
        if layouts[-1] != layouts[0] or any(hours[0] == one.index[0] for one in tables[:-1]):
            message = tr("The file is of another sector than {first}.", first=paths[0].name)
            raise InputError(message, tr("Give each sector an entry of its own."), file=path.name)
        if stack_groups is None:
            _require_grid(read_grid_file(path, None, None, findings), grid, path.name)
    model, shape, units = layouts[0]
    cell = _stacks(stack_groups, shape[1], grid) if stack_groups else np.arange(grid.size)
    # A day's 25th hour is the next day's first, which that day's own file says best.
    steps = pd.concat(tables).sort_values("step", kind="stable")
    steps = steps[steps.index.notna() & ~steps.index.duplicated()].sort_index()
    species = _species(units, paths[0].name, findings)
    return ReadyFiles(model, steps, species, cell, shape[0], stack_groups)


def _layout(file: Any, path: Path, has_stacks: bool) -> tuple[str, tuple[int, ...], dict[str, str]]:
    fields = {n: v for n, v in file.variables.items() if v.ndim == 4 and n != "TFLAG"}
    if "HFLUX" in fields or not fields:
        message = tr("Files of fires, and CAMx's points, cannot be taken in.")
        raise InputError(message, tr("Name them in the model's own script."), file=path.name)
    shape = next(iter(fields.values())).shape[1:]
    if (shape[2] == 1 and shape[1] > 1) and not has_stacks:
        message = tr("The file is of points, and does not say where they are.")
        raise InputError(message, tr("Give their file as stack_groups."), file=path.name)
    units = {name: attribute(field, "units").lower() for name, field in fields.items()}
    return "camx" if "CAMx_NAME" in file.ncattrs() else "cmaq", shape, units


def _require_grid(own: Grid, grid: Grid, file: str) -> None:
    if own.shape == grid.shape:
        x, y = grid.project(*own.centres())
        gaps = np.abs(x - grid.x) / grid.dx, np.abs(y - grid.y[:, None]) / grid.dy
        if np.max(gaps) < _SAME_PLACE:
            return
    message = tr(
        "The file's grid, {name} of {columns} x {rows} cells, is not the case's.",
        name=own.name,
        columns=own.columns,
        rows=own.rows,
    )
    raise InputError(message, tr("Window or regrid it with the I/O API's tools."), file=file)


def _stacks(path: Path, count: int, grid: Grid) -> Integers:
    with open_cf(require_file(path)) as file:
        places = [
            np.ravel(file[name][:]) for name in ("LONGITUDE", "LATITUDE") if name in file.variables
        ]
    if len(places) != 2 or len(places[0]) != count:
        message = tr("These are not the stack groups of {count:,} points.", count=count)
        raise InputError(message, tr("Give the file that came with the emissions."), file=path.name)
    return grid.cell_at(*grid.project(places[0], places[1]))


def _species(units: Mapping[str, str], file: str, findings: Findings) -> dict[str, Species]:
    known, species = _known_species(), {}
    for name, unit in units.items():
        if not (said := _UNIT.fullmatch(unit)):
            continue
        is_per_second = "s" in said.groups()
        hourly = (1000 if said[1] else 1) * (3600 if is_per_second else 1)
        grams = known["grams"].get(name, np.nan) if said[2] == "mol" else 1.0
        if np.isfinite(grams):
            pollutant = known["pollutant"].get(name, name)
            species[name] = Species(pollutant, grams, grams * hourly / 1e6, is_per_second)
    if unknown := [name for name in units if name not in species]:
        message = tr(
            "The unit or the molar mass of {unknown} is not known, so they are in no account, and "
            "reach the model only if the files are passed on.",
            unknown=listing(unknown),
        )
        findings.warning("file-not-used", message, tr("For CMAQ, set stream = true."), file=file)
    return species
