"""The maps of a run."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import IO, TYPE_CHECKING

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
from gridder.products.maps.wording import file_stems
from gridder.products.report.subject import Subject

if TYPE_CHECKING:
    from gridder.products.maps.sheet import Sheet

FORMATS = ("png", "svg")


@dataclass(frozen=True)
class Atlas:
    """Draws a run's maps, preparing the outlines once for all of them."""

    subject: Subject
    # A map's formats are written one after the other, from one drawing.
    _last: dict[tuple[str, str], Sheet] = field(default_factory=dict, repr=False)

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
                f"maps/{stem}_{kind}.{format}", partial(self.save, kind, name, format), 300_000
            )
            for name, stem in file_stems(self.subject.pollutants).items()
            if name in wanted
            for kind in kinds
            for format in FORMATS
        ]

    def save(self, kind: str, pollutant: str, format: str, target: Path | IO[bytes]) -> None:
        """Write a map of ``regions`` or of the ``grid``."""
        draw = self._by_region if kind == "regions" else self._by_cell
        sheet = self._last.pop((kind, pollutant), None) or draw(pollutant)
        sheet.save(target, format)
        if format != FORMATS[-1]:
            self._last[kind, pollutant] = sheet

    @cached_property
    def municipal(self) -> MunicipalMaps | None:
        """The municipal maps, unless no source is in a region."""
        subject, regions = self.subject, self.subject.allocation.regions
        codes = area_covered(regions, subject.sources["region"])
        if codes.empty:
            return None
        return MunicipalMaps(regions, codes, subject.words, subject.case.name, self._source)

    @cached_property
    def _gridded(self) -> GriddedMaps:
        subject, allocation = self.subject, self.subject.allocation
        return GriddedMaps(
            allocation.regions, allocation.grid, subject.words, subject.case.name, self._source
        )

    @property
    def _source(self) -> str:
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

    def _by_cell(self, pollutant: str) -> Sheet:
        subject, sources = self.subject, self.subject.sources
        placement, grid = subject.allocation.placement, subject.allocation.grid
        own = sources["pollutant"] == pollutant
        # A cell is as good as an address.
        withheld = own & (sources["plant"] >= 0) & subject.confidential
        tonnes = sources["tonnes"].where(own & ~withheld, 0.0).to_numpy()
        cells = placement.fields(tonnes, np.zeros(len(tonnes), int), 1).toarray()
        points = sources.loc[
            own & ~withheld & has_coordinates(sources),
            ["facility", "longitude", "latitude", "tonnes"],
        ]
        stacks = points.groupby(["facility", "longitude", "latitude"], as_index=False).sum()
        notes = self._note("map_off_grid", float(tonnes @ placement.off_grid))
        if withheld.any() or len(stacks):
            notes.append(
                subject.words("map_stacks_included" if len(stacks) else "map_plants_withheld")
            )
        return self._gridded.draw(pollutant, cells.reshape(grid.shape), stacks, notes)

    def _note(self, key: str, tonnes: float) -> list[str]:
        words = self.subject.words
        return [words(key, tonnes=words.number(tonnes))] if tonnes > 0 else []
