"""Dividing sources into their parts inside and outside a polygon."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.space.placement import Placement
from gridder.allocate.stages import Placed
from gridder.errors import InputError
from gridder.geometry import coverage
from gridder.geometry.coverage import Shares
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, sum_by
from gridder.readers.geodata import read_layer
from gridder.settings.table_options import TableOptions

_SLIVER = 1e-6  # coverage is measured in float32


def split_at_outline(
    allocation: Placed, data: Path | pd.DataFrame, flag: str, findings: Findings
) -> Placed:
    """Return the same emissions, with ``flag`` telling the rows that lie inside the polygons.

    A point is inside or not. Anything else is divided by the share of each cell that is inside.
    """
    grid, sources, placement = allocation.grid, allocation.sources, allocation.placement
    layer = read_layer(data, {}, TableOptions(), findings)
    if not len(layer.shapes) or (shapely.get_dimensions(layer.shapes) != 2).any():
        raise InputError(
            tr("The layer is not one of polygons."), tr("Give an outline."), file=layer.table.file
        )
    outline = shapely.union_all(shapely.make_valid(grid.project_shapes(layer.shapes, layer.crs)))
    _, cell, fraction = coverage.cell_fractions(
        coverage.only_dimension(np.array([outline]), 2), grid
    )
    covered = sum_by(cell, fraction, grid.size)
    covered = np.where(covered > 1 - _SLIVER, 1.0, covered * (covered > _SLIVER))
    whole = placement.shares
    inner = Shares(_scaled(whole.cells, covered), np.zeros(len(whole.off_grid)))
    outer = Shares(_scaled(whole.cells, 1 - covered), whole.off_grid)
    inside, outside = inner.totals[placement.place], outer.totals[placement.place]
    is_point = has_coordinates(sources).to_numpy()
    inside[is_point] = shapely.intersects_xy(
        outline, *grid.project(*sources.loc[is_point, ["longitude", "latitude"]].to_numpy().T)
    )
    divided = ~is_point & (inside > 0) & (outside > 0)
    count, row = len(whole.off_grid), np.append(np.arange(len(sources)), np.flatnonzero(divided))
    share = np.append(np.where(divided, inside, 1.0), outside[divided])
    place = np.append(placement.place + count * divided, placement.place[divided] + 2 * count)
    rows = sources.iloc[row].reset_index(drop=True)
    rows = rows.assign(
        tonnes=rows["tonnes"] * share,
        share=column(rows, "share").fillna(1.0) * share,
        **{flag: np.append(inside > 0, np.zeros(divided.sum(), bool))},
    )
    shares = Shares.stack([whole, inner.normalised(), outer.normalised()])
    return replace(allocation, sources=rows, placement=Placement(shares, place))


def _scaled(cells: sparse.csr_array, by_cell: Floats) -> sparse.csr_array:
    return sparse.csr_array(cells @ sparse.diags_array(by_cell))
