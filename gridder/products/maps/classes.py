"""The classes of a map: which colour a value takes, and what the legend calls it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridder.products.breaks import class_breaks, class_colours
from gridder.products.maps.wording import Wording
from gridder.quantities.arrays import Floats, Integers

ZERO, NO_DATA = "#ffffff", "#b4bac1"


@dataclass(frozen=True)
class Classes:
    """Classes that each include their upper edge. Zero and NaN have classes of their own."""

    edges: Floats

    @classmethod
    def of(cls, values: Floats) -> Classes:
        return cls(class_breaks(values))

    @property
    def colours(self) -> list[str]:
        """The colour of zero, of each range, and of no data."""
        return [ZERO, *class_colours(len(self.edges) - 1), NO_DATA]

    def positions(self, values: Floats) -> Integers:
        """Return each value's position in ``colours``; NaN sorts after every edge."""
        return np.searchsorted(self.edges, values)

    def legend(self, values: Floats, words: Wording) -> list[tuple[str, str]]:
        """Return colours and labels, highest first; zero and no data only if they occur."""
        edges = [words.round_number(edge) for edge in self.edges]
        labels = [f"{low} – {high}" for low, high in pairwise(edges)]
        ranges = list(zip(self.colours[1:-1], labels, strict=True))[::-1]
        return [
            *(ranges if (values > 0).any() else []),
            *([(ZERO, "0")] if (values == 0).any() else []),
            *([(NO_DATA, words("no_data"))] if np.isnan(values).any() else []),
        ]
