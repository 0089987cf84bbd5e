"""What CAMx demands of a legacy binary gridded or point file."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.models.inspection import camx
from gridder.models.inspection.inspected import Contents
from gridder.readers.weather import ioapi_times

Record = NDArray[np.uint8]
_FIRST_RECORD_BYTES = 304
_FRAME = (
    "XCENT",
    "YCENT",
    "IUTM",
    "XORIG",
    "YORIG",
    "XCELL",
    "YCELL",
    "NCOLS",
    "NROWS",
    "NLAYS",
    "CPROJ",
    "ISTAG",
    "P_ALP",
    "P_BET",
)


def inspect(path: Path) -> Contents:
    """Check a file and read its totals."""
    contents = Contents(path, "CAMx binary")
    with path.open("rb") as file:
        mark = file.read(4)
    if contents.fault(
        mark == struct.pack("<i", _FIRST_RECORD_BYTES),
        tr("The file is little-endian, and CAMx reads big-endian."),
    ):
        return contents
    if mark != struct.pack(">i", _FIRST_RECORD_BYTES):
        raise InputError(
            tr("This is not an emission file of CMAQ, CAMx or WRF-Chem."), file=path.name
        )
    try:
        _read(list(_records(np.memmap(path, np.uint8, "r"))), contents)
    except (struct.error, ValueError, IndexError) as error:
        contents.fault(
            True, tr("The records are not laid out as CAMx reads them ({error}).", error=error)
        )
    return contents


def _records(content: Record) -> Iterator[Record]:
    start = 0
    while start < len(content):
        (length,) = struct.unpack(">I", content[start : start + 4].tobytes())
        end = start + 4 + length
        if content[end : end + 4].tobytes() != content[start : start + 4].tobytes():
            raise ValueError(
                tr("the record at byte {start} is cut short or has two lengths", start=start)
            )
        yield content[start + 4 : end]
        start = end + 4


def _text(record: Record) -> str:
    return record[::4].tobytes().decode("ascii").strip()


def _read(records: list[Record], contents: Contents) -> None:
    title = _text(records[0][:40])
    is_point = title == "PTSOURCE"
    contents.kind = f"CAMx {'point' if is_point else 'gridded'} (binary)"
    contents.fault(
        title not in ("EMISSIONS", "PTSOURCE"),
        tr("The file is called {title!r}, not EMISSIONS or PTSOURCE.", title=title),
    )
    zone, count = struct.unpack(">2i", records[0][280:288].tobytes())
    header = dict(zip(_FRAME, struct.unpack(">2fi4f5i2f", records[1][:56].tobytes()), strict=True))
    shape: tuple[int, ...] = (1, header["NROWS"], header["NCOLS"])
    camx.read_grid(header | {"ITZON": zone}, shape[1:], contents)
    names = [_text(name) for name in records[3].reshape(count, 40)]
    phases = camx.check_species(names, contents)
    if is_point:
        columns = records[5].view(">f4").reshape(-1, 6).T
        camx.read_stacks(list(columns), contents)
        shape = (columns.shape[1],)
    body, lead = (records[6:], 3) if is_point else (records[4:], 1)
    if len(body) % (lead + count):
        raise ValueError(tr("the last interval lacks some species"))
    times = np.array(
        [struct.unpack(">ifif", record.tobytes()) for record in body[:: lead + count]]
    ).reshape(-1, 4)
    if not contents.fault(
        (times[:, ::2] > 99366).any(), tr("Dates must be YYDDD in a binary file.")
    ):
        camx.check_intervals(_times(times[:, :2]), _times(times[:, 2:]), contents)
    for position, name in enumerate(names):
        own = body[lead + position :: lead + count]
        contents.fault(
            any(_text(record[4:44]) != name for record in own),
            tr("The records of {name} are not in the header's order.", name=name),
        )
        fields = (record[44:].view(">f4").reshape(1, *shape) for record in own)
        contents.add_species(name, phases.get(name, "gas"), fields, np.ones(len(own)))


def _times(stamps: NDArray[np.float64]) -> pd.DatetimeIndex:
    dates = stamps[:, 0] + np.where(stamps[:, 0] < 70_000, 2_000_000, 1_900_000)
    return ioapi_times(np.column_stack([dates, np.zeros(len(dates))])) + pd.to_timedelta(
        stamps[:, 1], "h"
    )
