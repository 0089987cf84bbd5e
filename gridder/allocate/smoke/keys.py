"""Looking sources up in SMOKE's cross-references."""

from __future__ import annotations

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.scope import Scope
from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.inventory.matching import best_match
from gridder.language.messages import tr, tr_each
from gridder.quantities.arrays import distinct_rows
from gridder.readers.smoke import KEYS, keys_of, read_costcy


def with_smoke_regions(sources: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    """Give the rows that did not come from FF10 their six-digit ``smoke_region`` too."""
    known = column(sources, "smoke_region")
    if (known != "").all():
        return sources
    case, country = scope.case, scope.regions.country
    countries = read_costcy(case.smoke.costcy, scope.findings)
    digits = {code[0] for code in countries.zones}
    digit = countries.countries.get(
        country.about.smoke.name if country and country.about.smoke else ""
    )
    if digit is None and len(digits) != 1:
        message = tr("SMOKE's files need each region's country, and the tables do not say it.")
        raise InputError(
            message, tr("Set [regions] country, and list that country in COSTCY."), file=case.label
        )
    region = (
        sources["region"]
        .str.ljust(5, "0")
        .mask(sources["region"].str.len() == 4, "0" + sources["region"])
    )
    return sources.assign(smoke_region=known.mask(known == "", (digit or digits.pop()) + region))


class Lookup:
    """Sources reduced to the kinds that some cross-reference rules can tell apart."""

    def __init__(self, sources: pd.DataFrame, rules: pd.DataFrame, findings: Findings) -> None:
        used = [key for key in KEYS if key in rules and (rules[key] != "").any()]
        self.keys, self._findings = keys_of(sources, used), findings
        self.kind, first = distinct_rows(self.keys, used)
        self.kinds = self.keys.iloc[first].drop(columns=["pollutant", "tonnes"])

    def by_kind(self, rules: pd.DataFrame, what: str) -> pd.Series:
        """Return the value that wins each kind, blank where no rule reaches it."""
        winner = best_match(rules, self.kinds, what, self._findings, KEYS)
        return pd.Series([*rules["value"], ""], dtype="str").take(winner).reset_index(drop=True)

    def values(self, rules: pd.DataFrame, what: str) -> pd.Series:
        """Return the value that wins each source."""
        return self.spread(self.by_kind(rules, what))

    def spread(self, by_kind: pd.Series) -> pd.Series:
        """Give each source the entry of its kind."""
        return by_kind.take(self.kind).set_axis(self.keys.index)

    def report(self, code: str, problem: str | pd.Series, remedy: str, wrong: pd.Series) -> None:
        """Record an error for the sources with emissions where ``wrong`` is true."""
        rows = self.keys[wrong & (self.keys["tonnes"] > 0)]
        self._findings.error(
            code,
            tr_each(
                "For the SCC {scc}, {problem}",
                scc=rows["category"],
                problem=problem if isinstance(problem, str) else problem.reindex(rows.index),
            ),
            remedy,
            rows=rows,
        )
