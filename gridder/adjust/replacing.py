"""Taking out what inventories of higher rank replace, and setting it beside what replaces it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.adjust.borders import are_inside, cut_at_borders
from gridder.adjust.comparison import compare_replaced
from gridder.allocate.ranks.claims import Claim
from gridder.allocate.ranks.sectors import broad_sectors, split
from gridder.allocate.scope import Scope
from gridder.allocate.stages import Placed
from gridder.inventory.families import Families
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Mask, distinct_rows


def replace_lower(
    placed: Placed, claims: Sequence[Claim], scope: Scope
) -> tuple[Placed, pd.DataFrame]:
    """Return the sources that stay, and the tonnes replaced. Attaches the table ``replaced``."""
    lowest = min(scope.case.ranks.values())
    claims = sorted((c for c in claims if c.rank > lowest and c.territory), key=lambda c: -c.rank)
    placed = cut_at_borders(placed, claims, scope)
    sources = placed.sources
    rows = sources[["inventory", "file", "row", "category", "pollutant", "tonnes"]].assign(
        sectors=broad_sectors(sources, scope), rank=sources["inventory"].map(scope.case.ranks)
    )
    inside = [are_inside(sources, claim.territory) for claim in claims]
    rows = rows.assign(**_highest(rows, claims, inside))
    is_replaced = (rows["top"] > rows["rank"]).to_numpy()
    # A whole that stays loses the tonnes of its parts that go.
    families = Families.of(sources)
    left = families.carry(rows["tonnes"].to_numpy(), 1.0 - is_replaced).factor
    lost_fine = families.total(rows["tonnes"].to_numpy() * is_replaced, ["PM25"]) > 0
    rows = rows.assign(gone=1 - left, on_grid=placed.placement.on_grid)
    _warn_of_mixtures(rows, claims, inside, scope)
    if not is_replaced.any():
        message = tr("The inventories have ranks, and none replaces anything of another.")
        remedy = tr("Check their territories and their sectors.")
        scope.findings.warning("rank-idle", message, remedy, file=scope.case.label)
    placed.attachments.tables["replaced"] = compare_replaced(rows, scope)
    staying = sources.assign(
        tonnes=sources["tonnes"] * left, fine_replaced=lost_fine[families.source]
    )[left > 0].reset_index(drop=True)
    placement = replace(placed.placement, place=placed.placement.place[left > 0])
    gone = rows.assign(tonnes=rows["tonnes"] * rows["gone"])[left < 1]
    return replace(placed, sources=staying, placement=placement), gone


def _highest(
    rows: pd.DataFrame, claims: Sequence[Claim], inside: Sequence[Mask]
) -> dict[str, object]:
    """Return the ``top`` rank that claims each row, and ``by`` which inventories of that rank."""
    kind, first = distinct_rows(rows, ["sectors", "pollutant"])
    kinds = rows[["sectors", "pollutant"]].iloc[first].to_numpy()
    top, hits = np.full(len(rows), -np.inf), dict[str, Mask]()
    for claim, within in zip(claims, inside, strict=True):
        takes = np.array([claim.takes(*one) for one in kinds], bool)
        hit = within & takes[kind] & (top <= claim.rank)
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
