"""The time zone of each source."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from tzfpy import get_tz

from gridder.allocate.scope import Scope
from gridder.quantities.arrays import distinct_rows


def zones_by_position(sources: pd.DataFrame, scope: Scope) -> pd.Series:
    """Look up each source's zone: at its point, else inside its region, else on its geometry."""
    regions, grid = scope.regions, scope.grid
    x, y = (sources[axis].to_numpy(copy=True) for axis in ("longitude", "latitude"))
    which, codes = pd.factorize(sources["region"])
    region = regions.codes.get_indexer(codes)
    inner = np.full((2, len(codes)), np.nan)
    inner[:, region >= 0] = regions.inner_points(region[region >= 0])
    x, y = np.where(np.isnan(x), inner[:, which], [x, y])
    loose = np.isnan(x) & sources["geometry"].notna().to_numpy()
    shapes = shapely.from_wkb(sources["geometry"].to_numpy()[loose])
    x[loose], y[loose] = shapely.bounds(shapely.point_on_surface(shapes)).T[:2]
    # What is still nowhere is off the grid, and only the ledger will ask when it was emitted.
    nowhere = ~(np.abs(y) <= 90)
    x[nowhere], y[nowhere] = grid.middle
    points = pd.DataFrame({"x": (x + 180) % 360 - 180, "y": y})
    which, first = distinct_rows(points, ["x", "y"])
    zones = [_zone_at(*point) for point in points.iloc[first].to_numpy()]
    return pd.Series(zones, dtype="str").take(which).set_axis(sources.index)


def _zone_at(longitude: float, latitude: float) -> str:
    # The simplified outlines of the zones leave hairline gaps; a few metres on is out of them.
    nearby = (get_tz(longitude + step, latitude + step) for step in (0, 1e-3, -1e-3, 1e-2, -1e-2))
    return next(filter(None, nearby), f"Etc/GMT{round(-longitude / 15):+d}")
