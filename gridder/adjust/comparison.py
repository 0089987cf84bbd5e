"""The tonnes that were replaced beside those that replace them: two estimates of one thing."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.ranks.sectors import split
from gridder.allocate.scope import Scope
from gridder.inventory.pollutants import parts_of, pollutant_table
from gridder.language.messages import tr, tr_each

COLUMNS = ["inventory", "replaces", "sectors", "pollutant", "replaced", "replacing", "ratio"]
# Two inventories of one thing seldom differ tenfold. It matters from this share of a pollutant.
_FAR, _MATTERS = 0.1, 0.01


def compare_replaced(rows: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    """Return the tonnes on the grid, for each inventory, the one that it replaces, and sector.

    ``rows`` have the share that is ``gone``, and ``by`` which inventories of the ``top`` rank.
    """
    rows = rows.assign(tonnes=rows["tonnes"] * rows["on_grid"], lower=rows["top"] > rows["rank"])
    claimed = rows[(rows["top"] >= rows["rank"]) & (rows["tonnes"] > 0)]
    keys = ["by", "inventory", "sectors", "pollutant", "lower"]
    sums = claimed.groupby(keys, as_index=False)["tonnes"].sum()
    # The tonnes of some days cannot be set against a year's.
    of_days = {e.name for e in scope.case.inventory if e.is_hourly_field or e.key == "fires"}
    tables = []
    for (by, lower), own in sums[sums["lower"]].groupby(["by", "inventory"]):
        table = _pair(by, lower, own, sums[(sums["by"] == by) & ~sums["lower"]])
        spans = {name in of_days for name in (*by.split(" + "), lower)}
        tables.append(table if len(spans) == 1 else table.assign(ratio=np.nan))
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    _warn_of_far_less(table, rows.groupby("pollutant")["tonnes"].sum(), scope.findings)
    return table


def _warn_of_far_less(table: pd.DataFrame, totals: pd.Series, findings: Findings) -> None:
    matters = table["replaced"] > _MATTERS * totals.reindex(table["pollutant"]).to_numpy()
    far = table[(table["ratio"] < _FAR) & matters]
    findings.warning(
        "replacing-far-less",
        tr_each(
            "{name} has under a tenth of what it replaces of {lower} for {sectors}. The tonnes "
            "given are those replaced.",
            name=far["inventory"],
            lower=far["replaces"],
            sectors=far["sectors"],
        ),
        tr("If it has only a part of the sector, list its whole ones as replaces."),
        rows=far.rename(columns={"replaced": "tonnes"}),
    )


def _pair(by: str, lower: str, replaced: pd.DataFrame, replacing: pd.DataFrame) -> pd.DataFrame:
    joined = _joined([*replaced["sectors"], *replacing["sectors"]])
    old, new = (
        side.groupby([side["sectors"].map(joined), "pollutant"])["tonnes"].sum()
        for side in (replaced, _with_nox(replacing))
    )
    table = pd.DataFrame({"replaced": old, "replacing": new.reindex(old.index)}).reset_index()
    ratio = table["replacing"] / table["replaced"]
    return table.assign(inventory=by, replaces=lower, ratio=ratio)[COLUMNS]


def _joined(categories: Iterable[str]) -> dict[str, str]:
    """Name, for each category's sectors, all those that some category does not tell from them."""
    groups: list[set[str]] = []
    for sectors in map(set, map(split, distinct := set(categories))):
        linked = [group for group in groups if group & sectors]
        groups = [group for group in groups if group not in linked] + [sectors.union(*linked)]
    return {one: " + ".join(sorted(g)) for one in distinct for g in groups if g & set(split(one))}


def _with_nox(rows: pd.DataFrame) -> pd.DataFrame:
    """Add up the NO and NO2 of the sectors that give no NOX."""
    keys = ["inventory", "sectors"]
    has_nox = (rows["pollutant"] == "NOX").groupby([rows[key] for key in keys]).transform("any")
    parts = rows[rows["pollutant"].isin(parts_of("NOX")) & ~has_nox]
    weight = pollutant_table()["weight"][parts["pollutant"]].to_numpy()
    return pd.concat([rows, parts.assign(pollutant="NOX", tonnes=parts["tonnes"] * weight)])
