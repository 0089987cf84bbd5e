"""Entering hourly fields in the inventory, so that the ledger, rules and maps reach them too."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.geometry.grid import Grid
from gridder.inventory.attachments import AttachedField, HourlyField
from gridder.language.messages import tr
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


def warn_of_short_period(rows: pd.DataFrame, hours: pd.DatetimeIndex, context: Context) -> None:
    """Say that these tonnes are not a year's, unless they are."""
    if len(hours) not in (8760, 8784):
        context.findings.warning(
            "part-of-year",
            tr(
                "These emissions are known for {count:,} hours. Their tonnes in the ledger, "
                "tables and maps are of those hours, not of a year.",
                count=len(hours),
            ),
            tr("The hourly files are not affected."),
            rows=rows,
        )
