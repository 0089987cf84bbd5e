"""WRF-Chem's ``wrfchemi`` files, and the namelist lines that read them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.height.vertical import layered_stream
from gridder.allocate.species.mechanisms import Mechanism, Phase, shipped_splits
from gridder.allocate.species.wrfchem import options
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream, Sum
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import Kind
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.output_file import OutputFile
from gridder.models import ioapi
from gridder.models.expected_species import converted, mechanism_for
from gridder.models.netcdf_writer import Variable, write_netcdf
from gridder.models.wrfchem_namelist import namelist, shipped_lines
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


@dataclass(frozen=True)
class Layout:
    """What all of a domain's files share."""

    grid: Grid
    attributes: dict[str, Any]
    fields: dict[str, Phase]
    compress: bool


def plan(allocation: Hourly, case: Case, findings: Findings) -> list[OutputFile]:
    """Return a file for each day, or the two half-day files, and the namelist lines."""
    period = case.hourly_period
    settings, grid = case.output.wrfchem, allocation.grid.for_models()[0]
    mechanism = mechanism_for("wrfchem", settings.mechanism, allocation, findings)
    attributes = _attributes(grid, settings, findings)
    if period.representative:
        message = tr("WRF-Chem needs each day's own dates, so it cannot use representative days.")
        raise InputError(message, tr("Write its files from a case without representative."))
    if case.layers:
        stream = layered_stream(
            allocation, mechanism, case.layers, case.vertical, period.hours, findings
        )
    else:
        stream = allocation.stream(mechanism)
        message = tr(
            "WRF-Chem has no stacks, and without [layers] theirs are emitted in the lowest level."
        )
        remedy = tr("Add [layers] with the tops of the model's levels.")
        findings.warning(
            "stacks-at-surface", message, remedy, rows=allocation.sources[allocation.at_stacks]
        )
    fields = _fields(mechanism, stream, findings)
    ioapi.require_names(fields, 29)
    stream, layout = Sum([stream], fields), Layout(grid, attributes, fields, case.output.compress)
    number = int(attributes["GRID_ID"])
    files = [
        OutputFile(
            f"wrfchem/{name}",
            partial(write_hours, layout, stream, hours),
            4 * len(hours) * len(fields) * int(np.prod(stream.shape)),
            daily=settings.io_style == 2,
            holds=stream,
        )
        for name, hours in _file_hours(period.hours, number, settings).items()
    ]
    lines = namelist(settings, mechanism, stream.shape[0], number)
    return [*files, OutputFile.of_text("wrfchem/namelist.txt", lines)]


def _fields(mechanism: Mechanism, stream: Stream, findings: Findings) -> dict[str, Phase]:
    """Return every field of the mechanism's ``emiss_opt``, and any that the user has added."""
    fields = dict(stream.species)
    if lines := shipped_lines(mechanism):
        # What only gridder's own splits make is in the uptake as ignored, and needs no field.
        unread = set(shipped_splits(mechanism.name)["species"]) - set(mechanism.species.index)
        fields = {name: phase for name, phase in fields.items() if name not in unread}
        fields |= options()[int(lines["emiss_opt"])].fields
    elif not mechanism.model:
        known = {name for option in options().values() for name in option.fields}
        if unknown := sorted(set(fields) - known):
            message = tr(
                "No emiss_opt that gridder knows has these fields, so WRF-Chem will ignore them: "
                "{fields}.",
                fields=listing([f"E_{name}" for name in unknown], 40),
            )
            findings.warning("species-ignored", message, tr("Name them as in registry.chem."))
    if "sulf" in stream.species:
        message = tr(
            "With MOZART, WRF-Chem takes E_sulf for ug m^-2 s^-1 of sulfate, and not for the "
            "moles that its registry and these files say. It would emit 37 times too much."
        )
        remedy = tr("With MOZART, give sulfate to a field of particles, such as PM_25.")
        findings.warning("wrfchem-sulfate", message, remedy)
    return dict(sorted(fields.items()))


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


def _attributes(grid: Grid, settings: WrfChemSettings, findings: Findings) -> dict[str, Any]:
    """Return the global attributes. WRF overwrites its own MAP_PROJ and MMINLU with these."""
    projection = grid.for_models()[1]
    if projection.kind not in MAP_PROJ:
        message = tr(
            "No WRF domain is in UTM, so WRF-Chem would put these cells in the wrong places."
        )
        raise InputError(message, tr("Take the grid from geo_em, wrfinput or namelist.wps."))
    longitude, latitude = grid.middle
    attributes = {
        "WEST-EAST_GRID_DIMENSION": grid.columns + 1,
        "SOUTH-NORTH_GRID_DIMENSION": grid.rows + 1,
        "DX": grid.dx,
        "DY": grid.dy,
        "CEN_LAT": latitude,
        "CEN_LON": longitude,
        "TRUELAT1": projection.beta if projection.kind is Kind.POLAR else projection.alpha,
        "TRUELAT2": projection.beta,
        "MOAD_CEN_LAT": projection.ycent,
        "STAND_LON": projection.gamma,
        "MAP_PROJ": MAP_PROJ[projection.kind],
        "GRID_ID": 1,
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
