"""The further grids of a case: those that it lists, or every domain of its namelist."""

from __future__ import annotations

from dataclasses import replace

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.nesting import Block
from gridder.language.messages import tr
from gridder.readers.grids.descriptions import domains_in, read_grid_file
from gridder.readers.grids.model_files import trimmed
from gridder.readers.opening import require_file
from gridder.settings.nests import NestSettings
from gridder.settings.space import GridSettings


def grid_number(grid: Grid, otherwise: int = 1) -> int:
    """Return WRF's number for a grid that is one of its domains."""
    return int(grid.wrf.get("GRID_ID", otherwise))


def read_nests(settings: GridSettings, outer: Grid, findings: Findings) -> dict[int, Grid]:
    """Return each nest by its number: WRF's own, or else the one after the grid before it."""
    listed = settings.nests
    if listed is None:
        count = domains_in(settings.file) if settings.file and not settings.domain else 1
        listed = [NestSettings(domain=number) for number in range(2, count + 1)]
    grids = {grid_number(outer): outer}
    for nest in listed:
        with findings.collecting():
            following = max(grids) + 1
            grid = _read_nest(nest, settings, outer, findings)
            number = grid_number(grid, following)
            if number in grids or grid in grids.values():
                raise InputError(
                    tr("The case has the grid {name} twice.", name=grid.name),
                    tr("Remove it from [[grid.nests]]."),
                )
            grids[number] = replace(grid, name=f"d{number:02d}") if nest.ratio else grid
    return dict(list(grids.items())[1:])


def _read_nest(nest: NestSettings, settings: GridSettings, outer: Grid, findings: Findings) -> Grid:
    if nest.ratio and nest.columns and nest.rows:
        if nest.columns[1] > outer.columns or nest.rows[1] > outer.rows:
            message = tr(
                "A nest reaches column {column} and row {row}, and the outer grid has "
                "{columns} x {rows} cells.",
                column=nest.columns[1],
                row=nest.rows[1],
                columns=outer.columns,
                rows=outer.rows,
            )
            raise InputError(message, tr("Count a nest's columns and rows in the outer grid."))
        return Block(nest.ratio, nest.columns, nest.rows).grid_in(outer)
    path = require_file(nest.file or settings.file or shipped.BOUNDARIES / "GRIDDESC")
    grid = read_grid_file(path, nest.name, nest.domain, findings)
    # A header of CAMx's that does not say so may still count the nest's ring of buffer cells.
    is_camx = grid.frame and grid.frame.model == "camx" and min(grid.shape) > 2
    if is_camx and not Block.of(grid, outer) and Block.of(trimmed(grid, 1), outer):
        return trimmed(grid, 1)
    return grid
