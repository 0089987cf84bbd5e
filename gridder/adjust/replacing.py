"""Taking out what inventories of higher rank replace, and setting it beside what replaces it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.adjust.comparison import compare_replaced
from gridder.adjust.polygons import split_at_outlines
from gridder.allocate.ranks.claims import Claim
from gridder.allocate.ranks.sectors import broad_sectors, split
from gridder.allocate.ranks.territories import Territory
from gridder.allocate.scope import Scope
from gridder.allocate.space.placement import Placement
from gridder.allocate.stages import Placed
from gridder.geometry.coverage import Shares
from gridder.inventory.columns import column
from gridder.inventory.families import Families
from gridder.inventory.rows import combine, has_coordinates, has_field
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Mask, distinct_rows, map_distinct

_FLAG = "within_territory_{}"


def replace_lower(
    placed: Placed, claims: Sequence[Claim], scope: Scope
) -> tuple[Placed, pd.DataFrame]:
    """Return the sources that stay, and the tonnes replaced. Attaches the table ``replaced``."""
    lowest = min(scope.case.ranks.values())
    claims = sorted((c for c in claims if c.rank > lowest and c.territory), key=lambda c: -c.rank)
    placed = _cut_at_borders(placed, claims, scope)
    sources = placed.sources
    rows = sources[["inventory", "file", "row", "category", "pollutant", "tonnes"]].assign(
        sectors=broad_sectors(sources, scope), rank=sources["inventory"].map(scope.case.ranks)
    )
    inside = [_inside(sources, claim) for claim in claims]
    rows = rows.assign(**_highest(rows, claims, inside))
    is_replaced = (rows["top"] > rows["rank"]).to_numpy()
    # A whole that stays loses the tonnes of its parts that go.
    left = Families.of(sources).carry(rows["tonnes"].to_numpy(), 1.0 - is_replaced).factor
    rows = rows.assign(gone=1 - left, on_grid=placed.placement.on_grid)
    _warn_of_mixtures(rows, claims, inside, scope)
    if not is_replaced.any():
        message = tr("The inventories have ranks, and none replaces anything of another.")
        remedy = tr("Check their territories and their sectors.")
        scope.findings.warning("rank-idle", message, remedy, file=scope.case.label)
    placed.attachments.tables["replaced"] = compare_replaced(rows, scope)
    staying = sources.assign(tonnes=sources["tonnes"] * left)[left > 0].reset_index(drop=True)
    placement = replace(placed.placement, place=placed.placement.place[left > 0])
    gone = rows.assign(tonnes=rows["tonnes"] * rows["gone"])[left < 1]
    return replace(placed, sources=staying, placement=placement), gone


def _cut_at_borders(placed: Placed, claims: Sequence[Claim], scope: Scope) -> Placed:
    """Give ``territories`` to the rows whose region does not tell, cutting those across one."""
    import geopandas

    sources, grid = placed.sources, placed.grid
    rank, is_cut = (
        sources["inventory"].map(scope.case.ranks),
        column(sources, "territories").notna(),
    )
    # An hourly field's regions go by the middles of its cells.
    is_loose = has_field(sources) | (has_coordinates(sources) & (sources["region"] == ""))
    needed, territories = pd.Series(False, sources.index), dict[str, Territory]()
    for claim in (claim for claim in claims if not claim.territory.everywhere):
        bears = (rank < claim.rank) | (sources["inventory"] == claim.inventory)
        own = bears & ~is_cut & (is_loose | (claim.territory.outline is not None))
        if own.any() and not claim.territory.shape(placed.regions, grid).is_empty:
            needed |= own
            territories[_FLAG.format(len(territories))] = claim.territory
    if not territories:
        return placed
    layers = {
        flag: geopandas.GeoDataFrame(geometry=[one.shape(placed.regions, grid)], crs=grid.crs)
        for flag, one in territories.items()
    }
    used, place = np.unique(placed.placement.place[needed], return_inverse=True)
    some = replace(
        placed,
        sources=sources[needed].assign(is_loose=is_loose).reset_index(drop=True),
        placement=Placement(placed.placement.shares.take(used), place),
    )
    some = split_at_outlines(some, layers, scope.findings)
    flags = some.sources[[*territories, "is_loose", "region"]]
    which, first = distinct_rows(flags, list(flags))
    every = {claim.territory for claim in claims}
    sets = [
        frozenset(
            [
                one
                for flag, one in territories.items()
                if row[flag] and (row["is_loose"] or one.outline)
            ]
            + [one for one in every if row["region"] in one.regions and not row["is_loose"]]
        )
        for row in flags.iloc[first].to_dict("records")
    ]
    cut = some.sources.drop(columns=[*territories, "is_loose"])
    shares = Shares.stack([placed.placement.shares, some.placement.shares])
    offset = len(placed.placement.shares.off_grid)
    return replace(
        placed,
        sources=combine([sources[~needed], cut.assign(territories=np.array(sets, object)[which])]),
        placement=Placement(
            shares, np.append(placed.placement.place[~needed], some.placement.place + offset)
        ),
    )


def _inside(sources: pd.DataFrame, claim: Claim) -> Mask:
    territory, known = claim.territory, column(sources, "territories")
    if territory.everywhere:
        return np.ones(len(sources), bool)
    was_cut = map_distinct(known, lambda held: isinstance(held, frozenset) and territory in held)
    return np.where(known.notna(), was_cut.astype(bool), sources["region"].isin(territory.regions))


def _highest(
    rows: pd.DataFrame, claims: Sequence[Claim], inside: Sequence[Mask]
) -> dict[str, object]:
    """Return the ``top`` rank that claims each row, and ``by`` which inventories of that rank."""
    kind, first = distinct_rows(rows, ["sectors", "pollutant"])
    kinds = rows[["sectors", "pollutant"]].iloc[first].to_numpy()
    top, hits = np.full(len(rows), -np.inf), dict[str, Mask]()
    for claim, within in zip(claims, inside, strict=True):
        hit = (
            within
            & np.array([claim.takes(*one) for one in kinds], bool)[kind]
            & (top <= claim.rank)
        )
        top[hit] = claim.rank
        hits[claim.inventory] = hits.get(claim.inventory, False) | hit
    table = pd.DataFrame(hits, rows.index)
    which, first = distinct_rows(table, list(table))
    names = [" + ".join(table.columns[own]) for own in table.iloc[first].to_numpy(bool)]
    return {"top": top, "by": pd.array(names, "str").take(which)}


def _warn_of_mixtures(
    rows: pd.DataFrame, claims: Sequence[Claim], inside: Sequence[Mask], scope: Scope
) -> None:
    """A category of several sectors goes or stays whole, though only some may be replaced."""
    for sectors in (one for one in rows["sectors"].unique() if len(split(one)) > 1):
        chosen = ((rows["sectors"] == sectors) & (rows["tonnes"] * rows["on_grid"] > 0)).to_numpy()
        own = rows[chosen]
        covered = pd.DataFrame(False, own.index, split(sectors))
        for claim, within in zip(claims, inside, strict=True):
            hit = within[chosen] & (own["rank"] < claim.rank)
            covered.loc[hit, covered.columns.intersection(list(claim.pollutants))] = True
        partly = covered.any(axis=1) & ~covered.all(axis=1)
        for (category, *has), some in own[partly].groupby(
            [own["category"], *map(covered.get, covered)]
        ):
            fields = {
                "category": category,
                "taken": listing(covered.columns[has]),
                "others": listing(covered.columns[~np.array(has)]),
            }
            if has[0]:
                message = tr(
                    "{category!r} was replaced whole for its {taken}, so its {others} went too.",
                    **fields,
                )
            else:
                message = tr(
                    "{category!r} stays whole for its {others}, so its {taken} may count twice.",
                    **fields,
                )
            scope.findings.warning(
                "replaced-in-part",
                message,
                tr("Use a table by subcategory, or settle it with sectors or replaces."),
                rows=some[(some["gone"] > 0) == has[0]].assign(file="", row=0),
            )
