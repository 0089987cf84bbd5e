"""Which factors apply to which activity."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column, filled, select
from gridder.inventory.matching import all_matches, best_match, rank_by_specificity
from gridder.language.messages import tr
from gridder.language.spelling import listing, suggest
from gridder.quantities.arrays import Integers, Mask, distinct_rows, enumerate_repeats
from gridder.quantities.small_tables import equal_to, not_blank, only

# A factor that names one of these reaches only the rows that name it too.
ESSENTIAL = ("category", "fuel", "equipment")
# A row that leaves one of these out, where a factor depends on it, is asked for it.
DETAILS = (
    "item", "burner", "nox_control", "segment", "standard", "technology", "mode", "slope", "load",
)  # fmt: skip
WORDS = (*ESSENTIAL, *DETAILS)
# A factor is for the values above its ``_min``, up to and including its ``_max``.
RANGES = ("capacity_mw", "power_hp", "model_year", "screening_ppm", "speed_kmh")
# In a factor, reaches only the rows that leave the column blank.
UNSAID = "-"
LIMITS = [f"{name}_{end}" for name in RANGES for end in ("min", "max")]
_DECIDING = (
    *WORDS, *LIMITS, "pollutant", "process", "of", "tier", "set", "set_score", "value", "origin",
)  # fmt: skip


def choose_factors(
    activity: pd.DataFrame,
    factors: pd.DataFrame,
    findings: Findings,
    required: bool = True,
    among: Mask | bool = True,
) -> tuple[Integers, Integers]:
    """Return pairs of positions: a row of activity, and a factor that applies to it.

    One factor wins for each pollutant and process. If ``required``, a row with none is an error.
    ``among`` tells which of the factors may be chosen.
    """
    rules = _within_reach(factors, among, words_of(activity, ESSENTIAL))
    if rules.empty:
        _report_bare(activity if required else activity.iloc[:0], factors, findings)
        return np.empty(0, int), np.empty(0, int)
    details = [name for name in DETAILS if not_blank(rules[name]).any()]
    said = words_of(activity, [*ESSENTIAL, *details])
    for name in RANGES:
        if not np.isnan([rules[f"{name}_{end}"].to_numpy(float) for end in ("min", "max")]).all():
            rules, said[name] = _in_bands(rules, name, column(activity, name).astype(float))
    selectors = [name for name in said.columns.tolist() if not_blank(rules[name]).any()]
    kind, first = distinct_rows(said, ["category", *selectors])
    kinds = said.iloc[first].replace("", UNSAID).reset_index(drop=True)
    rules["slot"] = rules["pollutant"] + "|" + rules["process"] + "|" + rules["of"]
    rules["rank"] = rank_by_specificity(rules, ["category", "set", *selectors])
    pairs = _open_slots(rules, kinds)
    places = select(activity, ["file", "row"]).iloc[first[pairs["kind"]]].set_axis(pairs.index)
    winner = best_match(rules, pairs.join(places), "factor", findings, [*selectors, "slot"])
    direct, asked = equal_to(rules["of"], ""), []
    if (unserved := winner < 0).any():
        by_code = (not_blank(rules["category"]) & direct)[winner] & ~unserved
        pairs["has_code"] = np.isin(pairs["kind"], pairs["kind"].to_numpy()[by_code])
        asked = _ask_for_details(pairs[unserved], rules, selectors, activity, kind, findings)
    pairs, winner = pairs["kind"].to_numpy()[~unserved], winner[~unserved]
    if required:
        served = [*pairs[direct[winner]], *asked]
        _report_bare(only(activity, ~np.isin(kind, served)), factors, findings)
    position = rules["position"].to_numpy()[winner]
    order = np.lexsort((position, pairs))
    counts = np.bincount(pairs, minlength=len(kinds))
    row, rank = enumerate_repeats(counts[kind])
    return row, position[order][(np.cumsum(counts) - counts)[kind[row]] + rank]


def words_of(activity: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Return some of the columns that choose a factor, as texts with nothing missing."""
    columns = {name: column(activity, name) for name in names}
    for name, values in columns.items():
        if values.dtype != "str" or values.hasnans:
            columns[name] = values.astype("str").fillna("")
    return pd.DataFrame(columns, activity.index, copy=False)


def _within_reach(factors: pd.DataFrame, among: Mask | bool, said: pd.DataFrame) -> pd.DataFrame:
    """Return what it takes to choose among the factors that some row may take."""
    position = np.unique(all_matches(factors, said, ESSENTIAL).rule)
    position = position[np.broadcast_to(among, len(factors))[position]]
    rules = {name: factors[name].array.take(position) for name in _DECIDING if name in factors}
    return pd.DataFrame(rules | {"position": position}, copy=False)


def _in_bands(rules: pd.DataFrame, name: str, values: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    """Cut a quantity into the bands between the rules' limits, so that it is matched as a word."""
    limits = rules[[f"{name}_min", f"{name}_max"]].to_numpy(float)
    edges = np.unique(limits[~np.isnan(limits)])
    names = [f"{low:.9g} to {high:.9g}" for low, high in pairwise([-np.inf, *edges, np.inf])]
    labels = pd.array([*names, ""], "str")
    limited = ~np.isnan(limits).all(axis=1)
    first = np.where(np.isnan(limits[:, 0]), 0, np.searchsorted(edges, limits[:, 0]) + 1)
    last = np.searchsorted(edges, limits[:, 1])
    rule, step = enumerate_repeats(np.where(limited, np.maximum(last - first + 1, 0), 1))
    band = labels.take(np.where(limited[rule], first[rule] + step, -1))
    banded = rules.iloc[rule].assign(**{name: band, f"{name}_score": limited[rule].astype(int)})
    own = labels.take(np.where(values.isna() | (len(edges) == 0), -1, edges.searchsorted(values)))
    return banded.reset_index(drop=True), pd.Series(own, values.index)


def _open_slots(rules: pd.DataFrame, kinds: pd.DataFrame) -> pd.DataFrame:
    """Return each kind of activity once for each pollutant and process that it may have."""
    heads = rules[[*ESSENTIAL, "slot"]]
    heads = heads.take(distinct_rows(heads, [*ESSENTIAL, "slot"])[1])
    rule, group, group_of_kind = all_matches(heads, kinds, ESSENTIAL)
    slots = pd.DataFrame({"group": group, "slot": heads["slot"].array.take(rule)}, copy=False)
    slots = slots.take(distinct_rows(slots, ["group", "slot"])[1])
    return kinds.assign(group=group_of_kind, kind=kinds.index).merge(slots, on="group")


def _ask_for_details(
    unserved: pd.DataFrame,
    rules: pd.DataFrame,
    selectors: list[str],
    activity: pd.DataFrame,
    kind: Integers,
    findings: Findings,
) -> list[int]:
    """Report the factors that a row misses only by saying too little, and return those kinds."""
    details, asked = [name for name in selectors if name not in ESSENTIAL], []
    if not details:
        return []
    unsaid = unserved[details] == UNSAID
    manner, first = distinct_rows(unsaid, details)
    for number, blanks in enumerate(unsaid.to_numpy()[first]):
        lacking, alike = np.array(details)[blanks].tolist(), unserved[manner == number]
        given = [name for name in selectors if name not in lacking]
        rule, group, group_of = all_matches(rules, alike, [*given, "slot"])
        for one in np.unique(group):
            near, askers = rules.iloc[rule[group == one]], alike[group_of == one]
            name = next(name for name in lacking if not near[name].isin(["", UNSAID]).all())
            choices = "" if name in RANGES else f": {listing(sorted(set(near[name]) - {''}), 30)}"
            remedy, pollutant = (
                tr("Add that column{choices}.", choices=choices),
                near["pollutant"].iloc[0],
            )
            # A code is a whole description, so what its equipment could add is not demanded.
            optional = askers["has_code"] & (near["category"] == "").all()
            message = tr("The factor depends on the {name}, and the row gives none.", name=name)
            rows = activity[np.isin(kind, askers["kind"][~optional])]
            findings.error("factor-needs-detail", message, remedy, rows=rows)
            message = tr(
                "{pollutant} was not estimated: its factor depends on the {name}.",
                pollutant=pollutant,
                name=name,
            )
            rows = activity[np.isin(kind, askers["kind"][optional])]
            findings.warning("factor-left-out", message, remedy, rows=rows)
            asked += askers["kind"].tolist()
    return asked


def _report_bare(rows: pd.DataFrame, factors: pd.DataFrame, findings: Findings) -> None:
    if rows.empty:
        return
    given = rows[filled(rows, [*WORDS, *RANGES])].astype("str").fillna("")
    kind, first = distinct_rows(given, list(given.columns.intersection(WORDS)))
    for number, one in enumerate(given.iloc[first[:200]].to_dict("records")):
        said = ", ".join(f"{name} {value!r}" for name, value in one.items() if value)
        related = factors[factors["category"] == one.get("category")]
        name = "item" if len(related) else "category"
        findings.error(
            "no-factor",
            tr("No factor is for the {said}.", said=said),
            suggest(one.get(name, ""), (related if len(related) else factors)[name].unique())
            + (tr("Name the equipment that burns it.") + " ")
            * (not one.get("category") and not one.get("equipment"))
            + tr("Add it to a table of factors; `gridder factors search` lists the shipped ones."),
            rows=rows[kind == number],
        )
