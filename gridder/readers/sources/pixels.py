"""One raster of emissions, given as a ``file``.

Each emitting pixel near the grid becomes a source with its own outline, so that the ordinary
exact coverage regrids it and no mass is made or lost. Whole sets are read by ``readers.world``.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.pixels import Pixels
from gridder.geometry.projection import LONLAT, reproject
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.rows import standardise
from gridder.language.messages import tr
from gridder.machine import limits
from gridder.quantities import units
from gridder.quantities.arrays import Floats
from gridder.readers.cf import (
    Mapped,
    addends,
    attribute,
    mapped_variables,
    open_cf,
    plain_unit,
    stated_or_given,
    to_no2,
    warn_of_stretch,
)
from gridder.readers.context import Context
from gridder.readers.geodata import Raster, open_raster
from gridder.readers.opening import require_file
from gridder.settings.entry import AmountSettings


@dataclass(frozen=True)
class _Map:
    """The mean of a raster's ``steps`` in time, a tile at a time, as rows from the south."""

    tiles: Iterator[tuple[Pixels, Floats]]
    crs: CRS
    unit: str
    steps: int
    by_length: bool = False


def read_gridded(path: Path, settings: AmountSettings, context: Context) -> pd.DataFrame:
    """Return inventory rows for the variables of a NetCDF file, or the band of a GeoTIFF."""
    variables = settings.variables or ({"": settings.pollutant} if settings.pollutant else {})
    if not variables or not settings.category or context.grid is None:
        raise InputError(
            tr(
                "Gridded emissions need a category, a pollutant and a grid whose position is given."
            ),
            tr(
                'Set category, and pollutant = "NOX" or variables = {{ its_name = "NOX" }}. For '
                "EDGAR, CAMS or CEDS write gridded in place of file."
            ),
            file=path.name,
        )
    parts = []
    for variable, pollutant in variables.items():
        name = pollutant_name(pollutant)
        with _opened(path, variable, name, settings.crs, context.findings) as found:
            factor, per_area = _conversion(found, path.name, settings, context.findings)
            if per_area:
                warn_of_stretch(found.crs, context.grid, path.name, context.findings)
            rows = _pixels(found, factor, per_area, context.grid, path.name)
        parts.append(rows.assign(pollutant=name))
    labels = {"inventory": settings.name, "category": settings.category, "file": path.name}
    return standardise(pd.concat(parts).assign(**labels))


@contextmanager
def _opened(
    path: Path, variable: str, pollutant: str, crs: CRS | None, findings: Findings
) -> Iterator[_Map]:
    """Read NetCDF by its axes where it labels them. Anything else, and any band, is GDAL's."""
    band = int(variable) if variable.isdigit() else None
    if path.suffix.lower().startswith(".nc"):
        with open_cf(require_file(path)) as dataset:
            found = mapped_variables(dataset, path.name)
            only = next(iter(found.values())) if len(found) == 1 else None
            if mapped := only if band or not variable else found.get(variable):
                yield _of_variable(mapped, band, pollutant, crs, findings)
                return
    with open_raster(path, variable, band, crs, findings) as bands:
        yield _Map(_band_tiles(bands), bands[0].crs, bands[0].unit, len(bands))


def _band_tiles(bands: list[Raster]) -> Iterator[tuple[Pixels, Floats]]:
    for tile, window in bands[0].tiles():
        values = np.mean([np.nan_to_num(band.read(window)) for band in bands], axis=0)
        if values.min() < 0:
            raise InputError(
                tr("The raster has negative values, down to {lowest:g}.", lowest=values.min()),
                tr("If they mean no data, declare that in the file."),
                file=bands[0].file,
            )
        x = tile.west + tile.dx * np.arange(tile.columns + 1)
        y = tile.south + tile.dy * np.arange(tile.rows + 1)
        yield Pixels(x, y, bands[0].crs), values.reshape(tile.shape)


def _of_variable(
    mapped: Mapped, band: int | None, pollutant: str, crs: CRS | None, findings: Findings
) -> _Map:
    pixels, unit = mapped.pixels(crs, findings, as_typed=False), plain_unit(mapped, pollutant)
    scale = to_no2(mapped, findings) if pollutant == "NOX" else 1.0
    if band:
        return _Map(_summed(mapped, pixels, [(_band(mapped, band), scale)]), pixels.crs, unit, 1)
    averaged = [axis for axis in mapped.axes if axis.role in ("time", "unknown")]
    for axis in (axis for axis in averaged if axis.role == "unknown" and axis.size > 1):
        message = tr("The dimension {name!r} was taken for time.", name=axis.name)
        remedy = tr("If its steps add up, rename it sector.")
        findings.warning("steps-averaged", message, remedy, file=mapped.file)
    names = [axis.name for axis in averaged]
    steps = [dict(zip(names, at, strict=True)) for at in np.ndindex(*(a.size for a in averaged))]
    # Only bounds can weigh the steps. Without them, the dates need not even be readable.
    has_bounds = len(steps) > 1 and attribute(mapped.clock, "bounds")
    dates, weights = mapped.steps if has_bounds else None, np.ones(len(steps))
    by_length = dates is not None and dates.starts is not None and len(dates.stamps) == len(steps)
    if dates is not None and by_length:
        weights = dates.lengths.total_seconds().to_numpy()
    shares = zip(steps, scale * weights / weights.sum(), strict=True)
    terms = [(at | own, share) for (at, share), own in product(shares, addends(mapped, findings))]
    return _Map(_summed(mapped, pixels, terms), pixels.crs, unit, len(steps), by_length)


def _band(mapped: Mapped, band: int) -> dict[str, int]:
    """Return the steps of a band, counted as GDAL does: the last dimension runs fastest."""
    axes = [axis for axis in mapped.axes if axis.role not in ("x", "y")]
    steps = list(np.ndindex(*(axis.size for axis in axes)))
    if band > len(steps):
        remedy = tr("The last is {count}.", count=len(steps))
        raise InputError(tr("There is no band {band}.", band=band), remedy, file=mapped.file)
    return {axis.name: step for axis, step in zip(axes, steps[band - 1], strict=True)}


def _summed(
    mapped: Mapped, pixels: Pixels, terms: list[tuple[dict[str, int], float]]
) -> Iterator[tuple[Pixels, Floats]]:
    for rows in mapped.blocks():
        tile = replace(pixels, y=pixels.y[rows.start : rows.stop + 1])
        values = np.zeros(tile.shape)
        for at, weight in terms:
            values += np.float64(weight) * mapped.amounts(at, rows)
        yield tile, values


def _pixels(found: _Map, factor: float, per_area: bool, grid: Grid, file: str) -> pd.DataFrame:
    outline = shapely.segmentize(shapely.box(*grid.bounds), max(grid.dx, grid.dy))
    west, south, east, north = shapely.total_bounds(reproject(outline, grid.crs, found.crs))
    corners, near_tonnes, far_tonnes, count = [], [], 0.0, 0
    for pixels, values in found.tiles:
        tonnes = values * factor * (np.outer(*pixels.sides()) if per_area else 1.0)
        left, right, bottom, top = pixels.x[:-1], pixels.x[1:], pixels.y[:-1], pixels.y[1:]
        if found.crs.is_geographic and east <= 180:
            left, right = (np.where(left >= 180, edge - 360, edge) for edge in (left, right))
        margin = np.diff(pixels.x).max() + np.diff(pixels.y).max()
        near = np.outer(
            (top > south - margin) & (bottom < north + margin),
            (right > west - margin) & (left < east + margin),
        )
        row, column = np.nonzero(near & (tonnes > 0))
        count += len(row)
        remedy = tr("Crop the raster or make it coarser, or write gridded in place of file.")
        limits.require_within(count, limits.EMITTING_PIXELS, tr("emitting pixels"), remedy, file)
        corners.append([left[column], bottom[row], right[column], top[row]])
        near_tonnes.append(tonnes[row, column])
        far_tonnes += tonnes.sum(where=~near)
    # Outlines take much memory, so none is made until the limit is known to hold.
    boxes = shapely.box(*np.concatenate(corners, axis=1))
    boxes = shapely.segmentize(boxes, 0.1 if found.crs.is_geographic else 1e4)
    # All that lies far from the grid is one source with an empty outline, for the ledger.
    shapes = np.append(reproject(boxes, found.crs, LONLAT), shapely.Polygon())
    rows = pd.DataFrame(
        {
            "geometry": shapely.to_wkb(shapes),
            "tonnes": np.append(np.concatenate(near_tonnes), far_tonnes),
        }
    )
    return rows[rows["tonnes"] > 0]


def _conversion(
    found: _Map, file: str, settings: AmountSettings, findings: Findings
) -> tuple[float, bool]:
    """Return the tonnes a year in one unit, and whether that is for each square metre."""
    unit, steps = stated_or_given(found.unit, settings.unit, file, findings), found.steps
    quantity = units.parse(unit, settings.ton)
    per_area = quantity.dimensionality["[length]"] == -2
    if steps > 1:
        if not quantity.dimensionality["[time]"]:
            message = tr(
                "The file has {steps} bands or time steps, and {unit!r} is not a rate.",
                steps=steps,
                unit=unit,
            )
            remedy = tr(
                'Choose a band with variables = {{ 1 = "NOX" }}, or give a rate such as t/month. '
                "For months in NetCDF, write gridded in place of file."
            )
            raise InputError(message, remedy, file=file)
        message = (
            tr(
                "The {steps} time steps were averaged, by their lengths, into one rate.",
                steps=steps,
            )
            if found.by_length
            else tr(
                "The {steps} bands or time steps were averaged, with equal weight, into one rate.",
                steps=steps,
            )
        )
        remedy = tr("To keep the months of a NetCDF file, write gridded in place of file.")
        findings.warning("steps-averaged", message, remedy, file=file)
    return units.tonnes_per_year(f"({unit}) m2" if per_area else unit, settings.ton), per_area
