"""Inventories of one rank that seem to hold the same emissions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import pandas as pd

from gridder.allocate.ranks.claims import Claim
from gridder.allocate.ranks.territories import Territory
from gridder.allocate.scope import Scope
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats
from gridder.readers.geodata import is_raster

# A territory this much smaller than another is a city or a state in it, and no part of its set.
_SMALLER = 0.5
_SLIVER = 0.01  # of a cell


def warn_of_overlaps(claims: Sequence[Claim], sources: pd.DataFrame, scope: Scope) -> None:
    """Warn of two inventories that share sectors and ground, with no rank to choose between them.

    The parts of one inventory, such as its area and point sources, share both and add up. So two
    tables count only if one covers far less than the other, or if they have the same categories.
    """
    entries = scope.case.inventory
    named = {entry.name: entry for entry in entries}
    by_cell = {entry.name for entry in entries if entry.is_by_cell or entry.is_hourly_field}
    rasters = {entry.name for entry in entries if any(map(is_raster, entry.listed_files))}

    @cache
    def cells(territory: Territory) -> Floats:
        return territory.cells(scope.regions, scope.grid)

    found: dict[tuple[str, str], set[str]] = {}
    for one, other in combinations(claims, 2):
        names = frozenset([one.inventory, other.inventory])
        if len(names) == 1 or one.rank != other.rank:
            continue
        if not (shared := _shared_sectors(one, other)) or not (one.territory and other.territory):
            continue
        a, b = one.territory, other.territory
        if names & by_cell:
            is_unknown = bool((a.regions | b.regions).difference(scope.regions.codes))
            overlap = is_unknown or bool((cells(a) + cells(b) > 1 + _SLIVER).any())
        elif len(names & rasters) == 1:
            overlap = not a.regions.isdisjoint(b.regions)
        else:
            are_areas = not (one.of_plants or other.of_plants or names & rasters)
            overlap = are_areas and _tables_overlap(one, other, sources)
        if overlap and not named[one.inventory].adds_to(named[other.inventory]):
            found.setdefault((one.inventory, other.inventory), set()).update(shared)
    for (first, second), sectors in found.items():
        message = tr(
            "{first} and {second} both have {sectors} in the same places, which may count twice.",
            first=first,
            second=second,
            sectors=listing(sorted(sectors), 20),
        )
        remedy = tr("Give the better one rank = 1. If they do add up, give both rank = 0.")
        scope.findings.warning("inventories-overlap", message, remedy, file=scope.case.label)


def _shared_sectors(one: Claim, other: Claim) -> set[str]:
    return {s for s, has in one.pollutants.items() if has & other.pollutants.get(s, frozenset())}


def _tables_overlap(one: Claim, other: Claim, sources: pd.DataFrame) -> bool:
    small, large = sorted((one.territory.regions, other.territory.regions), key=len)
    if small.isdisjoint(large):
        return False
    if len(small) <= _SMALLER * len(large):
        return True
    keys = ["region", "category", "fuel", "process", "pollutant"]
    rows = sources[(sources["tonnes"] > 0) & ~has_coordinates(sources) & sources["geometry"].isna()]
    first, second = (
        pd.DataFrame({key: column(own, key) for key in keys}).drop_duplicates()
        for own in (rows[rows["inventory"] == claim.inventory] for claim in (one, other))
    )
    return len(first.merge(second)) > _SMALLER * min(len(first), len(second))
