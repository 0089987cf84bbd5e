"""Whether estimates can be true: the checks that activity rows and the register share."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate.formulas import arguments
from gridder.estimate.remainders import fuel_properties, in_unit
from gridder.estimate.selection import RANGES
from gridder.inventory.columns import column, has_value
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.quantities.arrays import Integers, Mask, distinct_rows, map_distinct, matching
from gridder.quantities.small_tables import equal_to, is_in

CRITERIA = ("NOX", "SO2", "CO", "PM10", "PM25")
_FLAME = ("NOX", "CO", "CO2")
_BURNING = ("", "hot", "cold")
# The element that each gas is made from, and the gas's mass over the element's.
_MADE_FROM = {"SO2": ("sulfur_pct", 2.0), "CO2": ("carbon_pct", 44 / 12)}
_DENSITY_SPREAD = 1.05  # a factor by volume was made for a fuel of another density
_HELD = "; cut to what the fuel holds"


def as_emitted(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows whose controls are still to come with the tonnes that a finding should tell."""
    return rows.assign(tonnes=rows["tonnes"] * (1 - column(rows, "reduction").fillna(0.0)))


def within_the_fuel(rows: pd.DataFrame, ton: units.Ton | None, findings: Findings) -> pd.DataFrame:
    """Hold each ``owner``'s SO2 to its stated sulfur and its CO2 to its carbon, before control."""
    for gas, (element, ratio) in _MADE_FROM.items():
        if not (is_gas := equal_to(rows["pollutant"], gas)).any():
            continue
        stated = column(rows, element).astype(float)
        content = stated if gas == "SO2" else stated.fillna(100.0).where(column(rows, "fuel") != "")
        if not (chosen := content.notna() & is_gas).any():
            continue
        known = in_unit(own := rows[chosen], "t", ton)
        mass = known.fillna(_typical_mass(own, ton)) if known.hasnans else known
        most = mass * content[chosen] / 100 * ratio
        made = own["tonnes"].groupby(own["owner"]).transform("sum")
        far, held = made > most * _DENSITY_SPREAD, stated[own.index].notna()
        if (far & ~held).any():
            message = tr("The factor gives more CO2 than a fuel of pure carbon would.")
            told = as_emitted(own[far & ~held])
            findings.warning("more-than-the-fuel", message, tr("Check its unit."), rows=told)
        cut = held & (far | (known.notna() & (made > most * (1 + 1e-9))))
        if not cut.any():
            continue
        rows = _scaled(rows, (most / made)[cut])
        source = map_distinct(rows["source"], str)
        rows["source"] = source.mask(rows.index.isin(own.index[cut]), source + _HELD)
        message = tr(
            "The factor gives more {gas} than the row's {element} can make, so {gas} was cut to "
            "that.",
            gas=gas,
            element=element,
        )
        for tell, which in ((findings.warning, far), (findings.note, ~far)):
            told = as_emitted(rows.loc[own.index[cut & which]])
            tell("more-than-the-fuel", message, tr("Check both."), rows=told)
    return rows


def _typical_mass(rows: pd.DataFrame, ton: units.Ton | None) -> pd.Series:
    density = column(rows, "fuel").map(fuel_properties()["density_kg_m3"]).astype(float)
    return in_unit(rows.assign(density_kg_m3=density), "t", ton)


def _scaled(rows: pd.DataFrame, share: pd.Series) -> pd.DataFrame:
    """Scale the factor with the tonnes, so that the row's arithmetic can still be followed."""
    share = share.reindex(rows.index).fillna(1.0)
    return rows.assign(tonnes=rows["tonnes"] * share, factor_value=rows["factor_value"] * share)


def without_methane(rows: pd.DataFrame, total: Mask, findings: Findings) -> pd.DataFrame:
    """Take each ``owner``'s methane from the VOC whose factor is for ``total`` hydrocarbons."""
    if not total.any():
        return rows
    is_methane = (rows["pollutant"] == "CH4") & rows["process"].isin(["", "hot"])
    methane = rows["tonnes"].where(is_methane).groupby(rows["owner"]).transform("sum", min_count=1)
    findings.warning(
        "voc-with-methane",
        tr("The curve is for total hydrocarbons and the row has no CH4, so VOC includes methane."),
        tr("Keep the table's CH4 rows, and give the mode that they ask for."),
        rows=as_emitted(rows[total & methane.isna()]),
    )
    left = (rows["tonnes"] - methane.fillna(0.0)).clip(lower=0)
    return _scaled(rows, (left / rows["tonnes"])[total])


def missing_criteria(rows: pd.DataFrame, source: Integers) -> pd.DataFrame:
    """Return a row of each burning source for each criteria ``pollutant`` that it lacks."""
    exhaust = column(rows, "process").isin(_BURNING).to_numpy()
    flame = np.flatnonzero(_burn(rows, source) & (rows["tonnes"] > 0))
    burning, first = np.unique(source[flame], return_index=True)
    has = [
        np.isin(burning, source[exhaust & equal_to(rows["pollutant"], name)]) for name in CRITERIA
    ]
    which, head = np.nonzero(~np.array(has))
    lacking = pd.array(CRITERIA, "str")[which]
    return rows.iloc[flame[first][head]].assign(source_number=burning[head], pollutant=lacking)


def _burn(rows: pd.DataFrame, source: Integers) -> pd.Series:
    """Tell by a fuel with equipment, exhaust or a flame's gases, or by an SCC. Fuel may leak."""
    gives = {name: np.isin(source, source[equal_to(rows["pollutant"], name)]) for name in _FLAME}
    fired = has_value(rows, "equipment") | equal_to(column(rows, "process"), "hot")
    by_fuel = has_value(rows, "fuel") & (fired | np.any(list(gives.values()), axis=0))
    is_boiler_or_engine = matching(rows["category"], r"[12]0\d{6}")
    is_kiln = matching(rows["category"], r"3\d{7}") & gives["NOX"] & gives["CO"]
    return by_fuel | is_boiler_or_engine | is_kiln


def report_missing(missing: pd.DataFrame, code: str, remedy: str, findings: Findings) -> None:
    """Warn once of each set of pollutants that ``missing_criteria`` found to be lacking."""
    if missing.empty:
        return
    sources, first = np.unique(number := missing["source_number"].to_numpy(), return_index=True)
    lacks = {
        name: np.isin(sources, number[equal_to(missing["pollutant"], name)]) for name in CRITERIA
    }
    kind, examples = distinct_rows(pd.DataFrame(lacks), CRITERIA)
    places = missing.filter(["inventory", "file", "row"]).take(first)
    for at, example in enumerate(examples):
        names = [name for name in CRITERIA if lacks[name][example]]
        message = tr(
            "The source burns fuel, and no factor gives its {names}.", names=listing(names)
        )
        findings.warning(code, message, remedy, rows=places[kind == at])


def report_unused_inputs(
    rows: pd.DataFrame,
    source: Integers,
    factors: pd.DataFrame,
    inputs: Collection[str],
    findings: Findings,
) -> None:
    """Report those of the ``inputs`` that a source states and none of its factors depends on."""
    given = [name for name in rows.columns.tolist() if name in inputs and rows[name].notna().any()]
    if not given:
        return
    used = factors[is_in(factors["origin"], rows["factor_row"])]
    needs = {formula: arguments(formula) or [] for formula in used["formula"].unique()}
    for name in given:
        uses = is_in(used["formula"], [formula for formula in needs if name in needs[formula]])
        for limit in filter(used.__contains__, (f"{name}_min", f"{name}_max", f"lowest:{name}")):
            uses |= used[limit].notna().to_numpy()
        uses |= (used["per_sulfur"].to_numpy() != 0) & (name == "sulfur_pct")
        served = is_in(rows["factor_row"], used["origin"][uses])
        for gas in (gas for gas, (element, _) in _MADE_FROM.items() if element == name):
            served |= ((rows["pollutant"] == gas) & rows["source"].str.endswith(_HELD)).to_numpy()
        if not (idle := rows[name].notna() & ~np.isin(source, source[served])).any():
            continue
        message = tr("No factor of the row depends on its {name}.", name=name)
        # Size and age also describe a source; anything else was typed to change a result.
        tell = findings.note if name in RANGES else findings.warning
        remedy = tr("Give a factor that does, or leave the cell empty.")
        tell(
            "input-not-used", message, remedy, rows=rows.filter(["inventory", "file", "row"])[idle]
        )
