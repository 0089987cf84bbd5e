"""Where the tonnes of a gridded inventory or a file of fires lie, before they are on the grid.

A reader gives one row for each sector, pollutant and month or day, with its ``pattern``. All the
patterns over the same pixels then go through one set of weights.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridder.geometry.pixels import Pixels
from gridder.quantities.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spots:
    """The points at which fires burned, with their tonnes of dry matter and their square metres.

    Those two are zero where the file does not say.
    """

    longitude: Floats
    latitude: Floats
    fuel: Floats
    area: Floats

    @property
    def size(self) -> int:
        return len(self.longitude)

    @property
    def key(self) -> int:
        return id(self)


@dataclass(frozen=True, eq=False)
class Pattern:
    """The ``tonnes`` ``at`` some of the pixels or spots near the grid, and the ``far`` rest."""

    support: Pixels | Spots
    at: NDArray[np.int32]
    tonnes: NDArray[np.float32]
    far: float

    @classmethod
    def of(cls, support: Pixels | Spots, values: NDArray[Any], far: float) -> Pattern:
        """Keep the values above zero, in the precision of the files."""
        values = values.ravel().astype(np.float32)
        at = np.flatnonzero(values > 0).astype(np.int32)
        return cls(support, at, values[at], max(far, 0.0))

    @property
    def total(self) -> float:
        return float(self.tonnes.sum(dtype=float)) + self.far

    def values(self) -> Floats:
        """Return the tonnes of every pixel or spot."""
        values = np.zeros(self.support.size)
        values[self.at] = self.tonnes
        return values
