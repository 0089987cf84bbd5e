"""Choosing among a source's estimates by the case's order of methods."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.estimate.engine import add_shares
from gridder.estimate.plants.controls import ORGANICS, PARTICLES
from gridder.estimate.plants.year import STACK, Plants, looked_up
from gridder.quantities.arrays import distinct_rows

KEYS = [*STACK, "pollutant"]
WHOLE_PLANT = "(all)"

_FAMILY = dict.fromkeys(PARTICLES, "particles") | dict.fromkeys(ORGANICS, "organics")
_WHO = ["equipment", "category", "fuel", "item", "process"]


def choose(
    by_equipment: pd.DataFrame, by_stack: pd.DataFrame, plants: Plants, factors: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows that count, and every method's total by stack with whether it is ``chosen``.

    A balance and a factor compete for one activity. Their sum then competes with the stack's
    tests and its reported amount, and last with an amount reported for the whole plant.
    """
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
    totals = (
        pd.concat([*offers, given[given["rank"] % 1 > 0]])
        .groupby([*KEYS, "method"], as_index=False)
        .agg(tonnes=("tonnes", "sum"), file=("file", "first"), row=("row", "first"))
    )
    counted = rows.groupby([*KEYS, "method"], as_index=False)["tonnes"].sum()
    counted = looked_up(totals, counted, [*KEYS, "method"])["tonnes"]
    totals = totals.assign(chosen=counted.notna(), tonnes_used=counted.fillna(0.0))
    own = rows["entry"].notna()
    spread = _among_equipment(rows[~own], calculated, plants)
    rows = pd.concat([rows[own], spread], ignore_index=True).drop(columns=["rank", "entry"])
    rows = rows.fillna(dict.fromkeys([*_WHO, *rows.select_dtypes("str")], ""))
    source = distinct_rows(rows, [*STACK, *_WHO[:-1]])[0]
    return add_shares(rows, source, factors[factors["equipment"] == ""], plants.findings), totals


def _best(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows[rows["rank"] == rows.groupby(keys)["rank"].transform("min")]


def _finer_particles(given: pd.DataFrame, calculated: pd.DataFrame) -> pd.DataFrame:
    """Give measured particles the size fractions that the stack's factors imply."""
    tests = given[given["method"] == "measurement"]
    sizes = calculated.groupby(KEYS)["tonnes"].sum()
    found = [tests.iloc[:0]]
    for position, coarser in reversed(list(enumerate(PARTICLES))):  # the nearest size first
        rows = tests[tests["pollutant"] == coarser]
        for finer in PARTICLES[position + 1 :]:
            part, whole = (
                sizes.reindex(
                    pd.MultiIndex.from_frame(rows[STACK].assign(pollutant=name))
                ).to_numpy()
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
        return rows.assign(family=rows["pollutant"].replace(_FAMILY))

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
        waiting = waiting[~waiting["total"].isin(found["total"])]
    alone = waiting.assign(category=plants.facility_of(waiting)["activity_code"])
    return pd.concat([*parts, alone]).drop(columns=["family", "total", "weight", "outlet"])
