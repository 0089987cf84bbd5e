"""Choosing among a source's estimates by the case's order of methods."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.estimate.abatement import PARTICLES
from gridder.estimate.engine import add_shares
from gridder.estimate.plants.controls import warn_of_idle_devices
from gridder.estimate.plants.year import STACK, Plants, value_in
from gridder.inventory.families import Families
from gridder.inventory.pollutants import ANY_PARTICLES, family_of, parts_of
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows, map_distinct

KEYS = [*STACK, "pollutant"]
WHOLE_PLANT = "(all)"

_WHO = ["equipment", "category", "fuel", "item", "process"]


def choose(
    by_equipment: pd.DataFrame, by_stack: pd.DataFrame, plants: Plants, factors: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows that count, and every method's total by stack with whether it is ``chosen``.

    A balance and a factor compete for one activity. Their sum then competes with the stack's
    tests and its reported amount, and last with an amount reported for the whole plant.
    """
    # A test of particles of no stated size catches them all.
    named = by_stack["pollutant"]
    by_stack = by_stack.assign(pollutant=named.mask(named.isin(ANY_PARTICLES), "TSP"))
    warn_of_idle_devices(by_equipment, by_stack, plants)
    order = {method: rank for rank, method in reversed(list(enumerate(plants.settings.methods)))}
    offers = [
        rows.assign(rank=rows["method"].map(order).astype(float).fillna(np.inf))
        for rows in (by_equipment.assign(technique=by_equipment["method"]), by_stack)
    ]
    offers[1]["stack"] = offers[1]["stack"].replace("", WHOLE_PLANT)
    calculated, given = (rows[np.isfinite(rows["rank"])] for rows in offers)
    calculated = _best(calculated, ["entry", "pollutant"])
    given = pd.concat([given, _finer_particles(given, calculated)], ignore_index=True)
    calculated = calculated.assign(rank=calculated.groupby(KEYS)["rank"].transform("min"))
    rows = _best(pd.concat([calculated, given], ignore_index=True), KEYS)
    whole = rows["stack"] == WHOLE_PLANT
    rank = rows.groupby(["facility", "pollutant", whole])["rank"].transform("min")
    rows = _best(rows.assign(rank=rank + whole / 2), ["facility", "pollutant"])
    rows = _fitted(rows, plants)
    totals = (
        pd.concat([*offers, given[given["rank"] % 1 > 0]])
        .groupby([*KEYS, "method"], as_index=False)
        .agg(tonnes=("tonnes", "sum"), file=("file", "first"), row=("row", "first"))
    )
    counted = rows.groupby([*KEYS, "method"], as_index=False)["tonnes"].sum()
    counted = value_in(totals, counted, [*KEYS, "method"], "tonnes")
    totals = totals.assign(chosen=counted.notna(), tonnes_used=counted.fillna(0.0))
    own = rows["entry"].notna()
    spread = [] if own.all() else [_among_equipment(rows[~own], calculated, plants)]
    rows = pd.concat([rows[own], *spread], ignore_index=True).drop(columns=["rank", "entry"])
    rows = rows.fillna(dict.fromkeys([*_WHO, *rows.select_dtypes("str")], ""))
    source = distinct_rows(rows, [*STACK, *_WHO[:-1]])[0]
    return add_shares(rows, source, factors[factors["equipment"] == ""], plants.findings), totals


def _best(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows[rows["rank"] == rows.groupby(keys)["rank"].transform("min")]


def _fitted(rows: pd.DataFrame, plants: Plants) -> pd.DataFrame:
    """Make a stack's calculated amounts fit with what was measured or reported of their family."""
    tonnes, given = rows["tonnes"].to_numpy(float), rows["entry"].isna().to_numpy()
    if not given.any():
        return rows
    factor = Families(rows["pollutant"], distinct_rows(rows, STACK)[0]).fitted(tonnes, given)
    plants.findings.warning(
        "estimate-fitted",
        tr(
            "Beside what was measured or reported, this estimate left a part larger than its "
            "whole, so it was made to fit. The tonnes given are the change."
        ),
        tr("Check the test and the factor."),
        rows=rows.assign(tonnes=tonnes * (factor - 1))[~np.isclose(factor, 1)],
    )
    return rows.assign(tonnes=tonnes * factor)


def _finer_particles(given: pd.DataFrame, calculated: pd.DataFrame) -> pd.DataFrame:
    """Give measured particles the size fractions that the stack's factors imply."""
    tests = given[given["method"] == "measurement"]
    measured = [name for name in reversed(PARTICLES) if name in tests["pollutant"].array]
    if not measured:
        return tests.iloc[:0].assign(of="", of_share=np.nan)
    sizes, found = calculated.groupby(KEYS, as_index=False)["tonnes"].sum(), [tests.iloc[:0]]
    for coarser in measured:  # the nearest size first
        rows = tests[tests["pollutant"] == coarser]
        for finer in (name for name in PARTICLES if name in parts_of(coarser)):
            part, whole = (
                value_in(rows.assign(pollutant=name), sizes, KEYS, "tonnes").to_numpy()
                for name in (finer, coarser)
            )
            share = np.minimum(part / np.where(whole > 0, whole, np.nan), 1.0)
            found.append(
                rows.assign(
                    pollutant=finer, of=coarser, of_share=share, tonnes=rows["tonnes"] * share
                )
            )
    finer_rows = (
        pd.concat([tests, *found]).dropna(subset="tonnes").drop_duplicates(KEYS).iloc[len(tests) :]
    )
    return finer_rows.assign(rank=finer_rows["rank"] + 0.25)


def _among_equipment(
    totals: pd.DataFrame, calculated: pd.DataFrame, plants: Plants
) -> pd.DataFrame:
    """Share a stack's or a plant's amount among its equipment, to give it categories and hours.

    It follows the calculated amounts of its pollutant, else of a related one, else goes evenly.
    """

    def related(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(family=map_distinct(rows["pollutant"], family_of))

    weights = related(calculated[calculated["tonnes"] > 0]).rename(columns={"tonnes": "weight"})
    evenly = plants.equipment[[*STACK, "equipment", "category"]].assign(weight=1.0)
    given = totals.dropna(axis=1, how="all")
    waiting = related(given.reindex(columns=given.columns.union([*KEYS, "tonnes"], sort=False)))
    waiting = waiting.astype(dict.fromkeys([*KEYS, "family"], "str")).assign(total=waiting.index)
    parts = []
    for table, by in ((weights, ["pollutant"]), (weights, ["family"]), (evenly, [])):
        table = table.filter([*STACK, *by, *_WHO, "weight"]).assign(outlet=table["stack"])
        table = pd.concat([table, table.assign(stack=WHOLE_PLANT)])
        table = table.groupby(list(table.columns.drop("weight")), as_index=False)["weight"].sum()
        found = waiting.merge(table, on=[*STACK, *by])
        share = found["weight"] / found.groupby("total")["weight"].transform("sum")
        parts.append(
            found.assign(stack=found["outlet"], tonnes=found["tonnes"] * share, share=share)
        )
        if (waiting := waiting[~waiting["total"].isin(found["total"])]).empty:
            break
    alone = waiting.assign(category=plants.of_facility(waiting, "activity_code"))
    return pd.concat([*parts, alone]).drop(columns=["family", "total", "weight", "outlet"])
