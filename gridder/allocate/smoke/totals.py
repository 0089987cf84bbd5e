"""The period's species added up by state, county, SCC and hour, as Smkreport gives them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Hourly
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.inventory.rows import has_field
from gridder.language.messages import tr
from gridder.machine import limits
from gridder.quantities.arrays import distinct_rows

_UNITS = {"gas": "moles", "particle": "g"}
_MOST_VALUES = 20_000_000


def species_totals(allocation: Hourly, case: Case, findings: Findings) -> pd.DataFrame:
    """Return the ``amount`` of each species by inventory and by ``[smoke] totals``."""
    sources, speciation, timing = allocation.sources, allocation.speciation, allocation.timing
    hours, by_hour = case.hourly_period.hours, "hour" in case.smoke.totals
    message = tr("Emissions by cell and hour have no state or SCC, and are not in species_totals.")
    findings.warning("not-in-totals", message, rows=sources[has_field(sources)])
    used = (speciation.choice >= 0) & ~has_field(sources).to_numpy()
    keys = _keys(sources[used], case)
    key, first = distinct_rows(keys, list(keys))
    mechanism = allocation.mechanism(case.output.mechanism)
    per_tonne = speciation.per_tonne(mechanism)
    limits.require_within(
        len(first) * per_tonne.shape[1] * (len(hours) if by_hour else 1),
        _MOST_VALUES,
        tr("totals"),
        tr("Ask [smoke] totals for fewer keys, or shorten the period."),
        case.label,
    )
    days = (timing.fractions(hours[start : start + 24]) for start in range(0, len(hours), 24))
    fractions = np.vstack(list(days)) if by_hour else sum(day.sum(axis=0) for day in days)
    fractions, phases = np.atleast_2d(fractions), mechanism.phases(per_tonne)
    on_grid, tables = allocation.placement.on_grid[used], []
    for species, split in per_tonne.items():
        yearly = speciation.tonnes[used] * split.to_numpy()[speciation.choice[used]]
        amount, reaching = (
            sparse.csr_array((part, (key, timing.group[used])), (len(first), len(timing.groups)))
            @ fractions.T
            for part in (yearly, yearly * on_grid)
        )
        line, hour = np.nonzero(amount)
        tables.append(
            keys.iloc[first[line]].assign(
                **{"hour": hours.strftime("%Y-%m-%dT%H:%MZ")[hour]} if by_hour else {},
                species=species,
                unit=_UNITS[phases[species]],
                amount=amount[line, hour],
                on_grid=reaching[line, hour],
            )
        )
    return pd.concat(tables or [keys.iloc[:0]], ignore_index=True)


def _keys(sources: pd.DataFrame, case: Case) -> pd.DataFrame:
    county = column(sources, "smoke_region")
    county = county.mask(county == "", sources["region"])
    keys = {"state": county.str.replace(r"(?<=..)\d{3}$", "000", regex=True), "county": county}
    keys["scc"] = sources["category"]
    return sources[["inventory"]].assign(
        **{k: v for k, v in keys.items() if k in case.smoke.totals}
    )
