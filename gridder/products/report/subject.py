"""What a report is about, as it may be published."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.mechanisms import written_mechanisms
from gridder.allocate.stages import Placed, Speciated
from gridder.case import Case
from gridder.inventory.pollutants import known_pollutants
from gridder.products.maps.municipal import with_municipalities
from gridder.products.maps.wording import Wording
from gridder.products.report.confidential import conceal, plant_numbers


@dataclass(frozen=True)
class Subject:
    """A run. Every name that is printed comes from ``sources``, never from the allocation's."""

    allocation: Placed
    case: Case
    findings: Findings

    @cached_property
    def words(self) -> Wording:
        return Wording(self.case.output.language, self.allocation.regions.country)

    @property
    def mechanism(self) -> str:
        """The mechanism of the first format that has one, or else the case's own."""
        return next(iter(written_mechanisms(self.case.output).values()), self.case.output.mechanism)

    @property
    def is_speciated(self) -> bool:
        return isinstance(self.allocation, Speciated)

    @property
    def confidential(self) -> bool:
        return self.case.output.confidential

    @cached_property
    def sources(self) -> pd.DataFrame:
        """The allocation's rows, in order, with their ``state`` and their ``plant`` number."""
        regions = self.allocation.regions
        rows = with_municipalities(self.allocation.sources, regions)
        state = rows["region"].map(regions.table["state"]).astype("str").fillna(rows["region"])
        rows = rows.assign(state=state, plant=plant_numbers(rows))
        return conceal(rows, self.words("report_merged")) if self.confidential else rows

    @cached_property
    def pollutants(self) -> list[str]:
        """The usual pollutants first, in their usual order."""
        present = self.allocation.pollutants
        return list(dict.fromkeys([*(p for p in known_pollutants() if p in present), *present]))

    @cached_property
    def totals(self) -> pd.Series:
        """The tonnes a year of each pollutant."""
        return self.sources.groupby("pollutant")["tonnes"].sum()[self.pollutants]

    def tonnes_by(self, *keys: str) -> pd.DataFrame:
        """Return a column for each pollutant, with the rows that weigh most in any first."""
        sums = self.sources.groupby([*keys, "pollutant"])["tonnes"].sum()
        table = sums.unstack().reindex(columns=self.pollutants)
        weight = (table / self.totals).sum(axis=1)
        return table.iloc[(-weight).argsort(kind="stable")]

    def leading_sectors(self, most: int) -> pd.Series:
        """Return each source's sector as a category, with the least joined to leave ``most``."""
        names, sector = self.tonnes_by("sector").index.tolist(), self.sources["sector"]
        if len(names) > most:
            names = list(dict.fromkeys([*names[: most - 1], self.words("report_remaining")]))
            sector = sector.where(sector.isin(names), self.words("report_remaining"))
        return sector.astype(pd.CategoricalDtype(names))
