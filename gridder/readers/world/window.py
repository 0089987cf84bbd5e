"""Reading a variable into a pattern: the pixels near the grid, and one sum of all the others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from pyproj import CRS

from gridder.accounts.findings import Findings
from gridder.geometry.grid import Grid
from gridder.geometry.pixels import Pixels
from gridder.inventory.patterns import Pattern
from gridder.quantities.arrays import Integers, Shapes
from gridder.readers.cf import Mapped, warn_of_stretch

# The steps of a variable's other axes, and the tonnes in one unit of its values there.
Term = tuple[Mapping[str, int], float]


@dataclass
class Window:
    """The ``area`` of the grid's plane whose pixels are kept. ``crs`` is the case's, if any."""

    grid: Grid
    area: Shapes
    crs: CRS | None
    findings: Findings
    _known: dict[object, tuple[Integers, Integers, Pixels]] = field(default_factory=dict)

    def pixels(self, mapped: Mapped) -> Pixels:
        return mapped.pixels(self.crs, self.findings)

    def read(self, mapped: Mapped, whole: Pixels, terms: Iterable[Term], per_area: bool) -> Pattern:
        """Add up some maps of a variable whose pixels are ``whole``."""
        if whole.key not in self._known:
            self._known[whole.key] = whole.window(self.area, self.grid)
        rows, columns, pixels = self._known[whole.key]
        if per_area:
            warn_of_stretch(whole.crs, self.grid, mapped.file, self.findings)
        heights, widths = whole.sides() if per_area else map(np.ones, whole.shape)
        elsewhere = widths.copy()
        elsewhere[columns] = 0.0
        near, far = np.zeros(pixels.shape), 0.0
        for at, tonnes in terms:
            for block in mapped.blocks():
                values = mapped.amounts(at, block)
                inside = (rows >= block.start) & (rows < block.stop)
                crossing = values[rows[inside] - block.start]
                near[inside] += np.float64(tonnes) * crossing[:, columns]
                by_row = np.einsum("ij,j->i", values, widths)
                by_row[rows[inside] - block.start] = crossing @ elsewhere
                far += tonnes * float(by_row @ heights[block])
        return Pattern.of(pixels, near * np.outer(heights[rows], widths[columns]), far)
