"""Our own way to spread regions' emissions: a surrogate by ``[[assign]]`` or by default."""

from __future__ import annotations

import pandas as pd

from gridder.allocate.scope import Scope
from gridder.allocate.space.placement import BySurrogate, share_out
from gridder.allocate.space.surrogates import (
    Surrogates,
    check_surrogates,
    surrogate_names,
)
from gridder.inventory.rows import needs_surrogate
from gridder.machine.progress import Progress
from gridder.machine.workers import Workers
from gridder.readers.places import country_defaults
from gridder.settings.space import SurrogateSettings


def spread_by_rules(
    inventory: pd.DataFrame, scope: Scope, workers: Workers, progress: Progress
) -> tuple[pd.DataFrame, BySurrogate]:
    """Choose and measure the surrogates, and share totals out to their regions."""
    case, regions, findings = scope.case, scope.regions, scope.findings
    own = country_defaults(regions.country, "surrogates", SurrogateSettings) | case.surrogates
    check_surrogates(own, case.label, findings)
    spread = inventory[needs_surrogate(inventory)]
    chosen = scope.assignments.choose("surrogate", spread, surrogate_names(own), findings)
    codes = {member for code in spread["region"].unique() for member in regions.members(code)}
    surrogates = Surrogates(own, regions, list(codes), scope.grid, findings, workers, progress)
    surrogates.measure(chosen.unique())
    sources = inventory.assign(surrogate=chosen.reindex(inventory.index, fill_value=""))
    return share_out(sources, regions, surrogates, findings), surrogates.places
