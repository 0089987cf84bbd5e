"""The points of CMAQ's fire stream: an inventory's own fires, and each burning cell."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.smoke import fires as listed
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly, Placed
from gridder.allocate.stream import Divided, Stream, Sum
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.inventory.families import unadjusted
from gridder.inventory.rows import source_numbers
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats
from gridder.readers.world import fire_constants

_ACRE = 4046.8564224  # square metres
_POUND = 0.45359237e-3  # tonnes

# The points, their BTU in each hour, and their species.
Burning = tuple[pd.DataFrame, Floats, Stream]


def _by_cell(allocation: Placed) -> pd.Series:
    return (column(allocation.sources, "fire_day") != "") & (allocation.placement.on_grid > 0)


def are_fires(allocation: Hourly) -> pd.Series:
    """Return which sources are fires on the grid."""
    return listed.are_fires(allocation) | _by_cell(allocation)


def burning(
    allocation: Hourly, mechanism: Mechanism, chosen: pd.Series, hours: pd.DatetimeIndex
) -> Burning:
    """Return the chosen fires that emit in these hours. If none does, one stands for them."""
    by_cell = _by_cell(allocation)
    ways = ((listed.burning, chosen & ~by_cell), (_burning_cells, chosen & by_cell))
    parts = [way(allocation, mechanism, own, hours) for way, own in ways if own.any()]
    if len(parts) == 1:
        return parts[0]
    points, heat, streams = zip(*parts, strict=True)
    count, starts = sum(map(len, points)), np.cumsum([0, *map(len, points)])
    moved = [
        Divided(stream, sparse.eye_array(count, len(own), k=-start, format="csr"))
        for own, stream, start in zip(points, streams, starts, strict=False)
    ]
    return pd.concat(points, ignore_index=True), np.hstack(heat), Sum(moved)


def _burning_cells(
    allocation: Hourly, mechanism: Mechanism, chosen: pd.Series, hours: pd.DatetimeIndex
) -> Burning:
    """All that burns in a cell is one fire at its middle, since CMAQ knows only a point's cell."""
    timing, placement, grid = allocation.timing, allocation.placement, allocation.grid
    fractions = timing.fractions(hours)
    active = chosen & (fractions.sum(axis=0)[timing.group] > 0)
    if not active.any():
        active = chosen & (
            allocation.sources["fire_day"] == allocation.sources["fire_day"][chosen].iloc[0]
        )
    cells = np.unique(placement.shares.cells[np.unique(placement.place[active])].indices)
    fuel, area = (
        fractions @ placement.fields(amounts, timing.group, len(timing.groups))[:, cells]
        for amounts in _burned(allocation.sources, active)
    )
    longitude, latitude = (axis.ravel()[cells] for axis in grid.centres())
    points = pd.DataFrame({"longitude": longitude, "latitude": latitude, "cell": cells})
    own = (np.ones(len(cells)), (np.arange(len(cells)), cells))
    stream = Divided(
        allocation.stream(mechanism, active), sparse.csr_array(own, (len(cells), grid.size))
    )
    heat = fuel / _POUND * fire_constants()["heat"]["btu_per_pound"]
    return points.assign(region="", acres=area[:24].sum(axis=0) / _ACRE), heat, stream


def _burned(sources: pd.DataFrame, chosen: pd.Series) -> tuple[Floats, Floats]:
    """Return the tonnes of dry matter and the square metres of each fire, on one of its rows."""
    constants, rows = fire_constants(), sources[chosen]
    factors = pd.Series(constants["fuel"]["factors"])
    fuel = column(rows, "fuel_per_tonne").where(lambda given: given > 0)
    fuel = fuel.fillna(1000 / rows["pollutant"].map(factors)) * unadjusted(rows)
    area = column(rows, "area_per_tonne").where(lambda given: given > 0) * unadjusted(rows)
    area = area.fillna(1000 * fuel / constants["area"]["kg_per_m2"])
    # Each pollutant tells of the whole fire, so one is taken: the first with a factor, or any.
    names = factors.index.append(pd.Index(rows["pollutant"].unique())).unique()
    order = pd.Series(names.get_indexer(rows["pollutant"]), rows.index).where(fuel > 0)
    leads = order == order.groupby(source_numbers(rows)).transform("min")
    fuel, area = (own[leads].reindex(sources.index, fill_value=0.0) for own in (fuel, area))
    return fuel.to_numpy(), area.to_numpy()


def warn_of_low_smoke(allocation: Placed, case: Case, findings: Findings) -> None:
    """Warn where a model's files cannot lift daily fires off the ground."""
    fires, output = allocation.sources[_by_cell(allocation)].assign(file="", row=0), case.output
    if fires.empty:
        return
    if "wrfchem" in output.formats and not case.layers:
        message = tr("WRF-Chem's files have one layer, so the smoke starts at the ground.")
        findings.warning("fires-at-surface", message, tr("Add [layers]."), rows=fires)
    if "camx" in output.formats and not output.camx.layered:
        message = tr("CAMx's gridded files have one layer, so the smoke starts at the ground.")
        remedy = tr("Add [layers], and set layered = true under [output.camx].")
        findings.warning("fires-at-surface", message, remedy, rows=fires)
    if "cmaq" in output.formats and not output.cmaq.layered:
        fuel = pd.Series(_burned(fires, pd.Series(True, fires.index))[0], fires.index)
        message = tr("These fires have no CO2, CO or PM25 to tell CMAQ the heat that lifts them.")
        cold = fuel.groupby(source_numbers(fires)).transform("sum") == 0
        findings.warning("fires-at-surface", message, rows=fires[cold & (fires["tonnes"] > 0)])
