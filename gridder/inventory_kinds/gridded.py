"""``gridded``: a global inventory as it is downloaded, or any CF files of emissions."""

from __future__ import annotations

from typing import Annotated

import pandas as pd
from pydantic import Field

from gridder.errors import InputError
from gridder.geometry.reach import reach_of
from gridder.inventory_kinds.kind import ABOUT_LAYOUT, Kind
from gridder.language.messages import tr
from gridder.readers.context import Context
from gridder.readers.world import Window, Year, read_set
from gridder.settings.entry import AmountSettings
from gridder.settings.ranks import Download
from gridder.settings.section import OneOrMore


class Gridded(Kind, AmountSettings):
    """EDGAR, CAMS-GLOB-ANT or CEDS. With ``downscale``, surrogates share each pixel out."""

    key = "gridded"
    unused = ABOUT_LAYOUT - {"unit"} | {"region", "detections"}
    is_by_cell = True

    gridded: OneOrMore[Download]
    year: Annotated[int, Field(ge=1700, le=2200)] | None = None
    downscale: bool = False

    def read(self, context: Context) -> list[pd.DataFrame]:
        if context.grid is None:
            return []
        if self.downscale and not len(context.regions):
            message = tr("{name} is to be downscaled, and the case has no regions.", name=self.name)
            raise InputError(message, tr("Set [regions] country."))
        area = reach_of(context.grid, context.regions if self.downscale else None)
        window = Window(context.grid, area, self.crs, context.findings)
        of_period = context.hours[0].year if len(context.hours) else None
        rows = read_set(self.gridded, self, Year(self.year or of_period, bool(self.year)), window)
        if len(rows):
            # Another period may take another year of the same files.
            years = " ".join(map(str, sorted(set(rows.pop("year")))))
            context.attachments.checksums[f"the year of {self.name}"] = years
        return [rows.assign(downscale=self.downscale)]
