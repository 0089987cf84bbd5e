"""Changing emissions by the case's ``[[adjust]]`` rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.adjust.polygons import split_at_outlines
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.inventory.columns import column, select
from gridder.inventory.families import Carried, Families
from gridder.inventory.located import as_rules_see
from gridder.inventory.matching import all_matches
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Mask, ratio
from gridder.readers.places import selector_table
from gridder.readers.world import repeating_species
from gridder.settings.rules import Adjustment

# Estimates some inventories again, with some inputs changed in every row.
Reestimate = Callable[[Collection[str], Mapping[str, float]], pd.DataFrame]

_SAME_ESTIMATE = [
    "inventory",
    "file",
    "row",
    "part",
    "stack",
    "category",
    "fuel",
    "process",
    "pollutant",
]


def adjust(allocation: Placed, case: Case, reestimate: Reestimate, findings: Findings) -> Placed:
    """Apply the rules in order, and attach the table ``adjustments`` of what each one changed."""
    active = {
        n: rule for n, rule in enumerate(case.adjust) if rule.scenario in (None, case.scenario)
    }
    if layers := {f"within_{n + 1}": r.within for n, r in active.items() if r.within is not None}:
        allocation = split_at_outlines(allocation, layers, findings)
    sources = allocation.sources
    selectors = selector_table(case.adjust, "[[adjust]]", allocation.regions, findings)
    # A plant known only by its state is spread over municipalities, but is in none of them.
    reported = column(sources, "reported_region")
    named = sources.assign(
        region=sources["region"].mask((sources["facility"] != "") & (reported != ""), reported)
    )
    named = as_rules_see(named, selectors, allocation.regions)
    reach, reach_of_any = (
        _reach(one, named) for one in (selectors, selectors.assign(pollutant=""))
    )
    factors, already_set = pd.Series(1.0, sources.index), dict[str, pd.Series]()
    families, was_named = Families.of(sources), np.zeros(len(sources), bool)
    for number, rule in active.items():
        origin = tr("[[adjust]] number {number}", number=number + 1)
        inside = column(sources, f"within_{number + 1}") | (rule.within is None)
        reached = inside & reach(number)
        if not reached.any():
            findings.error(
                "rule-idle",
                tr("{origin} reaches no source.", origin=origin),
                tr("Check its selectors."),
                file=case.label,
            )
            continue
        if rule.region:
            _warn_of_two_countries(origin, sources[reached], findings)
        for name in rule.set:
            twice = sources[reached & already_set.get(name, False)]
            findings.error(
                "rules-disagree",
                tr("{origin} sets {name}, as an earlier rule does.", origin=origin, name=name),
                tr("Keep one."),
                rows=twice,
            )
            already_set[name] = reached | already_set.get(name, False)
        before, factor = (
            sources.assign(tonnes=sources["tonnes"] * factors),
            pd.Series(1.0, sources.index),
        )
        factor[reached] = _factor(rule, origin, before[reached], reestimate, findings)
        tonnes = before["tonnes"].to_numpy()
        carried = families.carry(tonnes, factor.to_numpy())
        carried = _with_tracers(carried, families, before)
        names = selectors["pollutant"][selectors["number"] == number].unique()
        missed = inside & reach_of_any(number) & families.lacking(tonnes, names)
        _warn_of_missed(origin, names, before[missed], findings)
        sums = _report(rule, origin, before, reached, carried, findings)
        labels = {"rule": number + 1, "scenario": rule.scenario or "", "action": rule.action}
        allocation.attachments.extend("adjustments", sums.assign(**labels)[[*labels, *sums]])
        factors *= carried.factor
        was_named |= families.singled_out(tonnes, factor.to_numpy(), carried.factor)
    changed = sources.assign(
        tonnes=sources["tonnes"] * factors,
        adjustment=factors,
        unadjusted=sources["tonnes"],
        named_by_rule=was_named,
    )
    return replace(allocation, sources=changed)


def _with_tracers(carried: Carried, families: Families, rows: pd.DataFrame) -> Carried:
    """Let the model-ready species that repeat others, such as NH3_FERT, change as those do."""
    tonnes, factor = rows["tonnes"].to_numpy(), carried.factor.copy()
    is_free = column(rows, "ready").notna().to_numpy() & (factor == 1)
    for name, whole in repeating_species().items() if is_free.any() else ():
        own = families.rows(name)[is_free[families.rows(name)]]
        now, then = (
            families.total(values, [whole])[families.source[own]]
            for values in (tonnes * carried.factor, tonnes)
        )
        factor[own] = np.where(now == then, 1.0, ratio(now, then))
    return carried._replace(factor=factor)


def _reach(selectors: pd.DataFrame, sources: pd.DataFrame) -> Callable[[int], Mask]:
    """Return what tells the rows that the rule of some number selects."""
    matched, kind, kind_of_source = all_matches(selectors, sources)
    number_of_match = selectors["number"].to_numpy()[matched]
    return lambda number: np.isin(kind_of_source, kind[number_of_match == number])


def _warn_of_two_countries(origin: str, rows: pd.DataFrame, findings: Findings) -> None:
    """In a case with no country, a county abroad has the five digits of some municipality."""
    codes = column(rows, "smoke_region")
    if codes[(codes != "") & (codes != rows["region"])].str[0].nunique() > 1:
        message = tr("{origin} reaches regions of several countries.", origin=origin)
        remedy = tr("If it is meant for one, name its inventory or set [regions] country.")
        findings.warning("rule-unclear", message, remedy, rows=rows)


def _warn_of_missed(
    origin: str, names: Collection[str], rows: pd.DataFrame, findings: Findings
) -> None:
    message = tr(
        "{origin} leaves these sources as they are: they give no {names}, but only a pollutant "
        "that holds it or is part of it.",
        origin=origin,
        names=listing(names),
    )
    remedy = tr("Name that pollutant in a rule for them, or add the missing one to the inventory.")
    findings.warning("rule-partial", message, remedy, rows=rows)


def _report(
    rule: Adjustment,
    origin: str,
    before: pd.DataFrame,
    reached: pd.Series,
    carried: Carried,
    findings: Findings,
) -> pd.DataFrame:
    """Record what a rule changed, and return each pollutant's ``tonnes`` and ``change``."""
    change = before.assign(tonnes=before["tonnes"] * (carried.factor - 1))
    moved = reached | (carried.factor != 1)
    message = tr(
        "{origin} {action}. The tonnes given are the change.", origin=origin, action=rule.action
    )
    findings.note("adjusted", message, rows=change[moved])
    findings.warning(
        "parts-taken-down",
        tr(
            "{origin} cuts a pollutant below the parts that it holds, so they were cut to fit. "
            "The tonnes given are their change.",
            origin=origin,
        ),
        tr("To cut them by the same share, name them in the rule."),
        rows=change[carried.taken_down],
    )
    rows = before[["pollutant", "tonnes"]].assign(change=change["tonnes"])[moved]
    sums = rows.groupby("pollutant", as_index=False).sum()
    return sums[sums["change"] != 0] if rule.set else sums


def _factor(
    rule: Adjustment, origin: str, rows: pd.DataFrame, reestimate: Reestimate, findings: Findings
) -> float | pd.Series:
    if rule.set:
        return _reestimated(rule, origin, rows, reestimate, findings)
    if rule.tonnes is None:
        return rule.multiplier
    if rows["pollutant"].nunique() > 1 or not rows["tonnes"].any():
        message = tr(
            "{origin} replaces a total, so it must reach tonnes of one pollutant.", origin=origin
        )
        findings.error(
            "rule-unclear",
            message,
            tr("Name one; it reaches {pollutant}.", pollutant=listing(rows["pollutant"].unique())),
        )
        return 1.0
    return rule.tonnes / float(rows["tonnes"].sum())


def _reestimated(
    rule: Adjustment, origin: str, rows: pd.DataFrame, reestimate: Reestimate, findings: Findings
) -> pd.Series:
    """Return each row's estimate with the rule's inputs over its estimate without them."""

    def keys(table: pd.DataFrame) -> pd.DataFrame:
        return (
            select(table, _SAME_ESTIMATE)
            .fillna({"part": 0})
            .astype({"part": int})
            .astype("str")
            .fillna("")
        )

    def tonnes(changes: Mapping[str, float]) -> pd.Series:
        table = reestimate(rows["inventory"].unique(), changes)
        sums = keys(table).assign(tonnes=table["tonnes"]).groupby(_SAME_ESTIMATE)["tonnes"].sum()
        return sums.reindex(pd.MultiIndex.from_frame(keys(rows))).set_axis(rows.index)

    old, new = tonnes({}), tonnes(rule.set).fillna(0.0)
    message = tr("{origin} cannot raise an estimate from zero.", origin=origin)
    findings.error(
        "rule-unclear", message, tr("Change the table itself."), rows=rows[(old == 0) & (new > 0)]
    )
    factor = (new / old.where(old > 0)).fillna(1.0)
    changed = ~np.isclose(factor, 1.0, rtol=1e-12, atol=0)
    if not changed.any():
        message = tr(
            "{origin} sets {set}, which changes no estimate that it reaches.",
            origin=origin,
            set=listing(rule.set),
        )
        findings.error(
            "rule-idle", message, tr("Check the name, and that the factors depend on it.")
        )
    findings.warning(
        "rule-partial",
        tr(
            "{origin} reaches these emissions and leaves them as they are: they do not depend on "
            "{set}.",
            origin=origin,
            set=listing(rule.set),
        ),
        tr("Scale them with a rule of their own."),
        rows=rows[~changed & rows["pollutant"].isin(rows["pollutant"][changed])],
    )
    return factor.where(changed, 1.0)
