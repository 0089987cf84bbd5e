"""Entering hourly fields in the inventory, so that the ledger, rules and maps reach them too."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.geometry.grid import Grid
from gridder.inventory.attachments import AttachedField, HourlyField
from gridder.quantities.arrays import sum_by
from gridder.readers.context import Context


def rows_of_field(
    field: HourlyField, hours: pd.DatetimeIndex, grid: Grid, context: Context, **described: object
) -> pd.DataFrame:
    """Attach a field, and return a row for each region with the tonnes of these hours."""
    longitude, latitude = (axis.ravel()[field.cells] for axis in grid.centres())
    regions = context.regions
    position = regions.locate(longitude, latitude) if len(regions) else np.full(len(longitude), -1)
    positions, part = np.unique(position, return_inverse=True)
    attached = AttachedField.of(field, part, hours)
    name = f"{described['inventory']}: {len(context.attachments.fields) + 1}"
    context.attachments.fields[name] = attached
    tonnes = sum_by(part, attached.totals, len(positions))
    rows = pd.DataFrame({"region": np.append(regions.codes, "")[positions], "tonnes": tonnes})
    return rows.assign(field=name, field_part=rows.index, **described)[tonnes > 0]
