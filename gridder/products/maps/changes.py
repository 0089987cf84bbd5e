"""Maps of the difference between two inventories."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridder.products.breaks import change_classes
from gridder.products.maps.classes import NO_DATA, Classes
from gridder.products.maps.wording import Wording
from gridder.quantities.arrays import Floats


@dataclass(frozen=True)
class Changes(Classes):
    """Classes that run from the greatest fall, through no change, to the greatest rise."""

    palette: tuple[str, ...] = ()

    @classmethod
    def of(cls, values: Floats) -> Changes:
        edges, colours = change_classes(values)
        return cls(edges[1:], tuple(colours))

    @property
    def colours(self) -> list[str]:
        return [*self.palette, NO_DATA]

    def legend(self, values: Floats, words: Wording) -> list[tuple[str, str]]:
        """Return the classes that occur, rises first."""
        edges = np.append(-self.edges[-1], self.edges).round(12)
        sizes = ["+" * (e > 0) + "−" * (e < 0) + words.round_number(abs(e)) for e in edges.tolist()]
        labels = [
            "0" if low == high == 0 else f"{a} … {b}" if high > 0 else f"{b} … {a}"
            for low, high, a, b in zip(edges, edges[1:], sizes, sizes[1:], strict=False)
        ]
        entries = list(zip(self.colours, [*labels, words("no_data")], strict=True))
        return [
            entries[at]
            for at in sorted(set(self.positions(values)), key=lambda at: (at == len(labels), -at))
        ]
