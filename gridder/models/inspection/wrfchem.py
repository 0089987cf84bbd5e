"""What WRF-Chem demands of a ``wrfchemi`` file. It leaves a field at zero rather than stop."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from gridder.allocate.species.wrfchem import options
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import either, listing, squeeze
from gridder.models.inspection.inspected import Contents, blocks_of
from gridder.models.wrfchem import SCALES
from gridder.readers.grids import wrf_file_grid
from gridder.readers.weather import wrf_times

_UNITS = {
    "gas": ("molkm2hr1", "molkm2hr", "molkm2h1", "moleskm2hr"),
    "particle": ("ugm2s1", "ugm2s", "ugm3ms"),
}
_DEFAULT_KEMIT = 9
_INERT = ("NROG", "NVOL")  # which no one expects the model to read


def inspect(dataset: Any, contents: Contents) -> None:
    """Check a file and read its totals."""
    header, contents.kind = dataset.__dict__, "WRF-Chem"
    title = str(header.get("TITLE", ""))
    contents.fault(
        "EMISSIONS" not in title and " V4." not in title,
        tr("TITLE must hold 'EMISSIONS' or ' V4.', in capitals."),
    )
    missing = [name for name in ("MAP_PROJ", "MMINLU") if name not in header]
    contents.fault(
        missing,
        tr(
            "There is no {missing}, and WRF overwrites its own from this file.",
            missing=either(missing),
        ),
    )
    step = _check_times(dataset, contents)
    fields = {
        name[2:]: variable
        for name, variable in dataset.variables.items()
        if name.upper().startswith("E_")
    }
    lower_case = [
        variable.name for variable in fields.values() if not variable.name.startswith("E_")
    ]
    contents.fault(
        lower_case or not fields,
        tr(
            "Fields must be named E_ and a species: {lower_case}.",
            lower_case=listing(lower_case) or tr("none is"),
        ),
    )
    unchecked = {*_INERT, *["SULF"] * ("sulf" in fields)}
    known = contents.check_names(
        [name for name in fields if name not in unchecked],
        {f"emiss_opt = {number}": option.fields for number, option in options().items()},
    )
    untyped = [
        variable.name for variable in fields.values() if variable.__dict__.get("FieldType") != 104
    ]
    contents.fault(
        untyped,
        tr("These lack FieldType = 104, and will be zero: {untyped}.", untyped=listing(untyped)),
    )
    unreadable = [
        v.name for v in fields.values() if v.ndim != 4 or v.dtype not in (np.float32, np.float64)
    ]
    contents.fault(
        unreadable,
        tr(
            "These are not floats of time, level, row and column: {unreadable}.",
            unreadable=listing(unreadable),
        ),
    )
    fields = {
        name: variable for name, variable in fields.items() if variable.name not in unreadable
    }
    if not fields:
        return
    areas = _check_grid(dataset, {variable.shape[1:] for variable in fields.values()}, contents)
    for name, variable in fields.items():
        unit = squeeze(str(variable.__dict__.get("units", "")).replace("µ", "u"))
        phase = known.get(name, "particle" if unit.startswith("ug") else "gas")
        message = tr(
            "E_{name} is labelled {dict!r}, and WRF converts no unit.",
            name=name,
            dict=variable.__dict__.get("units"),
        )
        contents.fault(
            name in known and unit and unit not in _UNITS[phase],
            message,
            tr("Gases are in mol km^-2 hr^-1, particles in ug m^-2 s^-1."),
        )
        contents.add_species(
            name,
            phase,
            blocks_of(variable),
            np.full(len(variable), step / SCALES[phase]),
        )
        if np.ndim(areas) == 0 or np.shape(areas) == contents.amounts[name].shape:
            contents.amounts[name] = contents.amounts[name] * areas


def _check_times(dataset: Any, contents: Contents) -> float:
    """Return the seconds that each record holds for."""
    stamps = dataset.variables.get("Times")
    usable = stamps is not None and stamps.dtype == "S1" and stamps.shape[1:] == (19,)
    if contents.fault(not usable, tr("Times must be a char array, 19 wide.")):
        return 3600
    times = wrf_times(stamps[:])
    if contents.fault(
        times.hasnans or not len(times), tr("Times must be written like 2016-04-09_00:00:00.")
    ):
        return 3600
    steps = np.unique(np.diff(times) / pd.Timedelta("1s")) if len(times) > 1 else np.array([3600.0])
    contents.fault(len(steps) > 1 or steps[0] <= 0, tr("Times does not advance in equal steps."))
    contents.times, contents.hours = times, len(times) * steps[0] / 3600
    if re.match(r"wrfchemi_(00|12)z_", contents.path.name):
        contents.fault(
            len(times) != 12,
            tr(
                "A 00z or 12z file needs 12 hourly records, and this has {count}.", count=len(times)
            ),
        )
    elif named := re.search(r"\d{4}-\d\d-\d\d_\d\d", contents.path.name):
        message = tr(
            "The file is named for {named}, and has no record of that time.", named=named[0]
        )
        contents.fault(named[0] not in times.strftime("%Y-%m-%d_%H"), message)
    return float(steps[0])


def _check_grid(dataset: Any, shapes: set[tuple[int, ...]], contents: Contents) -> Any:
    """Return each cell's area in square metres."""
    header = dataset.__dict__
    contents.fault(len(shapes) > 1, tr("The fields differ in shape."))
    contents.layers, rows, columns = min(shapes)
    few = tr(
        "With {layers} levels the namelist needs kemit = {layers}; its default of 9 reads zeros.",
        layers=contents.layers,
    )
    if contents.layers < _DEFAULT_KEMIT:
        contents.findings.note("format", few, file=contents.path.name)
    edges = [
        header.get(f"{side}_GRID_DIMENSION", cells + 1)
        for side, cells in (("SOUTH-NORTH", rows), ("WEST-EAST", columns))
    ]
    message = tr(
        "The fields have {columns} x {rows} cells and the attributes {stated_columns} x "
        "{stated_rows}.",
        columns=columns,
        rows=rows,
        stated_columns=edges[1] - 1,
        stated_rows=edges[0] - 1,
    )
    contents.fault(
        edges != [rows + 1, columns + 1],
        message,
        tr("WRF cuts a larger field and fails on a smaller."),
    )
    try:
        contents.grid = wrf_file_grid(dataset, None, contents.findings)
    except InputError as error:
        contents.doubt(
            True,
            tr(
                "The grid cannot be placed, so totals take cells as DX by DY. {message}",
                message=error.faults[0].message,
            ),
        )
        return float(header.get("DX", np.nan)) * float(header.get("DY", np.nan))
    return contents.grid.cell_areas()
