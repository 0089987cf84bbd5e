"""Turning the selectors of a case's rules into a table for the matcher."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.geometry.regions import Regions
from gridder.inventory.matching import SELECTORS
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.terms import term_for
from gridder.language.messages import tr
from gridder.quantities.small_tables import from_records
from gridder.readers.places.finder import RegionFinder
from gridder.settings.rules import Selectors

_ONE_REGION = 1_000_000


def selector_table(
    rules: Sequence[Selectors], section: str, regions: Regions, findings: Findings
) -> pd.DataFrame:
    """Return a row for each combination of each rule's selectors.

    ``number`` is the rule's position in ``rules`` and ``origin`` its name in messages. A state,
    group or country becomes the regions inside it, and the fewer they are the higher it scores.
    """
    finder, records = RegionFinder(regions), []
    for number, rule in enumerate(rules):
        origin = tr("{section} number {number}", section=section, number=number + 1)
        places = [
            place for value in rule.region for place in _places(value, origin, finder, findings)
        ]
        choices = product(
            rule.facility or [""],
            [term_for("process", name) for name in rule.process] or [""],
            rule.category or [""],
            [term_for("fuel", name) for name in rule.fuel] or [""],
            places if rule.region else [("", 0)],
            [pollutant_name(name) if "*" not in name else name for name in rule.pollutant] or [""],
            rule.inventory or [""],
        )
        records += [
            (*leading, region, pollutant, inventory, score, number, origin)
            for *leading, (region, score), pollutant, inventory in choices
        ]
    others = {"region_score": int, "number": int, "origin": "str"}
    return from_records(records, dict.fromkeys(SELECTORS, "str") | others)


def _places(
    value: str, origin: str, finder: RegionFinder, findings: Findings
) -> list[tuple[str, int]]:
    regions = finder.regions
    if "*" in value or "?" in value:
        return [(value, len(value.replace("*", "").replace("?", "")))]
    if not len(regions):
        return [(value, _ONE_REGION)]
    match = finder.find(value)
    if match.kind == "state-code":
        message = tr(
            "{origin} names the region {value}, and a rule's zeros do not mean a state.",
            origin=origin,
            value=value,
        )
        findings.error(
            "rule-level",
            message,
            tr('For the whole state write region = "{code}".', code=match.code),
        )
        return []
    if match.kind in ("newer-municipality", "finer-place"):
        message = tr(
            "{origin} names {value}, which the boundaries hold only as part of {code}.",
            origin=origin,
            value=value,
            code=match.code,
        )
        findings.error("rule-level", message, tr("Name that one, or give newer boundaries."))
        return []
    code = finder.require(value, origin, findings)
    score = _ONE_REGION - len(regions.members(code)) + 1
    return [(inner, score) for inner in regions.within(code)] if code else []
