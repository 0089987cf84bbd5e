"""Choosing each source's surrogate, time profile, speciation and sector."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.case import Case
from gridder.geometry.country import Country
from gridder.geometry.regions import Regions
from gridder.inventory.columns import filled, has_value
from gridder.inventory.located import as_rules_see
from gridder.inventory.matching import SELECTORS, all_matches, best_match
from gridder.inventory.rows import blanked
from gridder.language.borrowed import translated
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing, suggest
from gridder.quantities.arrays import Integers, distinct_rows, in_one_piece, sum_by
from gridder.quantities.small_tables import equal_to, is_in, not_blank, only
from gridder.readers.places import selector_table

# How a scheme's leading digits become patterns: a code of the scheme's length, or a labelled one.
_CODE_FORMS: dict[str, list[tuple[str, int | None]]] = {
    "scc10": [("", 10)],
    "scc8": [("", 8), ("00", 8)],
    "scian": [("", 6), ("scian ", None)],
    "ciiu": [("", 4), ("ciiu ", None)],
}
_NOTED = ["inventory", "file", "row", "category", "pollutant", "tonnes"]
_EXAMPLES = {"surrogate": "population", "temporal": "flat"}


def default_assignments(country: Country | None) -> pd.DataFrame:
    """Return the assignments for all countries and, a ``tier`` above them, a country's own."""
    return _assignments_of(country).copy(deep=False)


@lru_cache(maxsize=16)
def _assignments_of(country: Country | None) -> pd.DataFrame:
    if country is None or country.assignments.empty:
        return _general_assignments()
    own = _as_patterns(country.assignments).assign(tier=0.5)
    return in_one_piece(pd.concat([_general_assignments(), own], ignore_index=True).fillna(""))


@lru_cache(maxsize=64)
def _defaults_for(
    country: Country | None, key: str, instead: tuple[tuple[str, str], ...], known: frozenset[str]
) -> pd.DataFrame:
    table = _assignments_of(country)
    values = table[key].replace(dict(instead))
    defaults = table[["category", "tier"]].assign(value=values)
    if key == "surrogate":
        # A better surrogate is one that we cannot ship: it is used once the case defines it.
        defaults["value"] = values.mask(is_in(table["better"], known), table["better"])
        defaults = pd.concat([defaults, _surrogates_by_fuel()], ignore_index=True)
    return as_defaults(defaults)


def as_defaults(rules: pd.DataFrame) -> pd.DataFrame:
    """Return the shipped rules that give a ``value``, as ``apply_rules`` takes them."""
    rules = rules[not_blank(rules["value"])].fillna({"tier": 0})
    return in_one_piece(blanked(rules.astype(dict.fromkeys(rules.filter(SELECTORS), "str"))))


@cache
def _general_assignments() -> pd.DataFrame:
    tables = (shipped.PROFILES / "assignments.csv", shipped.PROFILES / "global" / "assignments.csv")
    return in_one_piece(
        pd.concat(map(shipped_patterns, tables), ignore_index=True).assign(tier=0.0)
    )


@cache
def shipped_patterns(path: Path) -> pd.DataFrame:
    """Read a table by ``scheme`` and ``category``, making each category a matcher's pattern."""
    return _as_patterns(shipped.read(path))


def _as_patterns(table: pd.DataFrame) -> pd.DataFrame:
    parts = [table[table["scheme"] == "name"]]
    for scheme, forms in _CODE_FORMS.items():
        rows = table[table["scheme"] == scheme]
        for label, length in forms:
            codes = rows["category"].str.ljust(length, "?") if length else rows["category"] + "*"
            parts.append(rows.assign(category=label + codes))
    return in_one_piece(pd.concat(parts, ignore_index=True))


@cache
def _surrogates_by_fuel() -> pd.DataFrame:
    table = shipped.read(shipped.PROFILES / "assignments_by_fuel.csv").query("surrogate != ''")
    return table[["category", "fuel"]].assign(value=table["surrogate"], tier=0.0)


class Assignments:
    """The case's ``[[assign]]`` rules, above the shipped defaults."""

    def __init__(self, case: Case, regions: Regions, findings: Findings) -> None:
        self._case, self._regions, self._country = case, regions, regions.country
        self._selectors = selector_table(case.assign, "[[assign]]", regions, findings)

    def located(self, sources: pd.DataFrame) -> pd.DataFrame:
        """Return the sources with the regions by which the case's rules reach them."""
        return as_rules_see(sources, self._selectors, self._regions)

    def own_rules(self, key: str) -> pd.DataFrame:
        """Return the case's rules that give ``key``, a row for each ``value`` given."""
        given = [getattr(rule, key) or [] for rule in self._case.assign]
        pairs = [
            (row, value)
            for row, number in enumerate(self._selectors["number"].tolist())
            for value in ([given[number]] if isinstance(given[number], str) else given[number])
        ]
        rules = self._selectors.take([row for row, _ in pairs])
        return rules.assign(value=pd.array([value for _, value in pairs], "str"), tier=1)

    def choose(
        self,
        key: str,
        sources: pd.DataFrame,
        known: Collection[str],
        findings: Findings,
        instead: Mapping[str, str] | None = None,
    ) -> pd.Series:
        """Return the ``surrogate`` or ``temporal`` of each source, blank where it has none.

        ``instead`` gives other names for some of the defaults.
        """
        own = require_known(self.own_rules(key), key, known, self._case.label, findings)
        defaults = _defaults_for(self._country, key, (*(instead or {}).items(),), frozenset(known))
        chosen = apply_rules(own, defaults, key, self.located(sources), findings)
        if (missing := equal_to(chosen, "") & (sources["tonnes"].to_numpy() > 0)).any():
            report_unassigned(sources[missing], key, _EXAMPLES[key], known, findings)
        return chosen

    def reached(self, key: str, sources: pd.DataFrame) -> pd.Series:
        """Return which sources are given ``key`` by a rule of the case."""
        if not any(getattr(rule, key) for rule in self._case.assign):
            return pd.Series(False, sources.index)
        winner = best_match(self.own_rules(key), self.located(sources), key, Findings())
        return pd.Series(winner >= 0, sources.index)

    def sectors(self, sources: pd.DataFrame, findings: Findings) -> pd.Series:
        """Return each source's sector: its inventory's name, unless a rule gives another."""
        if not any(rule.sector for rule in self._case.assign):
            return sources["inventory"]
        rules, located = self.own_rules("sector"), self.located(sources)
        chosen = apply_rules(rules, pd.DataFrame(), "sector", located, findings)
        return chosen.mask(chosen == "", sources["inventory"])

    def report_idle(self, tables: Sequence[pd.DataFrame], findings: Findings) -> None:
        """Warn of each rule that reaches no source, which is usually a slip in a selector."""
        idle = self._selectors
        for sources in map(self.located, tables):
            number = idle["number"].to_numpy()
            idle = only(idle, ~np.isin(number, number[all_matches(idle, sources).rule]))
            if idle.empty:
                return
        categories = pd.concat(sources["category"] for sources in tables).unique()
        for rule in idle.drop_duplicates("number").itertuples():
            hint = suggest(rule.category, categories) if rule.category else ""
            message = tr("{origin} reaches no source.", origin=rule.origin)
            findings.warning(
                "rule-idle", message, hint or tr("Check its selectors."), file=self._case.label
            )


def require_known(
    rules: pd.DataFrame, key: str, known: Collection[str], file: str, findings: Findings
) -> pd.DataFrame:
    """Record an error for each rule whose value is not among the known ones."""
    if not (unknown := set(rules["value"].tolist()).difference(known)):
        return rules
    for rule in (
        rules[rules["value"].isin(unknown)].drop_duplicates(["number", "value"]).itertuples()
    ):
        remedy = suggest(rule.value, known) or tr(
            "Define it, or use one of: {known}.", known=listing(known, 20)
        )
        message = tr(
            "{origin} names the {key} {value!r}, which is not defined.",
            origin=rule.origin,
            key=key,
            value=rule.value,
        )
        findings.error("unknown-name", message, remedy, file=file)
    return rules


def apply_rules(
    own: pd.DataFrame,
    defaults: pd.DataFrame,
    key: str,
    sources: pd.DataFrame,
    findings: Findings,
    selectors: Sequence[str] = SELECTORS,
) -> pd.Series:
    """Return the value that wins each source, and note the tonnes that rest on defaults.

    The defaults are of a lower ``tier``, so they are tried only where no rule of the case reaches.
    """
    winner = best_match(own, sources, key, findings, selectors)
    values, is_open = own["value"].tolist(), winner < 0
    if len(defaults) and is_open.any():
        defaults = defaults.assign(origin=tr("the shipped default"))
        rows = sources.filter([*dict.fromkeys([*selectors, *_NOTED])])
        rows = rows if is_open.all() else rows[is_open]
        rule = best_match(defaults, rows, key, findings, selectors)
        _note_defaults(rows, defaults, rule, key, findings)
        winner[is_open] = np.where(rule < 0, -1, rule + len(own))
        values += defaults["value"].tolist()
    return pd.Series(pd.array([*values, ""], "str").take(winner), sources.index)


def _note_defaults(
    rows: pd.DataFrame, defaults: pd.DataFrame, rule: Integers, key: str, findings: Findings
) -> None:
    if not (is_taken := (rule >= 0) & (rows["tonnes"].to_numpy() > 0)).any():
        return
    # A total that was shared out is one row of its file again.
    rows = rows[_NOTED].assign(rule=np.where(is_taken, rule, -1))
    same, first = distinct_rows(rows, [name for name in rows if name != "tonnes"])
    rows = rows.iloc[first].assign(tonnes=sum_by(same, rows["tonnes"]))[is_taken[first]]
    rule = rows["rule"].to_numpy()
    by_category = has_value(defaults, "category")[rule]
    message = tr_each(
        "{subject} takes the default {key} '{values}'.",
        subject=("'" + rows["category"] + "'").where(by_category, rows["pollutant"]),
        key=translated(key),
        values=defaults["value"].take(rule).set_axis(rows.index),
    )
    findings.note("default-assignment", message, tr("To change it, add an [[assign]]."), rows=rows)


def report_unassigned(
    rows: pd.DataFrame, key: str, example: str, known: Collection[str], findings: Findings
) -> None:
    """Record an error for each category of ``rows``, with the lines that would mend it."""
    category = rows["category"].str.replace("\\", "\\\\").str.replace('"', '\\"')
    findings.error(
        f"no-{key}",
        tr_each(
            "No {key} is assigned to the category '{category}'.",
            key=translated(key),
            category=rows["category"],
        ),
        tr_each(
            'Add to the case:\n    [[assign]]\n    category = "{category}"\n    {key} = '
            '"{example}"  # among {known}',
            category=category,
            key=key,
            example=example,
            known=listing(known, most=8),
        ),
        rows=rows,
    )


def assigned_by(sources: pd.DataFrame, group: str) -> pd.DataFrame:
    """Return what each category was assigned, in each inventory or in each sector."""
    keys, emitting = [group, "category"], sources[sources["tonnes"] > 0]
    given = emitting[[*keys, *filled(emitting, ["surrogate", "temporal", "speciation"])]]
    names = given.drop_duplicates().groupby(keys)
    return names.agg(lambda names: ", ".join(sorted(set(names) - {""}))).reset_index()
