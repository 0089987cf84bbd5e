"""``model_ready``: emission files that others made for the model, on the case's own grid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.geometry.coverage import Shares
from gridder.geometry.grid import Grid
from gridder.inventory.attachments import AttachedField
from gridder.inventory_kinds.kind import ABOUT_LAYOUT, ABOUT_ROWS, Kind
from gridder.language.messages import tr
from gridder.quantities.arrays import sum_by
from gridder.readers.context import Context
from gridder.readers.world import NETCDF, ReadyFiles, ReadySpecies, find_files, open_ready
from gridder.settings.ranks import Download
from gridder.settings.section import FilePath, OneOrMore


class ModelReady(Kind):
    """One sector's daily files. They are added in or, with ``stream``, passed on to CMAQ."""

    key = "model_ready"
    unused = ABOUT_LAYOUT | ABOUT_ROWS - {"category"}
    is_hourly_field = True
    needs_period = True

    model_ready: OneOrMore[Download]
    stack_groups: FilePath | None = None
    stream: bool = False

    def read(self, context: Context) -> list[pd.DataFrame]:
        if (grid := context.grid) is None:
            return []
        found = find_files(self.model_ready, NETCDF)
        if packed := [one for one in found if one.is_packed]:
            raise InputError(tr("The file is packed."), tr("Unpack it."), file=packed[0].path.name)
        paths = [one.path for one in found if one.path != self.stack_groups]
        files = open_ready(paths or [found[0].path], self.stack_groups, grid, context.findings)
        if not self.stream and (files.layers > 1 or self.stack_groups):
            message = tr("Added in, the file's layers or stacks would all emit at the ground.")
            raise InputError(message, tr("For CMAQ, set stream = true."), file=paths[0].name)
        is_per_second = all(species.is_per_second for species in files.species.values())
        if self.stream and files.model == "cmaq" and not is_per_second:
            message = tr("The file has amounts for an hour, which CMAQ multiplies by 3600.")
            raise InputError(message, tr("Remove stream, to add it in."), file=paths[0].name)
        rows = pd.DataFrame(self._rows(files, grid, context)).assign(
            inventory=self.name,
            category=self.category or self.name,
            file=files.at(context.written_hours)["path"].iloc[0].name,
            method="model",
            timezone="UTC",
            passed_on=self.stream,
        )
        return [rows]

    def _rows(self, files: ReadyFiles, grid: Grid, context: Context) -> Iterator[dict[str, object]]:
        hours, on_grid = context.written_hours, files.cell >= 0
        for name, species in files.species.items():
            days = (hours[start : start + 24] for start in range(0, len(hours), 24))
            tonnes = np.sum([files.tonnes(name, day).sum(axis=0) for day in days], axis=0)
            totals = sum_by(files.cell[on_grid], tonnes[on_grid], grid.size)
            field = ReadySpecies(files, name, np.flatnonzero(totals))
            described = {"pollutant": species.pollutant, "model_species": name, "ready": field}
            if len(field.cells):
                key = f"{self.name}: {len(context.attachments.fields) + 1}"
                context.attachments.fields[key] = AttachedField(
                    field,
                    np.zeros(len(field.cells), int),
                    hours,
                    totals[field.cells],
                    is_shared=False,
                )
                yield described | {"tonnes": totals.sum(), "field": key, "field_part": 0}
            if beyond := tonnes[~on_grid].sum():
                place = context.attachments.add_places(Shares.nowhere(grid))[0]
                yield described | {"tonnes": beyond, "own_place": place, "schedule": "flat"}
