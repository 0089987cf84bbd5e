"""Our own layers, which are valid and in degrees. Checking that is most of any other read."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import shapely

from gridder.quantities.arrays import Floats, Shapes


def shipped_features(path: Path, near: tuple[float, ...] | None) -> tuple[pd.DataFrame, Shapes]:
    """Return the attributes and shapes that reach into a box, or all if none do."""
    table = _stored(path)
    if near:
        west, south, east, north = _bounds(path).T
        kept = (east >= near[0]) & (north >= near[1]) & (west <= near[2]) & (south <= near[3])
        if kept.any():
            return _attributes(table := table.filter(kept)), _shapes(table)
    return _attributes(table), _all_shapes(path)


@cache
def _stored(path: Path) -> pa.Table:
    import pyarrow.parquet

    return pyarrow.parquet.ParquetFile(path).read(use_threads=False)


@cache
def _bounds(path: Path) -> Floats:
    return shapely.bounds(_shapes(_stored(path)))


@cache
def _all_shapes(path: Path) -> Shapes:
    return _shapes(_stored(path))


def _shapes(table: pa.Table) -> Shapes:
    return shapely.from_wkb(table["geometry"].to_numpy())


def _attributes(table: pa.Table) -> pd.DataFrame:
    return table.drop_columns("geometry").to_pandas(ignore_metadata=True)
