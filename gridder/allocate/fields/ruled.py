"""What the case's rules need of the emissions that come by cell, and belong to no region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gridder.accounts.findings import Findings
from gridder.allocate.scope import Scope
from gridder.inventory.attachments import Attachments
from gridder.inventory.columns import column
from gridder.inventory.matching import all_matches, matches_any
from gridder.inventory.rows import combine, has_field
from gridder.language.messages import tr
from gridder.quantities.arrays import sum_by
from gridder.readers.places import selector_table


def are_ruled_by_region(rows: pd.DataFrame, scope: Scope) -> pd.Series:
    """Return which rows are of an inventory that some rule for a region may reach."""
    rules = [*scope.case.adjust, *scope.case.assign]
    names = [name for rule in rules if rule.region for name in rule.inventory or ["*"]]
    return matches_any(rows["inventory"], names)


def with_ready_regions(
    sources: pd.DataFrame, attachments: Attachments, scope: Scope
) -> pd.DataFrame:
    """Divide a model-ready species among the regions of its cells' middles, if a rule asks."""
    ready = sources[column(sources, "ready").notna() & has_field(sources)]
    if ready.empty or not len(scope.regions):
        return sources
    ready = ready[are_ruled_by_region(ready, scope)]
    if ready.empty:
        return sources
    position = scope.regions.locate(*(axis.ravel() for axis in scope.grid.centres()))
    codes, parts = np.append(scope.regions.codes, ""), []
    for label, key in ready["field"].items():
        field = attachments.fields[key]
        held, part = np.unique(position[field.hourly.cells], return_inverse=True)
        attachments.fields[key] = replace(field, part=part)
        parts.append(
            ready.loc[[label] * len(held)].assign(
                region=codes[held], tonnes=sum_by(part, field.totals), field_part=range(len(held))
            )
        )
    return combine([sources.drop(ready.index), *parts])


def warn_of_partial_totals(sources: pd.DataFrame, is_short: pd.Series, scope: Scope) -> None:
    """Warn of a rule that gives a total to what is known for only some hours, or some ground."""
    case, grid, regions = scope.case, scope.grid, scope.regions
    numbers = [
        n
        for n, rule in enumerate(case.adjust)
        if rule.tonnes and rule.scenario in (None, case.scenario)
    ]
    is_by_cell = column(sources, "pattern").notna() | has_field(sources)
    if not numbers or not is_by_cell.any():
        return
    rows = sources[is_by_cell].assign(file="", row=0)
    selectors = selector_table(case.adjust, "[[adjust]]", regions, Findings())
    for _, rule in selectors[selectors["number"].isin(numbers)].groupby("number"):
        _, kind, kind_of_row = all_matches(rule.assign(region=""), rows)
        reached, origin = rows[np.isin(kind_of_row, kind)], rule["origin"].iloc[0]
        message = tr(
            "{origin} gives its total to the hours that these emissions are known for, which are "
            "not a whole year.",
            origin=origin,
        )
        remedy = tr("Give a factor instead.")
        scope.findings.warning(
            "rule-partial", message, remedy, rows=reached[is_short[reached.index]]
        )
        named = regions.shapes[regions.codes.isin(rule["region"])]
        if not shapely.box(*grid.bounds).covers(grid.project_shapes(named, regions.crs)).all():
            message = tr(
                "{origin} gives the total of a region that reaches beyond the grid to these "
                "emissions, which are read only near the grid.",
                origin=origin,
            )
            scope.findings.warning("rule-partial", message, remedy, rows=reached)
