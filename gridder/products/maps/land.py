"""The land around a map's regions, from Natural Earth."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
import pandas as pd
import shapely
from pyarrow import parquet

from gridder import shipped
from gridder.geometry.projection import LONLAT, reproject
from gridder.geometry.regions import Regions
from gridder.products.maps.bearings import Bearings
from gridder.products.maps.marks import Bounds
from gridder.quantities.arrays import Shapes

# In degrees: how far Natural Earth's borders may be from a country's own.
_DISAGREEMENT = 0.12
_WHOLE = 0.97


def land_around(regions: Regions, bearings: Bearings) -> tuple[pd.Series, Shapes]:
    """Return the land in a frame, by country; and patches for the gaps beside the regions.

    Regions that make up a whole country have a better coast than Natural Earth's, so its outline
    of that country is left out. The patches keep sea from showing between two versions of a border.
    """
    land = _within(bearings.reach)
    code = regions.country.code if regions.country else None
    is_own = (land.index == code) & is_whole_country(regions)
    others, own = land[~is_own], land[is_own].to_numpy()
    rough = shapely.simplify(others.to_numpy(), _DISAGREEMENT / 3)
    near, beside = shapely.STRtree(rough).query(own, "dwithin", _DISAGREEMENT / 3)
    margins = shapely.buffer(rough[beside], _DISAGREEMENT, quad_segs=1)
    patches = shapely.intersection(shapely.make_valid(own[near]), margins)
    others = pd.Series(_in_plane(others.to_numpy(), bearings), others.index, object)
    return others, _in_plane(patches, bearings)


def is_whole_country(regions: Regions) -> bool:
    """Tell whether regions have about the area of all their country."""
    if regions.country is None or regions.country.code not in _world().index:
        return False
    whole = shapely.area(_world()[[regions.country.code]].to_numpy()).sum()
    return bool(shapely.area(regions.lonlat_shapes).sum() > _WHOLE * whole)


def _within(reach: Bounds) -> pd.Series:
    """Cut the land to some degrees, whose longitudes may run past 180."""
    west, south, east, north = reach
    world, parts = _world(), []
    left, low, right, high = shapely.bounds(world.to_numpy()).T
    for turn in (-360, 0, 360):
        near = world[
            (left <= east - turn) & (right >= west - turn) & (low <= north) & (high >= south)
        ]
        cut = shapely.clip_by_rect(near.to_numpy(), west - turn, south, east - turn, north)
        seen = ~shapely.is_empty(cut)
        moved = shapely.transform(cut[seen], partial(np.add, (turn, 0)))
        parts.append(pd.Series(moved, near.index[seen], object))
    return pd.concat(parts)


def _in_plane(shapes: Shapes, bearings: Bearings) -> Shapes:
    """Long borders follow parallels, which a projection bends."""
    return reproject(shapely.segmentize(shapes, 0.5), LONLAT, bearings.crs)


@cache
def _world() -> pd.Series:
    table = parquet.ParquetFile(shipped.BOUNDARIES / "land.parquet").read(use_threads=False)
    return pd.Series(
        shapely.from_wkb(table["geometry"].to_numpy()), table["country"].to_numpy(), object
    )
