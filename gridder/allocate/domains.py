"""A case's sources on one of its grids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed

Stage = TypeVar("Stage", bound=Placed, covariant=True)


@dataclass(frozen=True)
class Domain(Generic[Stage]):
    """The outer grid or a nest, each worked out whole, as if it were the case's only grid.

    Attributes
    ----------
    number
        WRF's number for the domain; else 1 for the outer grid, and the nests' from 2 in order.
    findings
        Where to record what concerns this grid. A nest's reach the user under its name, unless
        the outer grid has them too.
    """

    number: int
    allocation: Stage
    findings: Findings

    @property
    def name(self) -> str:
        return f"d{self.number:02d}"
