"""CAMx's legacy emission files: big-endian Fortran records, an hour at a time."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.allocate.stream import Piece
from gridder.quantities.arrays import Floats


def write(
    path: Path,
    header: Mapping[str, Any],
    clock: pd.DatetimeIndex,
    stacks: Sequence[Floats],
    amounts: Mapping[str, Iterable[Piece]],
    plumes: Floats | None = None,
) -> None:
    """Write a gridded file, or with the six columns of ``stacks`` a point file.

    ``header`` has the attributes of the NetCDF file. The records go hour by hour and the amounts
    come species by species, so each is written at the place that it must have. ``plumes`` has
    each point's bottom and top, or zeros where CAMx is to work them out.
    """
    count = len(stacks[0]) if stacks else 0
    opening = _opening(header, clock, list(amounts))
    if stacks:
        opening += _record(struct.pack(">2i", 1, count)) + _record(
            np.column_stack(stacks).astype(">f4").tobytes()
        )
    overrides = np.zeros((count, 5), ">f4")
    if plumes is not None:
        overrides[:, 3:] -= plumes  # CAMx knows them by their sign, in place of flow and height
    each_hour = _record(struct.pack(">2i", 1, count)) + _record(overrides.tobytes())
    starts = [_record(_interval(hour, hour)) + (each_hour if stacks else b"") for hour in clock]
    field_bytes = len(_record(bytes(44))) + 4 * (
        count or int(header["NCOLS"]) * int(header["NROWS"])
    )
    hour_bytes = len(starts[0]) + len(amounts) * field_bytes
    with path.open("wb") as file:
        file.write(opening)
        for hour, start in enumerate(starts):
            file.seek(len(opening) + hour * hour_bytes)
            file.write(start)
        for position, (species, pieces) in enumerate(amounts.items()):
            label = struct.pack(">i", 1) + _text(species, 10)
            for piece in pieces:
                for hour, field in piece.fields(">f4"):
                    file.seek(
                        len(opening) + hour * hour_bytes + len(starts[0]) + position * field_bytes
                    )
                    file.write(_record(label + field.tobytes()))


def _opening(header: Mapping[str, Any], clock: pd.DatetimeIndex, species: list[str]) -> bytes:
    title = _text(header["CAMx_NAME"], 10) + _text(header["NOTE"], 60)
    frame = ("XCENT", "YCENT", "IUTM", "XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS")
    true_latitudes = (0, 0) if header["IUTM"] else (header["P_ALP"], header["P_BET"])
    records = (
        title + struct.pack(">2i", header["ITZON"], len(species)) + _interval(clock[0], clock[-1]),
        struct.pack(
            ">2fi4f5i3f", *(header[key] for key in frame), 1, header["CPROJ"], 0, *true_latitudes, 0
        ),
        struct.pack(">4i", 1, 1, header["NCOLS"], header["NROWS"]),
        b"".join(_text(name, 10) for name in species),
    )
    return b"".join(map(_record, records))


def _interval(first: pd.Timestamp, last: pd.Timestamp) -> bytes:
    """Pack the start of the first hour and the end of the last, as YYDDD and decimal hours."""
    end = last + pd.Timedelta(hours=1)
    return struct.pack(">ifif", int(f"{first:%y%j}"), first.hour, int(f"{end:%y%j}"), end.hour)


def _text(text: str, length: int) -> bytes:
    return "".join(f"{letter}   " for letter in text.ljust(length)).encode("ascii")


def _record(content: bytes) -> bytes:
    length = struct.pack(">i", len(content))
    return length + content + length
