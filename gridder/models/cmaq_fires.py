"""CMAQ's stream of fires: points whose plumes it lifts by their heat and their burned area.

The writer knows nothing of where the fires came from.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from gridder.allocate.stream import Stream
from gridder.geometry.country import Country
from gridder.inventory.rows import STACK_PARAMETERS
from gridder.models import ioapi
from gridder.models.cmaq_files import Layout, day_hours, species_fields, write_stack_groups
from gridder.models.netcdf_writer import Variable
from gridder.quantities.arrays import Floats


@dataclass(frozen=True)
class FireDay:
    """The fires of one UTC day. CMAQ needs at least one, which may emit nothing.

    Attributes
    ----------
    fires
        Their ``longitude``, ``latitude``, ``cell``, ``region`` and ``acres`` burned in the day.
    heat
        BTU an hour, as the day's 25 hours by fires.
    stream
        Their species, in the same order.
    """

    day: date
    fires: pd.DataFrame
    heat: Floats
    stream: Stream


def write_fire_groups(layout: Layout, country: Country | None, fires: FireDay, path: Path) -> None:
    """Write a day's stack groups, which for fires hold an area and no stack."""
    points = fires.fires.assign(**dict.fromkeys(STACK_PARAMETERS, 0.0))
    area = {"ACRESBURNED": (points["acres"], "acres/day", "Area burned in the day")}
    write_stack_groups(layout, points, country, fires.day, path, area)


def write_fires(layout: Layout, fires: FireDay, path: Path) -> None:
    """Write a day's emissions. It is the variable HFLUX that makes CMAQ take them for fires."""
    hours, shape = day_hours(fires.day), (1, len(fires.fires), 1)
    labels = ioapi.labels("HFLUX", "BTU/hr", "Heat released")
    heat = Variable("HFLUX", ioapi.FIELD, fires.heat.reshape(len(hours), *shape), labels)
    layout.write(path, hours, shape, [*species_fields(fires.stream, hours), heat])
