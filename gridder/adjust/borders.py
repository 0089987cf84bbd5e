"""Cutting at territories' borders the sources whose regions do not tell which side they are on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gridder.adjust.polygons import split_at_outlines
from gridder.allocate.ranks.claims import Claim
from gridder.allocate.ranks.territories import Territory
from gridder.allocate.scope import Scope
from gridder.allocate.space.placement import Placement
from gridder.allocate.stages import Placed
from gridder.geometry.coverage import Shares, only_dimension
from gridder.geometry.projection import LONLAT, reproject
from gridder.inventory.columns import column
from gridder.inventory.rows import combine, has_coordinates, has_field, has_geometry
from gridder.quantities.arrays import Mask, Shapes, distinct_rows, map_distinct


def are_inside(sources: pd.DataFrame, territory: Territory) -> Mask:
    """Return which sources lie in a territory, once they have been cut."""
    if territory.everywhere:
        return np.ones(len(sources), bool)
    known = column(sources, "territories")
    was_cut = map_distinct(known, lambda held: isinstance(held, frozenset) and territory in held)
    return np.where(known.notna(), was_cut.astype(bool), sources["region"].isin(territory.regions))


def cut_at_borders(placed: Placed, claims: Sequence[Claim], scope: Scope) -> Placed:
    """Give these sources their ``territories``. Pixels were cut as they were laid out."""
    import geopandas

    sources, placement, grid = placed.sources, placed.placement, placed.grid
    rank, is_loose = sources["inventory"].map(scope.case.ranks), _are_loose(sources)
    needed, outlines = pd.Series(False, sources.index), dict[Territory, shapely.Geometry]()
    for claim in (claim for claim in claims if not claim.territory.everywhere):
        own = (rank < claim.rank) | (sources["inventory"] == claim.inventory)
        own &= column(sources, "territories").isna() & (is_loose | (not claim.territory.regions))
        if own.any() and not (shape := claim.territory.shape(placed.regions, grid)).is_empty:
            needed, outlines[claim.territory] = needed | own, shape
    if not outlines:
        return placed
    flags = {f"within_territory_{number}": one for number, one in enumerate(outlines)}
    layers = {
        flag: geopandas.GeoDataFrame(geometry=[outlines[one]], crs=grid.crs)
        for flag, one in flags.items()
    }
    used, place = np.unique(placement.place[needed], return_inverse=True)
    some = replace(
        placed,
        sources=sources[needed].reset_index(drop=True),
        placement=Placement(placement.shares.take(used), place),
    )
    some = split_at_outlines(some, layers, scope.findings)
    rows = some.sources
    for flag, one in flags.items():
        rows = _trimmed(rows, rows[flag], reproject(np.array([outlines[one]]), grid.crs, LONLAT))
    rows = rows.assign(territories=_territories(rows, flags, claims)).drop(columns=list(flags))
    places = np.append(
        placement.place[~needed], some.placement.place + len(placement.shares.off_grid)
    )
    return replace(
        placed,
        sources=combine([sources[~needed], rows]),
        placement=Placement(Shares.stack([placement.shares, some.placement.shares]), places),
    )


def _are_loose(sources: pd.DataFrame) -> pd.Series:
    """An hourly field's regions go by the middles of its cells, and a point may name none."""
    return has_field(sources) | (has_coordinates(sources) & (sources["region"] == ""))


def _territories(
    rows: pd.DataFrame, flags: Mapping[str, Territory], claims: Sequence[Claim]
) -> Shapes:
    """Return the territories of each row: by the cut, or by its region where that tells."""
    keys = rows[[*flags, "region"]].assign(is_loose=_are_loose(rows))
    which, first = distinct_rows(keys, list(keys))
    sets = []
    for key in keys.iloc[first].to_dict("records"):
        held = {one for flag, one in flags.items() if key[flag]}
        if not key["is_loose"]:
            held = {one for one in held if not one.regions}
            held |= {c.territory for c in claims if key["region"] in c.territory.regions}
        sets.append(frozenset(held))
    return np.array(sets, object)[which]


def _trimmed(rows: pd.DataFrame, is_inside: pd.Series, outline: Shapes) -> pd.DataFrame:
    """Leave each part of a line or an outline that was divided with its own piece of it."""
    own = rows["geometry"][has_geometry(rows)]
    own = own[is_inside[own.index].groupby(pd.factorize(own)[0]).transform("nunique") > 1]
    if own.empty:
        return rows
    shapes, border = shapely.make_valid(shapely.from_wkb(own)), shapely.make_valid(outline)
    sides = shapely.intersection(shapes, border), shapely.difference(shapes, border)
    pieces = only_dimension(np.where(is_inside[own.index], *sides), shapely.get_dimensions(shapes))
    geometry = rows["geometry"].copy()
    geometry[own.index] = shapely.to_wkb(pieces)
    return rows.assign(geometry=geometry)
