"""Our own way to spread regions' emissions: a surrogate by ``[[assign]]`` or by default."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gridder.allocate.cautions import report_cautions
from gridder.allocate.scope import Scope
from gridder.allocate.space.definitions import Definitions, check_surrogates, surrogate_names
from gridder.allocate.space.placement import BySurrogate, share_out
from gridder.allocate.space.surrogates import Surrogates
from gridder.inventory.columns import column
from gridder.inventory.rows import needs_surrogate
from gridder.machine.progress import Progress
from gridder.machine.workers import Workers
from gridder.readers.places import country_defaults
from gridder.settings.space import SurrogateSettings

_NEARLY_ALL = 0.8


def surrogates_of(scope: Scope) -> tuple[dict[str, SurrogateSettings], Definitions]:
    """Return the surrogates of a case and its country, and those with the shipped ones."""
    case = scope.case
    national = country_defaults(scope.regions.country, "surrogates", SurrogateSettings)
    known = national | case.surrogates
    check_surrogates(known, case.label, scope.findings)
    is_own = isinstance(case.regions.country, Path)
    return known, Definitions({}, known) if is_own else Definitions(national, case.surrogates)


def spread_by_rules(
    inventory: pd.DataFrame, scope: Scope, workers: Workers, progress: Progress
) -> tuple[pd.DataFrame, BySurrogate]:
    """Choose and measure the surrogates, and share totals out to their regions."""
    regions, findings = scope.regions, scope.findings
    known, definitions = surrogates_of(scope)
    spread = inventory[needs_surrogate(inventory)]
    chosen = scope.assignments.choose("surrogate", spread, surrogate_names(known), findings)
    codes = {member for code in spread["region"].unique() for member in regions.members(code)}
    # National tables each lack a few places. Measured for all, a surrogate is cached for them all.
    if scope.case.regions.file is None and len(codes) > _NEARLY_ALL * len(regions):
        codes |= set(regions.codes)
    surrogates = Surrogates(
        definitions, regions, list(codes), scope.grid, findings, workers, progress
    )
    surrogates.measure(chosen.unique())
    names = chosen.reindex(inventory.index).fillna(column(inventory, "surrogate"))
    sources = inventory.assign(surrogate=names)
    report_cautions(sources, scope)
    return share_out(sources, regions, surrogates, findings), surrogates.places
