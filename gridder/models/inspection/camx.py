"""What CAMx 7 demands of a NetCDF gridded or point file."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridder.allocate.species.mechanisms import Phase
from gridder.geometry.projection import Kind
from gridder.language.messages import tr
from gridder.language.spelling import either, listing
from gridder.models.camx_files import NAME_LENGTH
from gridder.models.inspection.inspected import Contents, blocks_of, species_lists
from gridder.readers.grids import CPROJ, from_camx_header
from gridder.readers.weather import ioapi_times

_TIME = ("SDATE", "STIME", "TSTEP", "NVARS")
_FRAME = ("XORIG", "YORIG", "XCELL", "YCELL")
_GRID = ("ITZON", "IUTM", "CPROJ", "GDTYP", "P_ALP", "P_BET", "XCENT", "YCENT", *_FRAME)
STACK_FIELDS = {
    "xcoord": "x",
    "ycoord": "y",
    "stkheight": "height_m",
    "stkdiam": "diameter_m",
    "stktemp": "temperature_k",
    "stkspeed": "velocity_m_s",
}
_NOT_SPECIES = {
    "TFLAG",
    "ETFLAG",
    "pigflag",
    "saoverride",
    "plumerise",
    "plume_bottom",
    "plume_top",
    *STACK_FIELDS,
}


def inspect(dataset: Any, contents: Contents) -> None:
    """Check a file and read its totals."""
    header = dataset.__dict__
    title = str(header.get("CAMx_NAME", header.get("NAME", "")))
    is_point = title.startswith("PTSOURCE") or "xcoord" in dataset.variables
    contents.kind, wanted = (
        ("CAMx point", "PTSOURCE") if is_point else ("CAMx gridded", "EMISSIONS")
    )
    contents.fault(
        not title.startswith(wanted),
        tr("CAMx_NAME is {title!r}, and must be {wanted}.", title=title.strip(), wanted=wanted),
    )
    contents.fault(
        len(title) > 10, tr("CAMx_NAME is padded beyond 10 characters, which crashes the reader.")
    )
    if contents.require_numbers(header, _TIME):
        _check_flags(dataset, contents)
    needed = ("COL",) if is_point else ("LAY", "ROW", "COL")
    missing = [name for name in needed if name not in dataset.dimensions]
    if contents.fault(
        missing, tr("These dimensions are missing: {missing}.", missing=listing(missing))
    ):
        return
    shape = tuple(len(dataset.dimensions[name]) for name in needed)
    if set(_GRID) <= set(header) if is_point else contents.require_numbers(header, _GRID):
        read_grid(header, (1, 1) if is_point else shape[1:], contents)
        if not is_point:
            _check_frame(header, contents)
    if is_point:
        absent = [name for name in STACK_FIELDS if name not in dataset.variables]
        if not contents.fault(absent, tr("The stacks lack {absent}.", absent=listing(absent))):
            read_stacks([dataset[name][:].ravel() for name in STACK_FIELDS], contents)
        contents.doubt(
            "pigflag" not in dataset.variables,
            tr("There is no pigflag, which plume-in-grid needs."),
        )
    else:
        contents.layers = shape[0]
    timed = [
        n
        for n, v in dataset.variables.items()
        if n not in _NOT_SPECIES and v.ndim > 1 and v.dimensions[0] not in needed
    ]
    misshapen = [name for name in timed if dataset[name].shape[1:] != shape]
    contents.fault(
        misshapen,
        tr(
            "These are not of time by {needed}: {misshapen}.",
            needed=", ".join(needed),
            misshapen=listing(misshapen),
        ),
    )
    phases = check_species(timed, contents)
    for name in (name for name in timed if name not in misshapen):
        variable = dataset[name]
        unit = str(variable.__dict__.get("units", "")).strip()
        message = tr(
            "{name} is labelled {unit!r}, and CAMx takes every value as an amount for each "
            "interval.",
            name=name,
            unit=unit,
        )
        contents.fault(unit.endswith(("/s", "s-1")), message, tr("Multiply rates by 3600."))
        phase = phases.get(name, "particle" if unit.startswith("g") else "gas")
        contents.add_species(name, phase, blocks_of(variable), np.ones(len(variable)))


def check_species(names: Collection[str], contents: Contents) -> Mapping[str, Phase]:
    """Check the names, and return the phases of those that CAMx knows."""
    long = [name for name in names if len(name) > NAME_LENGTH]
    contents.fault(
        long,
        tr(
            "These names are over {name_length} characters: {long}.",
            name_length=NAME_LENGTH,
            long=listing(long),
        ),
    )
    sodium = "PNA" in names and "NA" not in names
    contents.fault(
        sodium, tr("PNA is a gas in CAMx, peroxynitric acid."), tr("If it is sodium, call it NA.")
    )
    return contents.check_names(names, species_lists("camx"))


def _check_flags(dataset: Any, contents: Contents) -> None:
    missing = [
        name
        for name in ("TFLAG", "ETFLAG")
        if name not in dataset.variables or dataset[name].ndim != 3
    ]
    if contents.fault(
        missing,
        tr("There is no {missing} of time by VAR by 2.", missing=either(missing)),
    ):
        return
    contents.fault(
        dataset["TFLAG"].shape[1] < dataset.NVARS, tr("NVARS exceeds the length of VAR.")
    )
    starts, ends = dataset["TFLAG"][:, 0], dataset["ETFLAG"][:, 0]
    short_dates = (
        min(starts[:, 0].min(initial=dataset.SDATE), ends[:, 0].min(initial=dataset.SDATE))
        < 1_000_000
    )
    if not contents.fault(short_dates, tr("Dates must be YYYYDDD in a NetCDF file.")):
        check_intervals(ioapi_times(starts), ioapi_times(ends), contents)


def check_intervals(starts: pd.DatetimeIndex, ends: pd.DatetimeIndex, contents: Contents) -> None:
    """Check that the records follow one another and fill whole days."""
    if contents.fault(
        not len(starts) or starts.hasnans or ends.hasnans, tr("There are no usable times.")
    ):
        return
    ends = ends.round("min")  # 235959 is a usual way to end a day
    contents.times, contents.hours = starts, (ends.max() - starts[0]) / pd.Timedelta("1h")
    broken = (ends <= starts) | np.append(ends[:-1] != starts[1:], False)
    message = tr(
        "Record {argmax} does not end where the next begins, or ends before it starts.",
        argmax=broken.argmax() + 1,
    )
    if not contents.fault(
        broken.any(), message, tr("A day's last record ends at hour 0 of the next day.")
    ):
        message = tr(
            "The records cover {hours:g} hours, so a run of whole days stops early.",
            hours=contents.hours,
        )
        contents.fault(contents.hours % 24 > 1 or contents.hours < 24, message)


def read_grid(header: Mapping[str, Any], shape: tuple[int, ...], contents: Contents) -> None:
    """Read the grid from CAMx's attributes, which are not quite the I/O API's."""
    contents.zone = f"UTC{-int(header['ITZON']):+d}".removesuffix("+0")
    code = int(header["CPROJ"])
    if code not in CPROJ.values():
        contents.doubt(True, tr("gridder cannot place a grid with CPROJ = {cproj}.", cproj=code))
        return
    contents.fault(
        code == CPROJ[Kind.POLAR] and abs(header["P_ALP"]) == 1,
        tr("P_ALP must be the true latitude, not the I/O API's 1 or -1."),
    )
    message = tr(
        "XCELL is {dx:g}: the file must be in metres, though the namelist is in km.",
        dx=header["XCELL"],
    )
    if not contents.fault(code != CPROJ[Kind.LATLON] and header["XCELL"] < 100, message):
        with contents.findings.collecting():
            contents.grid = from_camx_header({**header, "NROWS": shape[0], "NCOLS": shape[1]})


def _check_frame(header: Mapping[str, Any], contents: Contents) -> None:
    if contents.fault(
        header["CPROJ"] == 0,
        tr("CAMx 7.20 rejects a NetCDF file on a lat-lon grid."),
        tr("Use the binary format."),
    ):
        return
    metres = np.array([header[name] for name in _FRAME], float)
    as_read = (metres / 1000).astype(np.float32) * np.float32(1000)
    contents.fault(
        (np.abs(as_read - metres.astype(np.float32)) > 0.01).any(),
        tr(
            "The origin or cell differs by over 1 cm from the namelist's kilometres times 1000, "
            "in float32."
        ),
        tr("Write {as_read}.", as_read=as_read.tolist()),
    )


def read_stacks(columns: list[Any], contents: Contents) -> None:
    """Read x, y, height, diameter, temperature and speed."""
    stacks = pd.DataFrame(
        dict(zip(STACK_FIELDS.values(), (np.asarray(c, float) for c in columns), strict=True))
    )
    slow = 0 < stacks["velocity_m_s"].max() < 200
    contents.fault(
        slow, tr("Exit speeds look like metres a second, and CAMx reads metres an hour.")
    )
    contents.stacks = stacks.assign(
        velocity_m_s=stacks["velocity_m_s"] / 3600, diameter_m=stacks["diameter_m"].abs()
    )
