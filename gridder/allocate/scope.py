"""What every step of the allocation works within."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from gridder.accounts.findings import Findings
from gridder.allocate.assignments import Assignments
from gridder.case import Case
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions


@dataclass(frozen=True)
class Scope:
    """The case, its regions and grid, and where to record what is found."""

    case: Case
    regions: Regions
    grid: Grid
    findings: Findings

    @cached_property
    def assignments(self) -> Assignments:
        return Assignments(self.case, self.regions, self.findings)
