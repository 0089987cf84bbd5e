"""``fires``: FINN's text files or GFAS, day by day."""

from __future__ import annotations

from typing import Annotated

import pandas as pd
from pydantic import Field

from gridder.errors import InputError
from gridder.geometry.reach import reach_of
from gridder.inventory_kinds.kind import ABOUT_LAYOUT, ABOUT_ROWS, Kind
from gridder.language.messages import tr
from gridder.readers.context import Context
from gridder.readers.world import NETCDF, TEXT, Window, find_files, is_finn, read_finn, read_gfas
from gridder.settings.ranks import Download
from gridder.settings.section import OneOrMore


class Fires(Kind):
    """One product's files. ``year`` is that of FINN's, if their names do not tell it."""

    key = "fires"
    unused = ABOUT_ROWS | ABOUT_LAYOUT
    is_by_cell = True

    fires: OneOrMore[Download]
    year: Annotated[int, Field(ge=1970, le=2200)] | None = None

    def read(self, context: Context) -> list[pd.DataFrame]:
        if (grid := context.grid) is None:
            return []
        files = find_files(self.fires, (*NETCDF, *TEXT))
        maps = [stored for stored in files if stored.name.lower().endswith(NETCDF)]
        lists = [stored for stored in files if stored not in maps and is_finn(stored)]
        if maps and lists:
            message = tr("These are both FINN's and GFAS's files, so each fire would count twice.")
            raise InputError(message, tr("Keep one product."), file=maps[0].name)
        if not maps and not lists:
            remedy = tr("FIRMS's files hold no emissions: give them as a total's detections.")
            message = tr("The file does not begin as FINN's do, with DAY, GENVEG, LATI and LONGI.")
            raise InputError(message, remedy, file=files[0].name)
        for other in (stored for stored in files if stored not in (*maps, *lists)):
            message = tr("The file is not one of FINN's, and was not used.")
            context.findings.warning("file-not-used", message, file=other.name)
        rows = (
            read_gfas(maps, Window(grid, reach_of(grid), self.crs, context.findings), context)
            if maps
            else read_finn(lists, self.year, grid, context)
        ).assign(inventory=self.name)
        return [rows]
