"""The factors for vehicles, engines and kilns, which serve the rows that no other table is for.

They never add to a user's own factors unasked: a table of all-in factors for cars would
otherwise count wear and evaporation twice.
"""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.estimate.selection import ESSENTIAL, choose_factors, words_of
from gridder.inventory.columns import column
from gridder.inventory.matching import all_matches
from gridder.inventory.terms import leading_equipment
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing, squeeze
from gridder.quantities.arrays import Integers, Mask, map_distinct
from gridder.quantities.small_tables import equal_to, not_blank, only

SETS = ("emep", "webfire")
_GREENHOUSE = ("CO2", "CH4", "N2O", "BC")


@cache
def spellings(name: str) -> pd.Series:
    """Return what people type in a column, indexed by the library's word for it."""
    table = shipped.read(shipped.PROFILES / "mobile" / "words.csv")
    table = table[table["column"] == name].set_index("means")
    return table["typed"].str.split("|").explode()


@cache
def _meanings(name: str) -> dict[str, str]:
    return {squeeze(w): means for means, typed in spellings(name).items() for w in (means, typed)}


def _translated(activity: pd.DataFrame, *names: str) -> pd.DataFrame:
    def meant(name: str, typed: pd.Series) -> pd.Series:
        return map_distinct(typed, lambda word: _meanings(name).get(squeeze(word), word))

    return activity.assign(**{n: meant(n, typed) for n, typed in words_of(activity, names).items()})


def _reached(activity: pd.DataFrame, factors: pd.DataFrame, among: Mask | bool = True) -> Mask:
    rule, kind, kind_of_row = all_matches(factors, words_of(activity, ESSENTIAL), ESSENTIAL)
    return np.isin(kind_of_row, kind[(equal_to(factors["of"], "") & among)[rule]])


def with_equipment_known(
    activity: pd.DataFrame, factors: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """Read "Calderas de carbón", as equipment or category, for a boiler, if nothing else serves."""
    said = words_of(activity, ["equipment", "fuel"])
    own = said["equipment"]
    typed = own.mask(equal_to(own, ""), activity["category"])
    known = map_distinct(typed, leading_equipment)
    lost = (known != own) & (not_blank(known) & not_blank(said["fuel"]))
    if not lost.any():
        return activity
    lost &= ~_reached(activity, factors)
    message = tr_each("'{typed}' was taken for: {known}.", typed=typed[lost], known=known[lost])
    remedy = tr("If it is not, name another in a column for the equipment.")
    findings.note("equipment-inferred", message, remedy, rows=activity[lost])
    return activity.assign(equipment=own.mask(lost, known))


def choose_with_fallback(
    activity: pd.DataFrame, factors: pd.DataFrame, findings: Findings
) -> tuple[Integers, Integers]:
    """Return what ``choose_factors`` does, with the fallback sets where they may serve."""
    spare, own = factors["set"].isin(SETS).to_numpy(), factors["set"].isna().to_numpy()
    if not spare.any() or activity.empty:
        return choose_factors(activity, factors, findings)
    preferred = (factors["tier"] == 1).to_numpy()
    in_our_words = _translated(activity, "category", "fuel", "standard")
    falls = _reached(in_our_words, factors, spare)
    is_vehicle = in_our_words["category"].isin({*_meanings("category").values()}).to_numpy()
    if falls.any() and not (spare & preferred).any():
        whole = own | ~(spare | factors["pollutant"].isin(_GREENHOUSE).to_numpy())
        falls &= ~_reached(activity, factors, whole)
    if (misfuelled := ~falls & is_vehicle).any():
        misfuelled &= ~_reached(activity, factors)
    if not (falls | misfuelled).any():
        return choose_factors(activity, factors, findings, among=~spare)

    def pairs(rows: pd.DataFrame, at: Mask, among: Mask, told: Findings, need: bool) -> Integers:
        if not at.any() or not among.any():
            return np.empty((2, 0), int)
        row, rule = choose_factors(rows[at], factors, told, need, among)
        return np.array([np.flatnonzero(at)[row], rule])

    by_fuel = activity.assign(fuel=in_our_words["fuel"])
    layers = [
        pairs(activity, falls, own, findings, False),
        pairs(by_fuel, falls, preferred & ~spare, findings, False),
        pairs(in_our_words, falls, spare, findings, False),
        # These only fill gaps, and a gap that stays is reported with the results.
        pairs(activity, falls, ~(own | spare | preferred), Findings(), False),
    ]
    fallen = _topmost(layers, factors)
    exhaust = ((factors["of"] == "") & factors["process"].isin(["", "hot"])).to_numpy()
    bare = falls & ~np.isin(np.arange(len(activity)), fallen[0][exhaust[fallen[1]]])
    _report_standards(only(activity, bare & ~equal_to(in_our_words["fuel"], "electric")), findings)
    if misfuelled.any():
        rows = activity.assign(kind=in_our_words["category"], fuel=in_our_words["fuel"])
        _report_fuels(rows[misfuelled], factors[spare], findings)
    row, rule = np.hstack([pairs(activity, ~falls & ~misfuelled, ~spare, findings, True), fallen])
    order = np.lexsort((rule, row))
    return row[order], rule[order]


def _topmost(layers: list[Integers], factors: pd.DataFrame) -> Integers:
    """Keep each pollutant's first layer. A user's factor with no process stands for them all."""
    pollutant = pd.factorize(factors["pollutant"])[0]
    process, names = pd.factorize(factors["process"].replace("hot", ""))
    direct = (factors["of"] == "").to_numpy()
    all_in = direct & (factors["process"] == "").to_numpy() & factors["set"].isna().to_numpy()
    is_tog, is_voc = (direct & (factors["pollutant"] == n).to_numpy() for n in ("TOG", "VOC"))
    kept, whole, parts, with_voc = [], np.empty(0, int), np.empty(0, int), np.empty(0, int)
    for row, rule in layers:
        what = row * (pollutant.max() + 1) + pollutant[rule]
        part = what * len(names) + process[rule]
        new = ~direct[rule] | ~(np.isin(what, whole) | np.isin(part, parts))
        # One publisher's TOG need not hold another's VOC.
        new &= ~(is_tog[rule] & np.isin(row, with_voc))
        with_voc = np.append(with_voc, row[is_voc[rule]])
        kept.append(np.array([row[new], rule[new]]))
        whole, parts = np.append(whole, what[all_in[rule]]), np.append(parts, part[direct[rule]])
    return np.hstack(kept)


def _report_standards(rows: pd.DataFrame, findings: Findings) -> None:
    if rows.empty:
        return
    known = spellings("standard")
    findings.error(
        "no-factor",
        tr_each("No factor is for the standard '{standard}'.", standard=column(rows, "standard")),
        tr(
            "Leave it empty for the fleet's average, or use one of: {known}.",
            known=listing([*known.index.unique(), *known[known.str.match("EPA ..$|Tier")]], 30),
        ),
        rows=rows,
    )


def _report_fuels(rows: pd.DataFrame, factors: pd.DataFrame, findings: Findings) -> None:
    fuels = factors.groupby("category")["fuel"].unique().map(lambda names: listing(sorted(names)))
    findings.error(
        "no-factor",
        tr_each(
            "No factor is for the category '{category}' with the fuel '{fuel}'.",
            category=rows["category"],
            fuel=rows["fuel"],
        ),
        tr_each("Give it one of these fuels: {fuels}.", fuels=rows["kind"].map(fuels)),
        rows=rows,
    )
