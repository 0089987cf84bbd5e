"""The factors that an inventory can use: the shipped library, under the user's own tables."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.estimate.databases import read_database
from gridder.estimate.factor_tables import linear_in_sulfur, read_factors, standard
from gridder.estimate.formulas import arguments
from gridder.estimate.selection import LIMITS, RANGES
from gridder.settings.table_options import SideTable, TableOptions

FactorSet = Literal["ap42", "sedema", "unam", "emep", "fecoc"]

# Where several sets fit one piece of equipment.
_SET_ORDER = {"sedema": 1, "ap42": 2}
# UNAM's is from one plant and FECOC for one country's fuels, so they must be asked for.
_ON_REQUEST = ("unam", "fecoc")


def on_offer(
    files: Sequence[SideTable],
    settings: TableOptions,
    findings: Findings,
    prefer: FactorSet | None = None,
) -> pd.DataFrame:
    """Return the factors of ``files`` and of the library, ranked by ``tier`` and ``set_score``."""
    own = [_read(file, settings, findings).assign(tier=2) for file in files]
    if not own:
        return _ours(prefer).copy(deep=False)
    # A curve of energy gives CO2 and SO2 only if the user has no factor for them.
    given = {name for table in own for name in table["pollutant"][~table["from_energy"]]}
    own = [table[~(table["from_energy"] & table["pollutant"].isin(given))] for table in own]
    return pd.concat([*own, _ours(prefer)], ignore_index=True)


@cache
def _ours(prefer: FactorSet | None) -> pd.DataFrame:
    ours = shipped_factors()
    ours = ours.assign(tier=(ours["set"] == prefer).astype(int))
    return ours[~ours["set"].isin(_ON_REQUEST) | (ours["tier"] > 0)].reset_index(drop=True)


def _read(side: SideTable, settings: TableOptions, findings: Findings) -> pd.DataFrame:
    rows = read_database(side.file, findings) if isinstance(side.file, Path) else None
    if rows is None:
        return read_factors(side, settings, findings)
    rows[["per_sulfur", "constant"]] = [linear_in_sulfur(text) for text in rows["factor"]]
    return standard(rows)


@cache
def published() -> pd.DataFrame:
    """Return the shipped tables as they are written."""
    tables = []
    for path in sorted((shipped.PROFILES / "factors").glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        for number, row in enumerate(rows, start=2):
            row += [path.stem.split("_")[0], f"{path.name}, row {number}"]
        tables.append(
            pd.DataFrame(np.array(rows, object), None, [*header, "set", "origin"], object)
        )
    return pd.concat(tables, ignore_index=True).fillna("").astype("str")


@cache
def shipped_factors() -> pd.DataFrame:
    """Return the shipped factors, as ``read_factors`` gives a user's."""
    table = published().copy()
    numbers = [*LIMITS, "gsd"]
    table[numbers] = table.reindex(columns=numbers).replace("", None).astype(float)
    table[["per_sulfur", "constant"]] = [linear_in_sulfur(text) for text in table["factor"]]
    table["set_score"] = table["set"].map(_SET_ORDER).fillna(0)
    # An SCC or a key of the publisher's says all that the equipment, its fuel and its size do.
    coded = table[table["codes"] != ""].assign(category=table["codes"].str.split("|"))
    implied = dict.fromkeys(["equipment", "fuel", "burner"], "")
    coded = coded.explode("category").assign(**implied).astype({"category": "str"})
    coded[["capacity_mw_min", "capacity_mw_max"]] = float("nan")
    named = table[(table[["category", "equipment"]] != "").any(axis=1)]
    named = named.assign(equipment=named["equipment"].str.split("|")).explode("equipment")
    named = named.astype({"equipment": "str"})
    return standard(pd.concat([named, coded], ignore_index=True))


def parameters_of(factors: pd.DataFrame) -> list[str]:
    """Return the numbers that an activity table may give: ranges and the formulas' arguments."""
    needed = (name for formula in factors["formula"].unique() for name in arguments(formula) or [])
    return list(dict.fromkeys([*RANGES, "load_pct", "carbon_pct", *needed]))
