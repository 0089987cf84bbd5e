"""Two inventories side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing
from gridder.quantities.arrays import Floats, map_distinct
from gridder.settings.space import RegionSettings


@dataclass(frozen=True)
class Side:
    """An inventory with its ``sector`` column, and for a run its rules' effects and its cells."""

    name: str
    rows: pd.DataFrame
    regions: Regions
    boundaries: RegionSettings
    rules: pd.DataFrame = field(default_factory=pd.DataFrame)
    grid: Grid | None = None
    fields: Mapping[str, Floats] = field(default_factory=dict)
    checksums: Mapping[str, str] = field(default_factory=dict)  # of a run's inputs


@dataclass(frozen=True, repr=False)
class Comparison:
    """Tonnes a year in ``a`` and ``b``, their ``change`` (b less a) and its percentage of a.

    A pollutant that only one side has is blank on the other, not zero.

    Attributes
    ----------
    by_region
        By municipality; by state instead if either side has totals that are not shared out.
    rules
        The tonnes that each ``[[adjust]]`` rule changed, on either side.
    """

    by_pollutant: pd.DataFrame
    by_sector: pd.DataFrame
    by_category: pd.DataFrame
    by_region: pd.DataFrame
    rules: pd.DataFrame

    def __repr__(self) -> str:
        return self.by_pollutant.to_string(index=False)


def compare_sides(a: Side, b: Side, findings: Findings) -> Comparison:
    """Sum both sides by each key."""
    shared = [name for name in a.checksums if name in b.checksums and not name.endswith(".toml")]
    if changed := [Path(name).name for name in shared if a.checksums[name] != b.checksums[name]]:
        message = tr(
            "{changed} changed between the two runs, which is part of the difference.",
            changed=listing(changed),
        )
        findings.warning(
            "inputs-differ", message, tr("If that is not meant, run the older one again.")
        )
    if not set(a.rows["pollutant"]) & set(b.rows["pollutant"]):
        has = (
            tr(
                "{side} has {pollutant}",
                side=side.name,
                pollutant=listing(side.rows["pollutant"].unique()),
            )
            for side in (a, b)
        )
        raise InputError(tr("The two have no pollutant in common: {has}.", has="; ".join(has)))
    countries = {side.regions.country.code for side in (a, b) if side.regions.country}
    if len(countries) > 1:
        raise InputError(
            tr("The two are of different countries, whose codes mean different places.")
        )
    rows = pd.concat(
        [
            side.rows[["sector", "category", "region", "pollutant", "tonnes"]].assign(side=name)
            for name, side in (("a", a), ("b", b))
        ]
    )
    regions = max(a.regions, b.regions, key=len)
    names = regions.table["name"]
    if rows["region"].isin(regions.aggregates).any():
        states = regions.table["state"].to_dict()
        rows["region"] = map_distinct(rows["region"], lambda code: states.get(code, code))
        names = regions.table.drop_duplicates("state").set_index("state")["state_name"]
    by_region = _by(rows, "region")
    by_region.insert(1, "name", by_region["region"].map(names).astype("str").fillna(""))
    rules = pd.concat(
        [side.rules.assign(side=name) for name, side in (("a", a), ("b", b))], ignore_index=True
    )
    rules = rules.reindex(
        columns=["side", "rule", "scenario", "action", "pollutant", "tonnes", "change"]
    )
    return Comparison(_by(rows), _by(rows, "sector"), _by(rows, "category"), by_region, rules)


def _by(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    for key in keys:  # "Área" and "AREA" are one sector, spelt as it first appears
        rows = rows.assign(
            **{key: rows[key].groupby(map_distinct(rows[key], fold).to_numpy()).transform("first")}
        )
    table = (
        rows.groupby([*keys, "pollutant", "side"], sort=False)["tonnes"]
        .sum()
        .unstack()
        .reindex(columns=["a", "b"])
    )
    table = table.rename_axis(columns=None).reset_index()
    for side in ("a", "b"):
        known = table["pollutant"].isin(rows["pollutant"][rows["side"] == side].unique())
        table[side] = table[side].mask(known & table[side].isna(), 0.0)
    change = net_change(table["a"].to_numpy(), table["b"].to_numpy())
    return table.assign(change=change, change_pct=100 * change / table["a"].where(table["a"] > 0))


def net_change(a: Floats, b: Floats) -> Floats:
    """Return b less a, taking what rounding leaves of two equal sums as no change."""
    return np.where(np.isclose(a, b, rtol=1e-9, atol=0), 0.0, b - a)
