"""What settings and the files that they name contain, for telling when either has changed."""

from __future__ import annotations

import hashlib
from pathlib import Path

import pandas as pd
import shapely
from pydantic import BaseModel
from pyproj import CRS

from gridder.machine.whole_files import checksum
from gridder.readers.opening import files_read


def content_of(value: object) -> object:
    """Return plain values in which each file or table stands as a checksum of its content."""
    match value:
        case BaseModel():
            return {key: content_of(item) for key, item in value}
        case dict():
            return {key: content_of(item) for key, item in value.items()}
        case list() | tuple():
            return [content_of(item) for item in value]
        case Path():
            return [(file.name, checksum(file)) for file in files_read(value)]
        case pd.DataFrame():
            return table_checksum(value)
        case CRS():
            return value.to_wkt()
    return value


def table_checksum(table: pd.DataFrame) -> str:
    """Return the SHA-256 of a table's types and values."""
    digest = hashlib.sha256(repr(table.dtypes.to_dict()).encode())
    for _, column in table.items() if len(table) else ():
        if str(column.dtype) == "geometry":
            digest.update(str(column.array.crs).encode())
            column = pd.Series(shapely.to_wkb(column.array, hex=True))
        elif column.dtype == object:
            column = column.map(repr)
        digest.update(pd.util.hash_pandas_object(column, index=True).to_numpy().tobytes())
    return digest.hexdigest()
