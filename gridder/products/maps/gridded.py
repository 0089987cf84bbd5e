"""Maps of grid cells, with the stacks on top."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.products.maps.basemap import Basemap
from gridder.products.maps.classes import Classes
from gridder.products.maps.wording import Wording
from gridder.quantities.arrays import Floats

if TYPE_CHECKING:
    from gridder.products.maps.sheet import Sheet

RANKED = 3
# More circles than this would hide the cells.
MOST_STACKS = 200
# Areas of circles, in square points. Blue stands apart from the cells for every kind of sight.
_LARGEST, _SMALLEST = 200.0, 2.0
_STACK: dict[str, Any] = {"fc": "#2b7bbab0", "ec": "#0d3553", "lw": 0.4, "zorder": 4}


@dataclass(frozen=True)
class GriddedMaps:
    """Maps of the same grid, one a pollutant. ``source`` is the line at their foot."""

    regions: Regions
    grid: Grid
    words: Wording
    place: str
    source: str

    @cached_property
    def basemap(self) -> Basemap:
        return Basemap.under(self.regions, self.grid)

    def draw(
        self, pollutant: str, cells: Floats, stacks: pd.DataFrame, notes: Sequence[str] = ()
    ) -> Sheet:
        """Draw tonnes a year by row and column, and ``facility, longitude, latitude, tonnes``."""
        from matplotlib.colors import to_rgba_array

        from gridder.products.maps.sheet import Caption, Sheet

        words, basemap = self.words, self.basemap
        total = words("map_total", tonnes=words.number(cells.sum()))
        size = words("map_cells", size=cell_size(self.grid, words))
        stacks = self._on_grid(stacks)
        if len(stacks) > MOST_STACKS:
            count = words.number(len(stacks), 0)
            notes = [*notes, words("map_some_stacks", shown=MOST_STACKS, count=count)]
        caption = Caption(
            words.pollutant(pollutant), f"{self.place} · {size} · {total}", [*notes, self.source]
        )
        classes, sheet = Classes.of(cells.ravel()), Sheet(basemap, caption, words)
        palette = (to_rgba_array(classes.colours) * 255).round().astype(np.uint8)
        west, south, east, north = self.grid.bounds
        sheet.axes.imshow(
            palette[classes.positions(cells)],
            extent=(west, east, south, north),
            origin="lower",
            aspect="auto",
            interpolation="none",
        )
        if len(basemap.neighbours) < 1000:
            sheet.outlines(basemap.neighbours, "none", "#59636e60", 0.25)
        sheet.outlines(basemap.states, "none", "#434b54", 0.55)
        sheet.legend(words("map_per_cell"), classes.legend(cells, words))
        self._draw_stacks(sheet, stacks.head(MOST_STACKS))
        return sheet

    def _on_grid(self, stacks: pd.DataFrame) -> pd.DataFrame:
        x, y = self.grid.project(stacks["longitude"], stacks["latitude"])
        shown = (self.grid.cell_at(x, y) >= 0) & (stacks["tonnes"] > 0)
        return stacks.assign(x=x, y=y)[shown].sort_values("tonnes", ascending=False)

    def _draw_stacks(self, sheet: Sheet, stacks: pd.DataFrame) -> None:
        if stacks.empty:
            return
        words, tonnes = self.words, stacks["tonnes"].to_numpy()
        sizes = np.maximum(_LARGEST * tonnes / tonnes[0], _SMALLEST)
        sheet.axes.scatter(stacks["x"], stacks["y"], sizes, **_STACK)
        samples = float(f"{tonnes[0]:.1g}") * np.array([1, 0.1])
        labels = [words.round_number(sample) for sample in samples]
        sheet.symbols(words("map_stacks"), _LARGEST * samples / tonnes[0], labels, **_STACK)
        top = stacks.head(RANKED)
        sheet.ranking(
            words("map_largest_stacks"),
            top["facility"].replace("", words("map_unnamed")).tolist(),
            top["tonnes"].to_numpy(),
            top[["x", "y"]].to_numpy(),
        )


def cell_size(grid: Grid, words: Wording) -> str:
    """Write the size of a grid's cells, with its unit."""
    divisor, unit = (1, "°") if grid.crs.is_geographic else (1000, "\u00a0km")
    sides = dict.fromkeys(words.round_number(side / divisor) for side in (grid.dx, grid.dy))
    return " × ".join(sides) + unit
