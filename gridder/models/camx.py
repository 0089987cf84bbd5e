"""CAMx 7's emissions: a gridded file for each grid, and one point file that serves them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.domains import Domain
from gridder.allocate.height.vertical import layered_stream
from gridder.allocate.species.mechanisms import Mechanism, written_mechanisms
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.frames import camx_frame
from gridder.geometry.nesting import Block
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models import camx_grids, ioapi
from gridder.models.camx_files import NAME_LENGTH, Layout, write_day
from gridder.models.camx_points import point_heights, point_stream
from gridder.models.expected_species import mechanism_for
from gridder.models.intake import Intake, file_hours


def plan_domains(domains: Sequence[Domain[Hourly]], case: Case) -> list[list[OutputFile]]:
    """Return each grid's daily files. The master's include the points and the namelist lines."""
    (master, *nests), settings = domains, case.output.camx
    allocation, findings = master.allocation, master.findings
    _require_layers(case)
    name = written_mechanisms(case.output)["camx"]
    mechanism = mechanism_for("camx", name, allocation, findings)
    grid = allocation.grid.for_models()[0]
    camx_grids.check_master(allocation, settings.binary, findings)
    camx_grids.note_size([domain.allocation.grid for domain in domains], findings)
    blocks = camx_grids.nest_blocks(grid, nests)
    description = f"Emissions of {case.name}, {mechanism.name}"
    layout = Layout(
        grid,
        camx_frame(grid),
        description,
        settings.time_zone,
        settings.binary,
        case.output.compress,
    )
    heights = point_heights(allocation, case, findings)
    gridded = _gridded(master, mechanism, heights.isna(), case)
    files = _daily_files("gridded", layout, gridded, None, case)
    points, at_points = point_stream(allocation, mechanism, heights, case)
    if len(points):
        files += _daily_files("points", layout, at_points, points, case)
    lines = camx_grids.namelist(layout, blocks, bool(len(points)), case)
    by_domain = [[*files, OutputFile.of_text("camx/namelist.txt", lines)]]
    for nest in nests:
        on_grid = point_heights(nest.allocation, case, nest.findings).isna()
        stream = _gridded(nest, nest.allocation.mechanism(name), on_grid, case)
        own = _nest_layout(layout, blocks[nest.name])
        by_domain.append(_daily_files(f"gridded_{nest.name}", own, stream, None, case))
    return by_domain


def intake(domain: Domain[Hourly], case: Case, is_nest: bool) -> Intake:
    """CAMx skips the master grid's outer ring, and finds a nest's points in the master's file."""
    hours = file_hours(case, "camx")
    if not is_nest:
        return Intake(hours, camx_grids.outer_ring(domain.allocation.grid))
    at_points = point_heights(domain.allocation, case, Findings()).notna()
    return Intake(hours, in_outer_files=at_points.to_numpy())


def _require_layers(case: Case) -> None:
    settings = case.output.camx
    if settings.layered and case.layers is None:
        raise InputError(
            tr("The case asks for layered files for CAMx, and has no [layers]."),
            tr("Add one with the top of every layer of the model."),
        )
    if settings.layered and settings.binary:
        raise InputError(
            tr("CAMx's binary gridded files have only one layer."),
            tr("Remove binary or layered under [output.camx]."),
        )


def _gridded(domain: Domain[Hourly], mechanism: Mechanism, chosen: pd.Series, case: Case) -> Stream:
    allocation = domain.allocation
    if case.output.camx.layered and case.layers:
        hours = file_hours(case, "camx")
        stream = layered_stream(
            allocation, mechanism, case.layers, case.vertical, hours, domain.findings, chosen
        )
    else:
        stream = allocation.stream(mechanism, chosen)
    ioapi.require_names(stream.species, NAME_LENGTH)
    if stream.species.get("PNA") == "particle":
        raise InputError(
            tr("CAMx would read the sodium in PNA as a gas, peroxynitric acid."), tr("Call it NA.")
        )
    return stream


def _nest_layout(master: Layout, block: Block) -> Layout:
    """Describe a nest as CAMx does: in the master's frame, here without its buffer cells."""
    grid, frame = block.grid_in(master.grid), master.frame
    west, south = grid.west - master.grid.west, grid.south - master.grid.south
    moved = replace(frame, west=frame.west + west, south=frame.south + south)
    return replace(master, grid=grid, frame=moved)


def _daily_files(
    stem: str, layout: Layout, stream: Stream, points: pd.DataFrame | None, case: Case
) -> list[OutputFile]:
    return [
        OutputFile(
            f"camx/{stem}_{day:%Y%m%d}.{layout.suffix}",
            partial(write_day, layout, stream, points, day),
            4 * 24 * len(stream.species) * int(np.prod(stream.shape)),
            daily=True,
            holds=stream,
        )
        for day in case.hourly_period.days_to_write
    ]
