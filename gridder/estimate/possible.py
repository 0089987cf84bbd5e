"""Whether estimates can be true: the checks that activity rows and the register share."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.estimate.formulas import arguments
from gridder.estimate.remainders import in_unit
from gridder.estimate.selection import RANGES
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.quantities.arrays import Integers, Mask

CRITERIA = ("NOX", "SO2", "CO", "PM10", "PM25")
_FLAME = ("NOX", "CO", "CO2")
_BURNING = ("", "hot", "cold")
# The element that each gas is made from, and the gas's mass over the element's.
_MADE_FROM = {"SO2": ("sulfur_pct", 2.0), "CO2": ("carbon_pct", 44 / 12)}
_DENSITY_SPREAD = 1.05  # a factor by volume was made for a fuel of another density


def within_the_fuel(rows: pd.DataFrame, ton: units.Ton | None, findings: Findings) -> pd.DataFrame:
    """Hold SO2 to the stated sulfur and CO2 to the stated carbon, and warn of any excess."""
    for gas, (element, ratio) in _MADE_FROM.items():
        stated = rows.reindex(columns=[element])[element].astype(float)
        content = stated if gas == "SO2" else stated.fillna(100.0).where(column(rows, "fuel") != "")
        own = rows[(rows["pollutant"] == gas) & content.notna()]
        if own.empty:
            continue
        mass = in_unit(own, "t", ton)
        table = shipped.read(shipped.PROFILES / "plants" / "fuels.csv", "density_kg_m3")
        typical = column(own, "fuel").map(table.set_index("fuel")["density_kg_m3"]).astype(float)
        mass = mass.fillna(in_unit(own.assign(density_kg_m3=typical), "t", ton))
        most = mass * content[own.index] / 100 * ratio
        over = own[own["tonnes"] > most * _DENSITY_SPREAD]
        held = stated[over.index].notna()
        message = tr(
            "The factor gives more {gas} than the row's {element} can make, so {gas} was cut to "
            "that.",
            gas=gas,
            element=element,
        )
        findings.warning("more-than-the-fuel", message, tr("Check both."), rows=over[held])
        message = tr("The factor gives more CO2 than a fuel of pure carbon would.")
        findings.warning("more-than-the-fuel", message, tr("Check its unit."), rows=over[~held])
        if held.any():
            cut, rows = over.index[held], rows.copy()
            rows.loc[cut, "tonnes"] = most[cut]
            rows.loc[cut, "method"] = "balance"
    return rows


def without_methane(
    rows: pd.DataFrame, total: Mask, owner: Integers, findings: Findings
) -> pd.DataFrame:
    """Take each activity's methane from the VOC whose factor is for ``total`` hydrocarbons."""
    if not total.any():
        return rows
    is_methane = (rows["pollutant"] == "CH4") & rows["process"].isin(["", "hot"])
    methane = rows["tonnes"].where(is_methane).groupby(owner).transform("sum", min_count=1)
    findings.warning(
        "voc-with-methane",
        tr("The curve is for total hydrocarbons and the row has no CH4, so VOC includes methane."),
        tr("Keep the table's CH4 rows, and give the mode that they ask for."),
        rows=rows[total & methane.isna()],
    )
    left = (rows["tonnes"] - methane.fillna(0.0)).clip(lower=0)
    share = (left / rows["tonnes"]).where(total & (rows["tonnes"] > 0), 1.0)
    return rows.assign(tonnes=rows["tonnes"] * share, factor_value=rows["factor_value"] * share)


def missing_criteria(rows: pd.DataFrame, source: Integers) -> pd.DataFrame:
    """Return a row of each burning source for each criteria ``pollutant`` that it lacks."""
    exhaust = column(rows, "process").isin(_BURNING).to_numpy()
    flame = (column(rows, "fuel") != "") & rows["pollutant"].isin(_FLAME) & (rows["tonnes"] > 0)
    burning, first = np.unique(source[flame], return_index=True)
    heads = rows.iloc[np.flatnonzero(flame)[first]].assign(source_number=burning)
    return pd.concat(
        heads[~np.isin(burning, source[exhaust & (rows["pollutant"] == name)])].assign(
            pollutant=name
        )
        for name in CRITERIA
    )


def report_missing(missing: pd.DataFrame, code: str, remedy: str, findings: Findings) -> None:
    """Warn once of each set of pollutants that ``missing_criteria`` found to be lacking."""
    wide = pd.crosstab(missing["source_number"].array, missing["pollutant"].array) > 0
    places = missing.drop_duplicates("source_number").set_index("source_number")
    places = places.filter(["inventory", "file", "row"])
    for lacks in wide.drop_duplicates().to_numpy():
        names = [name for name in CRITERIA if name in wide.columns[lacks]]
        message = tr(
            "The source burns fuel, and no factor gives its {names}.", names=listing(names)
        )
        rows = places.loc[wide.index[(wide.to_numpy() == lacks).all(axis=1)]]
        findings.warning(code, message, remedy, rows=rows)


def report_unused_inputs(
    rows: pd.DataFrame,
    source: Integers,
    factors: pd.DataFrame,
    inputs: Collection[str],
    findings: Findings,
) -> None:
    """Report those of the ``inputs`` that a source states and none of its factors depends on."""
    used = factors[factors["origin"].isin(rows["factor_row"].unique())]
    needs = {formula: arguments(formula) or [] for formula in used["formula"].unique()}
    for name in rows.columns.intersection(list(inputs)):
        uses = used["formula"].isin([formula for formula in needs if name in needs[formula]])
        uses |= used.filter([f"{name}_min", f"{name}_max", f"lowest:{name}"]).notna().any(axis=1)
        uses |= (used["per_sulfur"] != 0) & (name == "sulfur_pct")
        served = rows["factor_row"].isin(used["origin"][uses])
        gas = next((gas for gas, (element, _) in _MADE_FROM.items() if element == name), "")
        served |= (rows["pollutant"] == gas) & (rows["method"] == "balance")
        idle = rows[rows[name].notna() & ~np.isin(source, source[served])]
        message = tr("No factor of the row depends on its {name}.", name=name)
        # Size and age also describe a source; anything else was typed to change a result.
        tell = findings.note if name in RANGES else findings.warning
        remedy = tr("Give a factor that does, or leave the cell empty.")
        tell("input-not-used", message, remedy, rows=idle.filter(["inventory", "file", "row"]))
