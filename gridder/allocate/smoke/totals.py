"""Emissions added up by region, SCC, cell and time, as Smkreport gives them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Hourly
from gridder.allocate.time.timing import Timing
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.inventory.rows import has_field
from gridder.language.messages import tr
from gridder.machine import limits
from gridder.quantities.arrays import Floats, Integers, Mask, distinct_rows, map_distinct

UNITS = {"gas": "moles", "particle": "g"}
HOUR_FORMAT = "%Y-%m-%dT%H:%MZ"
MOST_VALUES = 20_000_000


class Totals:
    """Adds amounts up into ``lines``, one for each distinct row of ``keys``.

    ``keys`` has a row for each source that is ``used``. ``fractions`` are times by the groups of
    the timing. With ``cells``, which are places by cells, each line is also of one ``cell``.
    """

    def __init__(
        self,
        allocation: Hourly,
        used: Mask,
        keys: pd.DataFrame,
        fractions: Floats,
        cells: sparse.csr_array | None = None,
    ) -> None:
        self._used, self._group, self._fractions = used, allocation.timing.group[used], fractions
        key, first = distinct_rows(keys, list(keys))
        self._part, self.lines = key, keys.iloc[first]
        self._spread = sparse.eye_array(len(first), format="csr")
        if cells is not None:
            self._spread_over(cells, key, allocation.placement.place[used])

    def _spread_over(self, cells: sparse.csr_array, key: Integers, place: Integers) -> None:
        self._part, first = distinct_rows(pd.DataFrame({"k": key, "p": place}), ["k", "p"])
        shares, count = cells[place[first]].tocoo(), cells.shape[1]
        pairs, line = np.unique(key[first][shares.row] * count + shares.col, return_inverse=True)
        self.lines = self.lines.iloc[pairs // count].assign(cell=pairs % count)
        self._spread = sparse.csr_array((shares.data, (line, shares.row)), (len(pairs), len(first)))

    def of(self, yearly: Floats) -> Floats:
        """Return lines by times, given the amount in a year of every source."""
        shape = self._spread.shape[1], self._fractions.shape[1]
        by_group = sparse.csr_array((yearly[self._used], (self._part, self._group)), shape)
        return self._spread @ (by_group @ self._fractions.T)


def fractions_by(timing: Timing, hours: pd.DatetimeIndex, by_hour: bool) -> Floats:
    """Return the fraction of a year's amount in each hour or each day, as times by groups."""
    days = (timing.fractions(hours[start : start + 24]) for start in range(0, len(hours), 24))
    return np.vstack([day if by_hour else day.sum(axis=0) for day in days])


def region_keys(sources: pd.DataFrame) -> dict[str, pd.Series]:
    """Return each source's ``country``, ``state``, ``county`` and ``scc``, by SMOKE's codes."""
    code = column(sources, "smoke_region")
    county = code.mask(code == "", sources["region"])
    return {
        "country": map_distinct(code, lambda digits: digits and digits[0] + "00000"),
        "state": county.str.replace(r"(?<=..)\d{3}$", "000", regex=True),
        "county": county,
        "scc": sources["category"],
    }


def species_totals(allocation: Hourly, case: Case, findings: Findings) -> pd.DataFrame:
    """Return the ``amount`` of each species by inventory and by ``[smoke] totals``."""
    sources, speciation = allocation.sources, allocation.speciation
    hours, by_hour = case.hourly_period.hours, "hour" in case.smoke.totals
    message = tr("Emissions by cell and hour have no state or SCC, and are not in species_totals.")
    findings.warning("not-in-totals", message, rows=sources[has_field(sources)])
    used = (speciation.choice >= 0) & ~has_field(sources).to_numpy()
    keys = {k: v for k, v in region_keys(sources[used]).items() if k in case.smoke.totals}
    fractions = fractions_by(allocation.timing, hours, by_hour)
    totals = Totals(
        allocation,
        used,
        sources.loc[used, ["inventory"]].assign(**keys),
        fractions if by_hour else fractions.sum(axis=0, keepdims=True),
    )
    mechanism = allocation.mechanism(case.output.mechanism)
    per_tonne = speciation.per_tonne(mechanism)
    limits.require_within(
        len(totals.lines) * per_tonne.shape[1] * (len(hours) if by_hour else 1),
        MOST_VALUES,
        tr("totals"),
        tr("Ask [smoke] totals for fewer keys, or shorten the period."),
        case.label,
    )
    phases, on_grid, tables = mechanism.phases(per_tonne), allocation.placement.on_grid, []
    for species, split in per_tonne.items():
        yearly = speciation.tonnes * split.to_numpy()[speciation.choice]
        amount, reaching = totals.of(yearly), totals.of(yearly * on_grid)
        line, hour = np.nonzero(amount)
        tables.append(
            totals.lines.iloc[line].assign(
                **{"hour": hours.strftime(HOUR_FORMAT)[hour]} if by_hour else {},
                species=species,
                unit=UNITS[phases[species]],
                amount=amount[line, hour],
                on_grid=reaching[line, hour],
            )
        )
    return pd.concat(tables or [totals.lines.iloc[:0]], ignore_index=True)
