"""What a factor takes for a property that the row does not state. Each is reported."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate.conversion import PROPERTIES, tonnes_per_unit
from gridder.estimate.possible import as_emitted
from gridder.inventory.columns import select
from gridder.language.messages import tr, tr_each
from gridder.quantities import units
from gridder.quantities.arrays import Integers

# Heat comes last, so that a heating value that the row states is used if it can be.
_IN_TURN = ("density_kg_m3", "fuel_g_km", "heating_value_mj_kg", "heating_value_mj_m3")


def with_properties(
    rows: pd.DataFrame,
    factors: pd.DataFrame,
    rule: Integers,
    ton: units.Ton | None,
    findings: Findings,
) -> pd.DataFrame:
    """Give the factor's ``parameters`` to the rows whose units do not meet without them."""
    offered = factors.reindex(columns=[f"default:{name}" for name in _IN_TURN]).to_numpy(float)
    if not (waiting := ~np.isnan(offered).all(axis=1)[rule]).any():
        return rows
    typical = pd.DataFrame(offered[rule[waiting]], rows.index[waiting], _IN_TURN)
    own = select(rows, ["activity_unit", "factor_unit", *PROPERTIES])[waiting]
    own = own.join(rows.filter(["km_per_year", "km_per_day", "length_km"]))

    def stuck(table: pd.DataFrame) -> pd.Series:
        return tonnes_per_unit(table, ton, Findings()).isna()

    stated = own = own[stuck(own)]
    if own.empty:
        return rows
    for name in _IN_TURN:
        own = own.assign(**{name: own[name].fillna(typical[name].where(stuck(own)))})
    for name in _IN_TURN:
        needed = stated[name].isna() & own[name].notna() & stuck(own.assign(**{name: np.nan}))
        taken = own[name][needed]
        if len(taken):
            rows = rows.assign(**{name: select(rows, [name])[name].fillna(taken)})
            message = tr_each(
                "The row gives no {name}, so a typical {value:g} was taken.", name=name, value=taken
            )
            remedy = tr("Add that column to use your own.")
            findings.note("typical-value", message, remedy, rows=_places(rows, taken.index))
    return rows


def report_assumed(
    rows: pd.DataFrame, factors: pd.DataFrame, rule: Integers, findings: Findings
) -> None:
    """Warn where our guess of sulfur or ash decides a result: fuels differ tenfold in both."""
    ours = factors["set"].notna() | factors["from_energy"]
    for name, uses, tell in (
        ("sulfur_pct", factors["per_sulfur"] != 0, findings.warning),
        ("ash_pct", factors["formula"] == "ash_pct", findings.warning),
        ("km_per_year", factors["formula"] == "daily_evaporation", findings.note),
    ):
        if f"default:{name}" not in factors or not (ours & uses).to_numpy()[rule].any():
            continue
        value = pd.Series(
            factors[f"default:{name}"].where(ours & uses).to_numpy()[rule], rows.index
        )
        unsaid = rows.filter([name, *["km_per_day"] * (name == "km_per_year")]).isna().all(axis=1)
        value = value[unsaid].dropna()
        message = tr_each(
            "The row gives no {name}, so a typical {value:g} was taken.", name=name, value=value
        )
        remedy = tr("Add that column: the result depends on it.")
        tell("typical-value", message, remedy, rows=as_emitted(rows.loc[value.index]))


def _places(rows: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    return rows.filter(["inventory", "file", "row"]).loc[index]
