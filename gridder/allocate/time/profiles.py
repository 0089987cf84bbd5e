"""Our own way to choose hours: a profile by ``[[assign]]`` or by default."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from gridder.allocate.scope import Scope
from gridder.allocate.time.clock import TimeProfile
from gridder.allocate.time.timing import Cycle, shipped_profiles
from gridder.language.messages import tr
from gridder.readers.places import country_defaults
from gridder.settings.time import TemporalSettings


def profiles_by_rules(
    sources: pd.DataFrame, scope: Scope
) -> tuple[pd.Series, Mapping[str, TimeProfile]]:
    """Name each source's profile: the case's, else its country's, else the shipped one."""
    country, findings = scope.regions.country, scope.findings
    settings = (
        shipped_profiles()
        | country_defaults(country, "temporal", TemporalSettings)
        | scope.case.temporal
    )
    chosen = scope.assignments.choose("temporal", sources, list(settings), findings)
    if country is None:
        asking = chosen.isin([name for name, one in settings.items() if one.holidays])
        message = tr("The time profile asks for holidays, and without a country none is known.")
        findings.warning("no-holidays", message, tr("Set [regions] country."), rows=sources[asking])
    holidays = country.about.holidays if country else None
    return chosen, {name: Cycle.from_settings(one, holidays) for name, one in settings.items()}
