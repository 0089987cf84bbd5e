"""What the I/O API and CMAQ demand of a gridded, point or stack-groups file."""

from __future__ import annotations

import ctypes
import re
import sys
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.netcdf_access import open_netcdf
from gridder.models import ioapi
from gridder.models.inspection.inspected import Contents, blocks_of, seconds_of, species_lists
from gridder.readers.grids import from_ioapi_header
from gridder.readers.weather import ioapi_times

_NUMBERS = (
    "FTYPE", "CDATE", "CTIME", "WDATE", "WTIME", "SDATE", "STIME", "TSTEP", "NTHIK",
    "NCOLS", "NROWS", "NLAYS", "NVARS", "GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT",
    "XORIG", "YORIG", "XCELL", "YCELL", "VGTYP", "VGTOP", "VGLVLS",
)  # fmt: skip
_TEXTS = ("GDNAM", "UPNAM", "VAR-LIST", "FILEDESC", "HISTORY")
_STACK_FIELDS = ("ISTACK", "STKDM", "STKHT", "STKTK", "STKVE", "XLOCA", "YLOCA")
_LONGEST_TEXT = 4800
_NC_STRING = 12
_UNIT = re.compile(r"(?i)(?P<amount>mole?s?|g|kg)(?P<area>/m2| m-2)?(?:/s| s-1)")


def inspect(dataset: Any, contents: Contents) -> None:
    """Check a file and read its totals."""
    header = dataset.__dict__
    contents.kind = "CMAQ gridded"
    missing = [name for name in _TEXTS if name not in header]
    contents.fault(
        missing, tr("These global attributes are missing: {missing}.", missing=listing(missing))
    )
    _check_texts(dataset, contents)
    if not contents.require_numbers(header, _NUMBERS):
        return
    contents.fault(
        header["FTYPE"] != 1, tr("FTYPE is {ftype}, and must be 1.", ftype=header["FTYPE"])
    )
    contents.fault(
        header["GDTYP"] == 2 and header["P_ALP"] > header["P_BET"],
        tr("P_ALP must not exceed P_BET."),
    )
    contents.fault(
        np.size(header["VGLVLS"]) != header["NLAYS"] + 1, tr("VGLVLS must have NLAYS + 1 values.")
    )
    with contents.findings.collecting():
        contents.grid = from_ioapi_header(header)
    contents.layers = int(header["NLAYS"])
    names = _check_fields(dataset, contents, _listed_names(dataset, contents))
    _check_times(dataset, contents)
    if "STKHT" in dataset.variables or "XLOCA" in dataset.variables:
        contents.kind, contents.stacks = "CMAQ stack groups", _stacks(dataset, contents)
        return
    if header["NCOLS"] == 1 and not contents.path.name.startswith("gridded"):
        contents.kind = "CMAQ point"
        _pair_with_stacks(contents, int(header["NROWS"]))
    _read_species(dataset, contents, names)


def _check_texts(dataset: Any, contents: Contents) -> None:
    long = [
        name
        for name in ("FILEDESC", "HISTORY")
        if len(str(dataset.__dict__.get(name, ""))) > _LONGEST_TEXT
    ]
    contents.fault(
        long,
        tr(
            "{long} is over {longest_text} characters and overruns a buffer.",
            long=listing(long),
            longest_text=_LONGEST_TEXT,
        ),
    )
    if dataset.data_model == "NETCDF4":
        owners = [
            (dataset, -1),
            *((variable, variable._varid) for variable in dataset.variables.values()),
        ]
        strings = {
            name
            for owner, number in owners
            for name in owner.ncattrs()
            if _is_string(dataset, number, name)
        }
        contents.fault(
            strings,
            tr(
                "These attributes have the type string, and must be char: {strings}.",
                strings=listing(sorted(strings)),
            ),
        )
    message = tr(
        "The file is NetCDF-4, which the model reads only if its NetCDF was built with HDF5."
    )
    contents.doubt(dataset.data_model.startswith("NETCDF4"), message)


def _is_string(dataset: Any, variable: int, name: str) -> bool:
    """Ask the C library, since netCDF4 gives a str for both types. Windows does not let us."""
    kind = ctypes.c_int()
    with suppress(OSError, AttributeError):
        library = ctypes.CDLL(sys.modules["netCDF4._netCDF4"].__file__)
        library.nc_inq_atttype(dataset._grpid, variable, name.encode(), ctypes.byref(kind))
    return kind.value == _NC_STRING


def _listed_names(dataset: Any, contents: Contents) -> list[str]:
    text, count, width = (
        str(dataset.__dict__.get("VAR-LIST", "")),
        int(dataset.NVARS),
        ioapi.NAME_LENGTH,
    )
    names = [text[start : start + width].rstrip() for start in range(0, len(text), width)]
    names = [name for name in names if name]
    contents.fault(
        len(text) < width * count or len(names) != count,
        tr(
            "NVARS is {count}, and VAR-LIST has {length} characters, with {listed} names.",
            count=count,
            length=len(text),
            listed=len(names),
        ),
        tr(
            "It must hold NVARS names, each padded to {width} characters, the last one too.",
            width=width,
        ),
    )
    absent = [name for name in names if name not in dataset.variables]
    contents.fault(
        absent,
        tr(
            "VAR-LIST names variables that the file lacks: {absent}.",
            absent=listing(map(repr, absent)),
        ),
    )
    fields = [name for name, variable in dataset.variables.items() if variable.ndim == 4]
    unlisted = [name for name in fields if name not in names]
    contents.doubt(
        unlisted,
        tr(
            "The model will not see these, which are not in VAR-LIST: {unlisted}.",
            unlisted=listing(unlisted),
        ),
    )
    with contents.findings.collecting():
        ioapi.require_names(
            [name for name in fields if name in names or len(name) > width] or ["none"]
        )
    return [name for name in names if name not in absent]


def _check_fields(dataset: Any, contents: Contents, names: list[str]) -> list[str]:
    """Return the names of the variables whose values can be read."""
    shape = tuple(int(dataset.getncattr(name)) for name in ("NLAYS", "NROWS", "NCOLS"))
    misshapen = [name for name in names if dataset[name].shape[1:] != shape]
    contents.fault(
        misshapen,
        tr(
            "These are not of time by NLAYS, NROWS, NCOLS = {shape}: {misshapen}.",
            shape=shape,
            misshapen=listing(misshapen),
        ),
    )
    bare = [name for name in names if {"units", "var_desc"} - set(dataset[name].ncattrs())]
    contents.fault(bare, tr("These lack units or var_desc: {bare}.", bare=listing(bare)))
    whole_numbers = "XLOCA" in dataset.variables
    wide = [
        n
        for n in names
        if dataset[n].dtype != np.float32 and not (whole_numbers and dataset[n].dtype == np.int32)
    ]
    contents.fault(
        wide, tr("These are not float32, so CMAQ would read garbage: {wide}.", wide=listing(wide))
    )
    return [name for name in names if name not in misshapen]


def _check_times(dataset: Any, contents: Contents) -> None:
    contents.fault("TSTEP" not in dataset.dimensions, tr("The time dimension must be named TSTEP."))
    if contents.fault("TFLAG" not in dataset.variables, tr("There is no TFLAG.")):
        return
    flags, step = dataset["TFLAG"][:], seconds_of(dataset.TSTEP)
    if contents.fault(
        flags.shape[1:] != (dataset.NVARS, 2) or not len(flags),
        tr("TFLAG must be of time by NVARS by 2."),
    ):
        return
    if step == 0:
        contents.fault(flags.any(), tr("TSTEP is 0, so TFLAG must be 0, 0."))
        return
    start = ioapi_times([[dataset.SDATE, dataset.STIME]])[0]
    if contents.fault(
        pd.isna(start) or dataset.SDATE < 1_000_000, tr("SDATE is not a date as YYYYDDD.")
    ):
        return
    contents.times = pd.date_range(start, periods=len(flags), freq=f"{abs(step)}s")
    wrong = ioapi_times(flags.reshape(-1, 2)) != contents.times.repeat(flags.shape[1])
    if wrong.any():
        record, variable = divmod(int(wrong.argmax()), flags.shape[1])
        contents.fault(
            True,
            tr(
                "TFLAG of record {record}, variable {variable} is {flag}, and the header makes "
                "it {time:%Y%j, %H%M%S}.",
                record=record + 1,
                variable=variable + 1,
                flag=flags[record, variable].tolist(),
                time=contents.times[record],
            ),
        )
    if "XLOCA" not in dataset.variables:
        contents.fault(step < 60, tr("TSTEP is {tstep}; one hour is 10000.", tstep=dataset.TSTEP))
        whole_days = len(flags) * step % 86400 == 0
        contents.fault(
            whole_days, tr("The file ends a record early: a day of 24 hours needs 25 records.")
        )


def _read_species(dataset: Any, contents: Contents, names: list[str]) -> None:
    known = contents.check_names(names, species_lists("cmaq"))
    contents.doubt("HFLUX" in names, tr("HFLUX makes CMAQ treat the whole stream as fires."))
    step = seconds_of(dataset.TSTEP) or 3600
    for name in names:
        variable = dataset[name]
        text = str(variable.__dict__.get("units", "")).strip()
        unit = _UNIT.fullmatch(text)
        if unit is None:
            message = tr(
                "{name} is in {text!r}, which CMAQ misreads or does not know.", name=name, text=text
            )
            contents.fault(
                name in known, message, tr("Use moles/s for gases and g/s for particles.")
            )
            continue
        is_gas = unit["amount"].lower().startswith("mol")
        message = tr(
            "{name} is in {text!r}, and CMAQ's rules take it as {unit}.",
            name=name,
            text=text,
            unit="g/s" if is_gas else "moles/s",
        )
        contents.fault(name in known and is_gas != (known[name] == "gas"), message)
        # The last record is the first of the next file.
        weights = np.full(len(variable), float(step))
        weights[max(len(variable) - 1, 1) :] = 0
        contents.hours = weights.sum() / 3600
        weights *= (1000 if unit["amount"].lower() == "kg" else 1) * (
            dataset.XCELL * dataset.YCELL if unit["area"] else 1
        )
        blocks = blocks_of(variable)
        contents.add_species(name, "gas" if is_gas else "particle", blocks, weights, least=-1e-7)


def _stacks(dataset: Any, contents: Contents) -> pd.DataFrame | None:
    missing = [name for name in _STACK_FIELDS if name not in dataset.variables]
    if contents.fault(missing, tr("The stack groups lack {missing}.", missing=listing(missing))):
        return None
    contents.fault(dataset.NCOLS != 1, tr("Stacks run along the rows: NCOLS must be 1."))
    names = ("diameter_m", "height_m", "temperature_k", "velocity_m_s", "x", "y")
    stacks = pd.DataFrame(
        {name: dataset[own][0].ravel() for name, own in zip(names, _STACK_FIELDS[1:], strict=True)}
    )
    contents.fault(
        not (stacks.iloc[:, :4] > 0).all(axis=None),
        tr("A stack parameter is zero, negative or NaN."),
    )
    outside = (stacks["x"] < dataset.XORIG) | (stacks["y"] < dataset.YORIG)
    contents.doubt(
        outside.any(),
        tr(
            "{outside} stacks are west or south of the grid, and CMAQ drops them.",
            outside=outside.sum(),
        ),
    )
    return stacks


def _pair_with_stacks(contents: Contents, count: int) -> None:
    """Find the stack groups beside a point file, if they are named as gridder names them."""
    label = re.fullmatch(r"points(.*)_\d{8}\.nc", contents.path.name)
    path = contents.path.with_name(f"stack_groups{label[1]}.nc") if label else None
    if path is None or not path.exists():
        contents.doubt(
            True,
            tr("The stack groups were not checked: they must have {count} rows too.", count=count),
        )
        return
    with open_netcdf(path) as groups:
        stacks = _stacks(groups, Contents(path))
    message = tr("The file has {count} stacks, and {file} does not.", count=count, file=path.name)
    if not contents.fault(stacks is None or len(stacks) != count, message):
        contents.stacks = stacks
