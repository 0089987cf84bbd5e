"""The maps of a run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.rows import has_coordinates
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.output_file import OutputFile
from gridder.products.maps.credits import source_line
from gridder.products.maps.gridded import GriddedMaps
from gridder.products.maps.municipal import MunicipalMaps, area_covered
from gridder.products.maps.png import save_png
from gridder.products.maps.sheet import Sheet
from gridder.products.maps.wording import file_stems
from gridder.products.report.subject import Subject
from gridder.quantities.arrays import Integers, map_distinct

FORMATS = ("png", "svg")


@dataclass(frozen=True)
class Atlas:
    """Draws a run's maps, preparing the outlines once for all of them."""

    subject: Subject
    # A map's formats are written one after the other, from one drawing.
    _drawn: dict[tuple[str, str], Sheet] = field(default_factory=dict, repr=False)

    def files(self) -> list[OutputFile]:
        """Return each pollutant's maps, in each format."""
        kinds = ["regions", "grid"] if self.municipal else ["grid"]
        wanted = [
            pollutant_name(name) for name in self.subject.case.output.maps
        ] or self.subject.pollutants
        if unknown := [name for name in wanted if name not in self.subject.pollutants]:
            message = tr(
                "[output] maps names {unknown}, which no source emits.", unknown=listing(unknown)
            )
            raise InputError(
                message,
                tr("There are: {pollutants}.", pollutants=listing(self.subject.pollutants, 30)),
            )
        return [
            OutputFile(
                f"maps/{stem}_{kind}.{format}",
                partial(self.save, kind, name, format),
                300_000,
                sketch=partial(self.sketch, kind, name) if format == "png" else None,
            )
            for name, stem in file_stems(self.subject.pollutants).items()
            if name in wanted
            for kind in kinds
            for format in FORMATS
        ]

    def save(self, kind: str, pollutant: str, format: str, path: Path) -> None:
        """Write a map of ``regions`` or of the ``grid``."""
        self.sheet(kind, pollutant).save(path, format)

    def sketch(self, kind: str, pollutant: str, path: Path) -> Callable[[], object]:
        """Lay a map out, and return the call that paints it."""
        return partial(save_png, self.sheet(kind, pollutant).page, path)

    def sheet(self, kind: str, pollutant: str) -> Sheet:
        """Draw a map, unless it was the last one drawn."""
        if (kind, pollutant) not in self._drawn:
            self._drawn.clear()
            draw = self._by_region if kind == "regions" else self._by_cell
            self._drawn[kind, pollutant] = draw(pollutant)
        return self._drawn[kind, pollutant]

    @cached_property
    def municipal(self) -> MunicipalMaps | None:
        """The municipal maps, unless no source is in a region."""
        subject, regions = self.subject, self.subject.allocation.regions
        codes = area_covered(regions, self._regional.index.to_series())
        if codes.empty:
            return None
        return MunicipalMaps(
            regions, codes, subject.words, subject.case.name, self.source, by_state=subject.by_state
        )

    @cached_property
    def gridded(self) -> GriddedMaps:
        """The maps of the grid."""
        subject, allocation = self.subject, self.subject.allocation
        return GriddedMaps(
            allocation.regions, allocation.grid, subject.words, subject.case.name, self.source
        )

    @property
    def source(self) -> str:
        """The line at the foot of every map."""
        case, words = self.subject.case, self.subject.words
        return source_line(words("map_inventory", name=case.name), case.regions, words)

    @cached_property
    def _regional(self) -> pd.DataFrame:
        return self.subject.tonnes_by("region")

    def _by_region(self, pollutant: str) -> Sheet:
        assert self.municipal is not None
        tonnes = self._regional[pollutant]
        elsewhere = tonnes[~tonnes.index.isin(self.municipal.codes)].sum()
        return self.municipal.draw(pollutant, tonnes, self._note("map_not_municipal", elsewhere))

    @cached_property
    def _pollutant(self) -> Integers:
        return map_distinct(
            self.subject.sources["pollutant"], self.subject.pollutants.index
        ).to_numpy()

    def _by_cell(self, pollutant: str) -> Sheet:
        subject, sources = self.subject, self.subject.sources
        placement, grid = subject.allocation.placement, subject.allocation.grid
        own = self._pollutant == subject.pollutants.index(pollutant)
        # A cell is as good as an address.
        withheld = own & (sources["plant"].to_numpy() >= 0) & subject.confidential
        shown = own & ~withheld
        tonnes, placed = (
            sources["tonnes"].to_numpy()[shown],
            replace(placement, place=placement.place[shown]),
        )
        cells = placed.fields(tonnes, np.zeros(len(tonnes), int), 1).toarray()
        stacks = self._stacks[self._stacks["pollutant"] == pollutant]
        notes = self._note("map_off_grid", float(tonnes @ placed.off_grid))
        if withheld.any() or len(stacks):
            notes.append(
                subject.words("map_stacks_included" if len(stacks) else "map_plants_withheld")
            )
        return self.gridded.draw(pollutant, cells.reshape(grid.shape), stacks, notes)

    @cached_property
    def _stacks(self) -> pd.DataFrame:
        plants, regions = self.subject.plants, self.subject.allocation.regions.table
        points = plants[has_coordinates(plants) & (not self.subject.confidential)]
        stacks = points.groupby(
            ["pollutant", "facility", "longitude", "latitude"], as_index=False
        ).agg(tonnes=("tonnes", "sum"), region=("region", "first"))
        about = regions.reindex(stacks["region"])[["name", "state_name"]].fillna("").to_numpy()
        return stacks.assign(where=[", ".join(filter(None, dict.fromkeys(own))) for own in about])

    def _note(self, key: str, tonnes: float) -> list[str]:
        words = self.subject.words
        return [words(key, tonnes=words.number(tonnes))] if tonnes > 0 else []
