"""Emissions by equipment, from factors and from mass balances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate import possible
from gridder.estimate.activity_tables import with_changes
from gridder.estimate.engine import estimate
from gridder.estimate.plants.controls import combined_controls
from gridder.estimate.plants.leaks import leak_activity, site_correlations
from gridder.estimate.plants.year import EQUIPMENT, STACK, Plants, is_in, looked_up
from gridder.estimate.remainders import in_unit
from gridder.inventory.columns import column
from gridder.language.messages import tr

# The categories of the library's balances, and the column whose presence asks for each.
_BALANCES = {
    "Balance de azufre": "sulfur_pct",
    "Balance de solventes": "voc_pct",
    "Balance de recubrimientos": "solids_pct",
}
_CARRIED = [
    "file", "row", "facility", "unit_id", "fuel", "item", "mode", "code", "amount", "unit",
    "sulfur_pct", "converted_pct", "density_kg_m3", "heating_value_mj_kg", "heating_value_mj_m3",
    "load_pct", "voc_pct", "retained_pct", "solids_pct", "transfer_pct", "screening_ppm",
    "organic_pct", "hours_per_year",
]  # fmt: skip


def calculated(plants: Plants, factors: pd.DataFrame, changes: Mapping[str, float]) -> pd.DataFrame:
    """Return every estimate of each activity; what escapes capture is a row with no ``stack``.

    ``equipment`` is the register's own name for it, and ``entry`` numbers the activities.
    """
    activity = with_changes(_activity(plants), changes)
    if (plants["leaks"]["method"] == "site").any():
        factors = pd.concat([factors, site_correlations(plants)], ignore_index=True)
    parts = [*_by_factors(activity, factors, plants), *_by_balances(activity, factors, plants)]
    rows = pd.concat(parts).rename_axis("entry").reset_index()
    # A factor's own code says more than its equipment's category, if it is an SCC.
    category = rows["code"].where(rows["code"].str.fullmatch(r"\d{8}"), rows["own_category"])
    rows = rows.assign(category=category, equipment=rows["unit_id"])
    _warn_of_gaps(rows, factors, plants)
    rows = rows.drop(columns=["unit_id", "own_category", "code", *rows.filter(like="_pct:")])
    captured = column(rows, "captured").where(rows["stack"] != "", 1.0).fillna(1.0)
    escaped = (rows["tonnes"] * (1 - captured) / (1 - rows["reduction"])).fillna(0.0)
    fugitive = rows.assign(stack="", tonnes=escaped, reduction=captured)[escaped > 0]
    ducted = rows.assign(
        tonnes=(rows["tonnes"] - escaped).clip(lower=0),
        reduction=(rows["reduction"] + 1 - captured).clip(upper=1),
    )
    return pd.concat([ducted, fugitive], ignore_index=True).drop(
        columns="captured", errors="ignore"
    )


def _activity(plants: Plants) -> pd.DataFrame:
    fuels = plants["fuels"]
    # A plant's total is only a check on its equipment's, unless no equipment burns that fuel.
    itemised = (
        (fuels["equipment"] != "").groupby([fuels["facility"], fuels["fuel"]]).transform("any")
    )
    fuels = fuels[(fuels["equipment"] != "") | ~itemised.astype(bool)]
    tables = [fuels, plants["materials"], plants["products"], leak_activity(plants)]
    rows = pd.concat([t.rename(columns={"equipment": "unit_id"}).filter(_CARRIED) for t in tables])
    rows = rows.fillna(dict.fromkeys(["fuel", "item", "mode", "code"], "")).reset_index(drop=True)
    owner = rows.rename(columns={"unit_id": "equipment"})
    equipment = looked_up(owner, plants.equipment, EQUIPMENT)
    controls = looked_up(owner, combined_controls(plants["controls"], plants.findings), EQUIPMENT)
    is_fuel, is_leak = rows["fuel"] != "", rows["mode"] != ""
    words = equipment[["kind", "burner", "nox_control", "scc", "stack"]].fillna("").astype("str")
    return rows.rename(columns={"amount": "activity", "unit": "activity_unit"}).assign(
        inventory=plants.settings.name,
        category=rows["code"].mask(is_fuel, words["scc"]),
        own_category=equipment["category"].fillna(plants.of_facility(rows, "activity_code")),
        equipment=words["kind"].where(is_fuel, ""),
        **words[["burner", "nox_control"]],
        capacity_mw=equipment["capacity_mw"],
        hours_per_year=rows["hours_per_year"].fillna(equipment["hours"]),
        stack=words["stack"].mask(is_leak, ""),
        **controls.drop(columns=EQUIPMENT).mask(is_leak, axis=0),
    )


def _by_factors(
    activity: pd.DataFrame, factors: pd.DataFrame, plants: Plants
) -> Iterator[pd.DataFrame]:
    rows = activity[(activity["code"] != "") | (activity["fuel"] != "")]
    rows = rows[pd.Series("factor" in plants.settings.methods, rows.index)]
    # Where emissions are measured or reported, a missing factor only leaves gaps.
    known = pd.concat([plants["tests"][STACK], plants["reported"][STACK]])
    covered = is_in(rows, known, STACK) | is_in(rows.assign(stack=""), known, STACK)
    found, elsewhere = Findings(), Findings()
    estimates = [
        estimate(part, factors, plants.ton, findings)
        for part, findings in ((rows[~covered], found), (rows[covered], elsewhere))
        if len(part)
    ] or [estimate(rows, factors, plants.ton, found)]  # no rows, but every column
    plants.findings.items += [
        replace(
            item, severity="warning", remedy=tr("Only what is measured or reported counts for it.")
        )
        if item.code == "no-factor"
        else item
        for item in elsewhere.items
    ]
    # One machine without a factor must not keep the rest of the register from being estimated.
    something_counts = len(known) or any(map(len, estimates))
    plants.findings.items += [
        replace(
            item,
            severity="warning",
            code="plant-not-estimated",
            message=tr("{fault} Its emissions are missing from the inventory.", fault=item.message),
        )
        if item.code == "no-factor" and something_counts
        else item
        for item in found.items
    ]
    yield from estimates


def _by_balances(
    activity: pd.DataFrame, factors: pd.DataFrame, plants: Plants
) -> Iterator[pd.DataFrame]:
    for category, asking in _BALANCES.items():
        if "balance" not in plants.settings.methods or activity[asking].isna().all():
            continue
        rows = activity[activity[asking].notna()]
        if asking == "sulfur_pct":  # it may be there for a factor's sake alone
            massless = in_unit(rows, "t", plants.ton).isna()
            message = tr("The fuel has sulfur but no density, so no balance was made.")
            plants.findings.note("plant-no-balance", message, rows=rows[massless])
            rows = rows[~massless]
        if len(rows):
            own = factors[factors["category"] == category]
            yield estimate(rows.assign(category=category), own, plants.ton, plants.findings)


def _warn_of_gaps(rows: pd.DataFrame, factors: pd.DataFrame, plants: Plants) -> None:
    entry = rows["entry"].to_numpy()
    missing = possible.missing_criteria(rows, entry).reset_index(drop=True)
    tested, told = (is_in(missing, plants[n], [*STACK, "pollutant"]) for n in ("tests", "reported"))
    missing = missing[~tested & ~told]
    remedy = tr("Add a factor, a test or a reported amount.")
    possible.report_missing(missing, "plant-no-pollutant", remedy, plants.findings)
    if "balance" in plants.settings.methods:  # else the case itself has set these aside
        inputs = ("sulfur_pct", "voc_pct", "solids_pct", "retained_pct", "transfer_pct")
        possible.report_unused_inputs(rows, entry, factors, inputs, plants.findings)
