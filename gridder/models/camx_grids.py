"""What CAMx demands of a master grid and its nests, and the namelist lines that describe them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

from gridder.accounts.findings import Findings
from gridder.allocate.domains import Domain
from gridder.allocate.stages import Hourly
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.frames import camx_frame
from gridder.geometry.grid import Grid
from gridder.geometry.nesting import Block
from gridder.geometry.projection import Kind
from gridder.language.messages import tr
from gridder.models.camx_files import Layout
from gridder.quantities.arrays import Mask

_MOST_CELLS_A_SIDE = 200  # in a stock build


def outer_ring(grid: Grid) -> Mask:
    """Return the cells, flat, that CAMx keeps for its boundary. A nest has its own besides."""
    return grid.outer_ring() & (not camx_frame(grid).of_nest)


def check_master(allocation: Hourly, binary: bool, findings: Findings) -> None:
    """Refuse a grid that CAMx would, and say what it will skip or may misplace."""
    grid, sources = allocation.grid, allocation.sources
    frame = camx_frame(grid)
    kind = frame.projection.kind
    if kind is Kind.LATLON and not binary:
        message = tr("CAMx 7.20 rejects a NetCDF file on a lat-lon grid.")
        raise InputError(message, tr("Set binary = true under [output.camx]."))
    if kind is Kind.UTM and frame.south == grid.for_models()[0].south:
        message = tr("CAMx takes UTM on the Clarke 1866 ellipsoid, and this grid is on WGS 84.")
        findings.note(
            "camx-utm", message, tr("Positions may differ by some 200 m from the meteorology's.")
        )
    if kind in (Kind.MERCATOR, Kind.POLAR) and frame.model != "camx":
        findings.warning(
            "camx-origin",
            tr(
                "The files count y from latitude {latitude:g} (Latitude_Pole), and WRFCAMx counts "
                "it from the middle of WRF's outer domain. If those differ, CAMx refuses NetCDF "
                "files, and misplaces every stack of a binary one.",
                latitude=frame.projection.ycent,
            ),
            tr("Name one of WRFCAMx's files as the grid's."),
        )
    if frame.of_nest:
        findings.warning(
            "camx-nest-alone",
            tr("The grid is one of CAMx's nests, and these files describe it as a master grid."),
            tr("Make the master the case's grid, and list this one under [[grid.nests]]."),
        )
    lost = sources.assign(tonnes=sources["tonnes"] * allocation.shares_in(outer_ring(grid)))
    findings.warning(
        "camx-outer-ring",
        tr("These emissions lie in the grid's outer ring of cells, where CAMx emits nothing."),
        tr("Make the grid a cell larger on every side."),
        rows=lost[lost["tonnes"] > 0],
    )


def note_size(grids: Sequence[Grid], findings: Findings) -> None:
    """Note a grid that is too large for a stock build. A nest has two more cells each way."""
    sides = [max(grid.shape) + 2 * bool(position) for position, grid in enumerate(grids)]
    if max(sides) > _MOST_CELLS_A_SIDE:
        message = tr(
            "A stock build of CAMx holds {most_cells_a_side} cells a side.",
            most_cells_a_side=_MOST_CELLS_A_SIDE,
        )
        findings.note("camx-size", message, tr("Raise MXCELLS in camx.prm."))


def nest_blocks(master: Grid, nests: Sequence[Domain[Hourly]]) -> dict[str, Block]:
    """Return each nest in the master grid's cells, having checked what CAMx would stop on."""
    blocks = {nest.name: _block(master, nest) for nest in nests}
    for (name, block), (later, other) in combinations(blocks.items(), 2):
        if block.meets(other) and not (block.holds(other) and other.ratio % block.ratio == 0):
            raise InputError(
                tr("CAMx cannot take the nests {one} and {other} together.", one=name, other=later),
                tr(
                    "Keep them apart, or list the outer one first, with the other wholly inside "
                    "it and with a multiple of its ratio."
                ),
            )
    return blocks


def _block(master: Grid, nest: Domain[Hourly]) -> Block:
    grid, inner = nest.allocation.grid, Block(1, (2, master.columns - 1), (2, master.rows - 1))
    block = Block.of(grid, master)
    if block is None:
        near = Block.within(grid, master)
        raise InputError(
            tr(
                "The nest {name} is not made of whole cells of the master grid, as CAMx needs.",
                name=nest.name,
            ),
            tr(
                "The nearest is ratio = {ratio}, columns = {columns}, rows = {rows}.",
                ratio=near.ratio,
                columns=list(near.columns),
                rows=list(near.rows),
            )
            if near and near.ratio and inner.holds(near)
            else tr("Give its ratio, columns and rows."),
        )
    if not inner.holds(block):
        raise InputError(
            tr("The nest {name} reaches the master grid's outer ring of cells.", name=nest.name),
            tr(
                "Keep it within columns 2 to {columns} and rows 2 to {rows}.",
                columns=master.columns - 1,
                rows=master.rows - 1,
            ),
        )
    return block


def namelist(layout: Layout, blocks: Mapping[str, Block], has_points: bool, case: Case) -> str:
    """Return the lines of CAMx.in that must agree with the files."""
    grid, frame, scale = layout.grid, layout.frame, layout.scale
    projection, attributes = frame.projection, layout.grid_attributes()
    settings: dict[str, object] = {
        "Time_Zone": layout.time_zone,
        "Map_Projection": f"'{projection.kind.name}'",
        "UTM_Zone": attributes["IUTM"],
        "Longitude_Pole": projection.xcent,
        "Latitude_Pole": projection.ycent,
        "True_Latitude1": 0.0 if attributes["IUTM"] else attributes["P_ALP"],
        "True_Latitude2": projection.beta,
        "Master_SW_XCoord": frame.west / scale,
        "Master_SW_YCoord": frame.south / scale,
        "Master_Cell_XSize": grid.dx / scale,
        "Master_Cell_YSize": grid.dy / scale,
        "Master_Grid_Columns": grid.columns,
        "Master_Grid_Rows": grid.rows,
    }
    if case.output.camx.layered and case.layers:
        settings["Number_of_Layers"] = len(case.layers.tops)
    settings |= {
        "Ems_Input_Frequency": 60.0,
        "Ignore_Emission_Dates": f".{case.hourly_period.representative}.".lower(),
        "Gridded_Emissions": ".true.",
        "Emiss_Grid(1,1)": f"'gridded_YYYYMMDD.{layout.suffix}'",
        "Point_Emissions": f".{has_points}.".lower(),
        **({"Point_Sources(1)": f"'points_YYYYMMDD.{layout.suffix}'"} if has_points else {}),
        **({"Number_of_Grids": len(blocks) + 1} if blocks else {}),
    }
    for number, (name, block) in enumerate(blocks.items(), start=2):
        settings |= {
            f"Nest_Meshing_Factor({number})": block.ratio,
            f"Nest_Beg_I_Index({number})": block.columns[0],
            f"Nest_End_I_Index({number})": block.columns[1],
            f"Nest_Beg_J_Index({number})": block.rows[0],
            f"Nest_End_J_Index({number})": block.rows[1],
            f"Emiss_Grid({number},1)": f"'gridded_{name}_YYYYMMDD.{layout.suffix}'",
        }
    return (
        "! Lines for CAMx.in, which runs one day at a time. With iodine chemistry, set\n"
        "! Inline_Ix_Emissions to TRUE or BYPASS: these files hold no I2 or HOI.\n"
        + "".join(f" {key} = {value},\n" for key, value in settings.items())
    )
