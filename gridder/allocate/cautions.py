"""Saying what a default assumes, for the sources that rest on it."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.assignments import default_assignments
from gridder.allocate.scope import Scope
from gridder.geometry.country import Country
from gridder.inventory.columns import select
from gridder.inventory.matching import SELECTORS, best_match
from gridder.inventory.rows import needs_surrogate
from gridder.language.borrowed import translated
from gridder.language.messages import tr, tr_each
from gridder.quantities.arrays import map_distinct
from gridder.quantities.small_tables import is_in, not_blank


@lru_cache(maxsize=16)
def _rules(country: Country | None) -> pd.DataFrame:
    defaults = default_assignments(country)
    # A closer rule that gives a surrogate of its own lifts a wider one's caution.
    rules = defaults[(defaults["caution"] != "") | (defaults["surrogate"] != "")]
    return rules[["category", "tier", "caution", "note"]].assign(value="", origin="")


def report_cautions(sources: pd.DataFrame, scope: Scope) -> None:
    """Report the ``caution`` of each default that is in use."""
    country, findings = scope.regions.country, scope.findings
    rules = _rules(country)
    winner = best_match(rules, sources, "caution", Findings())
    cautioned = np.append(not_blank(rules["caution"]), False)[winner]
    if not (cautioned := cautioned & (sources["tonnes"].to_numpy() > 0)).any():
        return
    rule = rules.iloc[winner[cautioned]]
    rows = select(sources, [*SELECTORS, "surrogate", "file", "row", "tonnes"])[cautioned]
    rows = rows.assign(kind=rule["caution"].to_numpy(), note=rule["note"].to_numpy())
    # These are spread by a default that stands in for a better one.
    placed = needs_surrogate(sources)[cautioned] & ~scope.assignments.reached("surrogate", rows)
    placed &= ~is_in(rows["surrogate"], default_assignments(country)["better"])
    split = ~scope.assignments.reached("speciation", rows) & (not scope.case.smoke.gsref)

    # A plant with a name has a warning of its own.
    plants = rows[placed & (rows["kind"] == "plant") & (rows["facility"] == "")]
    findings.warning(
        "plant-without-coordinates",
        tr_each(
            "'{category}' stands for plants, but has no coordinates, so it is spread over each "
            "region by '{surrogate}'.",
            category=plants["category"],
            surrogate=plants["surrogate"],
        ),
        tr("List the plants with their coordinates, or give a surrogate in an [[assign]]."),
        rows=plants,
    )
    ports = rows[placed & (rows["kind"] == "port")]
    findings.warning(
        "default-misplaces",
        tr_each(
            "No ports are shipped, so '{category}' is spread over land by '{surrogate}'.",
            category=ports["category"],
            surrogate=ports["surrogate"],
        ),
        tr("Give the ports as [surrogates.seaports], or give the rows coordinates."),
        rows=ports,
    )
    mixtures = rows[(placed | split) & (rows["kind"] == "mixture")]
    findings.warning(
        "category-mixed",
        tr_each(
            "'{category}' is a mixture of unlike sources, which all take one default. {note}.",
            category=mixtures["category"],
            note=map_distinct(mixtures["note"], translated),
        ),
        tr("Use a table by subcategory, or give a surrogate and a speciation in an [[assign]]."),
        rows=mixtures,
    )
    noted = rows[(placed | split) & (rows["kind"] != "mixture") & (rows["note"] != "")]
    findings.note(
        "default-caution",
        tr_each(
            "'{category}': {note}.",
            category=noted["category"],
            note=map_distinct(noted["note"], translated),
        ),
        tr("To change it, add an [[assign]]."),
        rows=noted,
    )
