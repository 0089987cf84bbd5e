"""WRF-Chem's ``wrfchemi`` files, for every domain of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.domains import Domain
from gridder.allocate.species.mechanisms import Phase
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream, Sum
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.nesting import Block
from gridder.geometry.projection import Kind
from gridder.geometry.wrf_extent import wrf_extent
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models import ioapi
from gridder.models.expected_species import converted, mechanism_for
from gridder.models.intake import Intake, file_hours
from gridder.models.netcdf_writer import Variable, write_netcdf
from gridder.models.wrfchem_fields import fields_of, streams
from gridder.models.wrfchem_namelist import namelist
from gridder.quantities.units import SECONDS_PER_HOUR
from gridder.settings.output import WrfChemSettings

UNITS = {"gas": "mol km^-2 hr^-1", "particle": "ug m^-2 s^-1"}
# From moles/s and g/s in a square metre to those units.
SCALES = {"gas": SECONDS_PER_HOUR * 1e6, "particle": 1e6}
FIELD = ("Time", "emissions_zdim", "south_north", "west_east")
MAP_PROJ = {Kind.LAMBERT: 1, Kind.POLAR: 2, Kind.MERCATOR: 3, Kind.LATLON: 6}
_USUAL_LAND_USE = "MODIFIED_IGBP_MODIS_NOAH"
# WRF would take these for its own clock, and a wrfinput has those of the day that it was made for.
_CLOCK = ("GMT", "JULDAY", "JULYR")
# These are the same in every domain, so a nest without a file of its own has the outer one's.
_OF_THE_RUN = (
    *("TRUELAT1", "TRUELAT2", "MOAD_CEN_LAT", "STAND_LON"),
    *("MMINLU", "ISWATER", "ISLAKE", "ISICE", "ISURBAN"),
)
# Any domain that cuts through an inventory has some of it in the ring. More is worth a warning.
_MUCH_IN_RING = 0.05


@dataclass(frozen=True)
class Layout:
    """What all of a domain's files share."""

    grid: Grid
    attributes: dict[str, Any]
    fields: dict[str, Phase]
    compress: bool


def plan_domains(domains: Sequence[Domain[Hourly]], case: Case) -> list[list[OutputFile]]:
    """Return each domain's files. The first's include the namelist lines, which serve them all."""
    outer, settings = domains[0], case.output.wrfchem
    mechanism = mechanism_for("wrfchem", settings.mechanism, outer.allocation, outer.findings)
    if case.hourly_period.representative:
        message = tr("WRF-Chem needs each day's own dates, so it cannot use representative days.")
        raise InputError(message, tr("Write its files from a case without representative."))
    _check_nesting(domains)
    by_domain = [_domain_files(domain, outer.allocation.grid, case) for domain in domains]
    levels = len(case.layers.tops) if case.layers else 1
    lines = namelist(settings, mechanism, levels, max(domain.number for domain in domains))
    by_domain[0].append(OutputFile.of_text("wrfchem/namelist.txt", lines))
    return by_domain


def intake(domain: Domain[Hourly], case: Case, is_nest: bool) -> Intake:
    """At every step WRF sets each domain's outer ring of cells from its boundary conditions."""
    return Intake(file_hours(case, "wrfchem"), domain.allocation.grid.outer_ring())


def _domain_files(domain: Domain[Hourly], outer: Grid, case: Case) -> list[OutputFile]:
    """Return a file for each day, or the two half-day files."""
    allocation, findings, settings = domain.allocation, domain.findings, case.output.wrfchem
    grid, mechanism = allocation.grid.for_models()[0], allocation.mechanism(settings.mechanism)
    attributes = _attributes(grid, domain.number, outer, settings, findings)
    by_species, by_field = streams(allocation, mechanism, case, findings)
    fields = fields_of(mechanism, by_field.species, case, findings)
    ioapi.require_names(fields, 29)
    _report_outer_ring(domain)
    layout, stream = Layout(grid, attributes, fields, case.output.compress), Sum([by_field], fields)
    return [
        OutputFile(
            f"wrfchem/{name}",
            partial(write_hours, layout, stream, hours),
            4 * len(hours) * len(fields) * int(np.prod(stream.shape)),
            daily=settings.io_style == 2,
            holds=by_species,
        )
        for name, hours in _file_hours(case.hourly_period.hours, domain.number, settings).items()
    ]


def _report_outer_ring(domain: Domain[Hourly]) -> None:
    """Tell of what the outermost domain loses. What lies in a nest's ring, its parent emits."""
    if domain.number > 1:
        return
    allocation = domain.allocation
    sources = allocation.sources
    lost = sources["tonnes"] * allocation.shares_in(allocation.grid.outer_ring())
    in_ring, on_grid = (
        tonnes.groupby(sources["pollutant"]).transform("sum")
        for tonnes in (lost, sources["tonnes"] * allocation.placement.on_grid)
    )
    rows, is_much = sources.assign(tonnes=lost), in_ring > _MUCH_IN_RING * on_grid
    told = (
        "wrfchem-outer-ring",
        tr(
            "These emissions lie in the domain's outer ring of cells, which WRF overwrites with "
            "its boundary conditions."
        ),
        tr("If they matter, make the domain larger."),
    )
    domain.findings.warning(*told, rows=rows[(lost > 0) & is_much])
    domain.findings.note(*told, rows=rows[(lost > 0) & ~is_much])


def _check_nesting(domains: Sequence[Domain[Hourly]]) -> None:
    """Warn of a nest that cannot be in one run with the domains before it."""
    grids = {domain.number: domain.allocation.grid for domain in domains}
    for nest in domains[1:]:
        earlier = [grids.get(number) for number in range(1, nest.number)]
        # A domain that the case leaves out may be the parent.
        if earlier and all(one and not _is_parent(one, grids[nest.number]) for one in earlier):
            nest.findings.warning(
                "wrfchem-nest-apart",
                tr("The grid is not made of whole cells of an earlier domain, as WRF's nests are."),
                tr("Check that the domains' files come from one run of geogrid."),
            )


def _is_parent(grid: Grid, nest: Grid) -> bool:
    block = Block.of(nest, grid)
    return block is not None and Block(1, (1, grid.columns), (1, grid.rows)).holds(block)


def _file_hours(
    hours: pd.DatetimeIndex, domain: int, settings: WrfChemSettings
) -> dict[str, pd.DatetimeIndex]:
    if settings.io_style == 1:
        if settings.any_hour:
            message = tr("With io_style = 1 WRF-Chem cannot restart at any hour.")
            raise InputError(message, tr("Remove io_style or any_hour from [output.wrfchem]."))
        if len(hours) != 24:
            message = tr("With io_style = 1 WRF-Chem repeats one day, and the period has more.")
            raise InputError(message, tr("Use a period of one day, or io_style = 2."))
        return {
            f"wrfchemi_00z_d{domain:02d}": hours[:12],
            f"wrfchemi_12z_d{domain:02d}": hours[12:],
        }
    midnight = "00_00_00" if settings.nocolons else "00:00:00"
    days = (hours[start : start + 24] for start in range(0, len(hours), 24))
    return {f"wrfchemi_d{domain:02d}_{day[0]:%Y-%m-%d}_{midnight}": day for day in days}


def _attributes(
    grid: Grid, number: int, outer: Grid, settings: WrfChemSettings, findings: Findings
) -> dict[str, Any]:
    """Return the global attributes. WRF overwrites its own MAP_PROJ and MMINLU with these."""
    projection = grid.for_models()[1]
    if projection.kind not in MAP_PROJ:
        message = tr(
            "No WRF domain is in UTM, so WRF-Chem would put these cells in the wrong places."
        )
        raise InputError(message, tr("Take the grid from geo_em, wrfinput or namelist.wps."))
    attributes = {
        **wrf_extent(grid),
        "TRUELAT1": projection.beta if projection.kind is Kind.POLAR else projection.alpha,
        "TRUELAT2": projection.beta,
        "MOAD_CEN_LAT": projection.ycent,
        "STAND_LON": projection.gamma,
        "MAP_PROJ": MAP_PROJ[projection.kind],
        "GRID_ID": number,
        **{key: outer.wrf[key] for key in _OF_THE_RUN if key in outer.wrf},
        **{key: value for key, value in grid.wrf.items() if key not in _CLOCK},
        "TITLE": "GRIDDER EMISSIONS FOR WRF V4.0",
    }
    if not (land_use := settings.land_use or attributes.get("MMINLU")):
        findings.warning(
            "land-use-assumed",
            tr(
                "WRF takes its land-use table from these files, and {usual_land_use} was assumed.",
                usual_land_use=_USUAL_LAND_USE,
            ),
            tr('Set land_use under [output.wrfchem] to the run\'s MMINLU, such as "USGS".'),
        )
    attributes["MMINLU"] = land_use or _USUAL_LAND_USE
    narrow: dict[type, Any] = {int: np.int32, float: np.float32}
    return {
        key: narrow.get(type(value), lambda same: same)(value) for key, value in attributes.items()
    }


def write_hours(layout: Layout, stream: Stream, hours: pd.DatetimeIndex, path: Path) -> None:
    """Write fluxes over each cell's true area, which is what conserves mass in the model."""
    areas, (longitude, latitude) = layout.grid.cell_areas(), layout.grid.centres()
    stamps = (
        np.array(hours.strftime("%Y-%m-%d_%H:%M:%S").tolist(), "S19").view("S1").reshape(-1, 19)
    )
    variables = [
        Variable("Times", ("Time", "DateStrLen"), stamps, {}, np.dtype("S1")),
        Variable("XLONG", FIELD[2:], longitude, _labels("XY ", "LONGITUDE", "degree_east")),
        Variable("XLAT", FIELD[2:], latitude, _labels("XY ", "LATITUDE", "degree_north")),
        *(
            Variable(
                f"E_{name}",
                FIELD,
                converted(stream, name, hours, SCALES[phase] / areas),
                _labels("XYZ", "EMISSIONS", UNITS[phase]),
            )
            for name, phase in layout.fields.items()
        ),
    ]
    dimensions = {"Time": len(hours), "DateStrLen": 19} | dict(
        zip(FIELD[1:], stream.shape, strict=True)
    )
    write_netcdf(path, dimensions, variables, layout.attributes, layout.compress)


def _labels(order: str, description: str, unit: str) -> dict[str, Any]:
    return {
        "FieldType": np.int32(104),
        "MemoryOrder": order,
        "description": description,
        "units": unit,
        "stagger": "",
    }
