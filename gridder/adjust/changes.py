"""Changing emissions by the case's ``[[adjust]]`` rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.adjust.polygons import split_at_outline
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.inventory.columns import column, select
from gridder.inventory.matching import all_matches
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.readers.places import selector_table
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
    for number, rule in active.items():
        if rule.within is not None:
            allocation = split_at_outline(allocation, rule.within, f"within_{number + 1}", findings)
    sources = allocation.sources
    selectors = selector_table(case.adjust, "[[adjust]]", allocation.regions, findings)
    # A plant known only by its state is spread over municipalities, but is in none of them.
    reported = column(sources, "reported_region")
    named = sources.assign(
        region=sources["region"].mask((sources["facility"] != "") & (reported != ""), reported)
    )
    matched, kind, kind_of_source = all_matches(selectors, named)
    number_of_match = selectors["number"].to_numpy()[matched]
    factors, already_set = pd.Series(1.0, sources.index), dict[str, pd.Series]()
    for number, rule in active.items():
        origin = tr("[[adjust]] number {number}", number=number + 1)
        reached = column(sources, f"within_{number + 1}") | (rule.within is None)
        reached = reached & np.isin(kind_of_source, kind[number_of_match == number])
        if not reached.any():
            findings.error(
                "rule-idle",
                tr("{origin} reaches no source.", origin=origin),
                tr("Check its selectors."),
                file=case.label,
            )
            continue
        for name in rule.set:
            twice = sources[reached & already_set.get(name, False)]
            findings.error(
                "rules-disagree",
                tr("{origin} sets {name}, as an earlier rule does.", origin=origin, name=name),
                tr("Keep one."),
                rows=twice,
            )
            already_set[name] = reached | already_set.get(name, False)
        before = sources[reached].assign(tonnes=sources["tonnes"] * factors)
        factor = _factor(rule, origin, before, reestimate, findings)
        change = before.assign(tonnes=before["tonnes"] * (factor - 1))
        findings.note(
            "adjusted",
            tr(
                "{origin} {action}. The tonnes given are the change.",
                origin=origin,
                action=rule.action,
            ),
            rows=change,
        )
        sums = (
            before.assign(change=change["tonnes"])
            .groupby("pollutant", as_index=False)[["tonnes", "change"]]
            .sum()
        )
        sums.insert(0, "action", rule.action)
        sums.insert(0, "scenario", rule.scenario or "")
        sums.insert(0, "rule", number + 1)
        allocation.attachments.extend(
            "adjustments", sums[sums["change"] != 0] if rule.set else sums
        )
        factors[reached] *= factor
    return replace(
        allocation, sources=sources.assign(tonnes=sources["tonnes"] * factors, adjustment=factors)
    )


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
