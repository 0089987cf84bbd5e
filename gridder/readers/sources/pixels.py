"""Emissions that come already gridded, such as EDGAR's or MEGAN's.

Each emitting pixel near the grid becomes a source with its own outline, so that the ordinary
exact coverage regrids it and no mass is made or lost.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT, reproject
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.rows import standardise
from gridder.language.messages import tr
from gridder.machine import limits
from gridder.quantities import units
from gridder.readers.context import Context
from gridder.readers.geodata import Raster, open_raster
from gridder.settings.entry import AmountSettings


def read_gridded(path: Path, settings: AmountSettings, context: Context) -> pd.DataFrame:
    """Return inventory rows for the variables of a NetCDF file, or the band of a GeoTIFF."""
    variables = settings.variables or ({"": settings.pollutant} if settings.pollutant else {})
    if not variables or not settings.category or context.grid is None:
        raise InputError(
            tr(
                "Gridded emissions need a category, a pollutant and a grid whose position is given."
            ),
            tr('Set category, and pollutant = "NOX" or variables = {{ its_name = "NOX" }}.'),
            file=path.name,
        )
    parts = []
    for variable, pollutant in variables.items():
        band = int(variable) if variable.isdigit() else None
        with open_raster(path, variable, band, settings.crs, context.findings) as bands:
            rows = _pixels(bands, settings, context.grid, context)
        parts.append(rows.assign(pollutant=pollutant_name(pollutant)))
    labels = {"inventory": settings.name, "category": settings.category, "file": path.name}
    return standardise(pd.concat(parts).assign(**labels))


def _pixels(
    bands: list[Raster], settings: AmountSettings, grid: Grid, context: Context
) -> pd.DataFrame:
    raster = bands[0]
    factor, per_area = _conversion(raster, len(bands), settings, context)
    outline = shapely.segmentize(shapely.box(*grid.bounds), max(grid.dx, grid.dy))
    west, south, east, north = shapely.bounds(reproject(np.array([outline]), grid.crs, raster.crs))[
        0
    ]
    near_shapes, near_tonnes, far_tonnes, count = [], [], 0.0, 0
    for pixels, window in raster.tiles():
        values = np.mean([np.nan_to_num(band.read(window)) for band in bands], axis=0)
        tonnes = values * factor * (raster.pixel_areas(pixels) if per_area else 1.0)
        if (tonnes < 0).any():
            message = tr(
                "The raster has negative values, down to {lowest:g}.", lowest=np.min(values)
            )
            raise InputError(
                message, tr("If they mean no data, declare that in the file."), file=raster.file
            )
        cells = np.flatnonzero(tonnes)
        left, bottom, right, top = pixels.cell_bounds(cells)
        if raster.crs.is_geographic and east <= 180:
            left, right = (np.where(left >= 180, edge - 360, edge) for edge in (left, right))
        margin = pixels.dx + pixels.dy
        near = (
            (right > west - margin)
            & (left < east + margin)
            & (top > south - margin)
            & (bottom < north + margin)
        )
        count += int(near.sum())
        remedy = tr("Crop the raster or make it coarser.")
        limits.require_within(
            count, limits.EMITTING_PIXELS, tr("emitting pixels"), remedy, raster.file
        )
        boxes = shapely.box(left[near], bottom[near], right[near], top[near])
        near_shapes.append(shapely.segmentize(boxes, 0.1 if raster.crs.is_geographic else 1e4))
        near_tonnes.append(tonnes[cells[near]])
        far_tonnes += tonnes[cells[~near]].sum()
    # All that lies far from the grid is one source with an empty outline, for the ledger.
    shapes = np.append(
        reproject(np.concatenate(near_shapes), raster.crs, LONLAT), shapely.Polygon()
    )
    rows = pd.DataFrame(
        {
            "geometry": shapely.to_wkb(shapes),
            "tonnes": np.append(np.concatenate(near_tonnes), far_tonnes),
        }
    )
    return rows[rows["tonnes"] > 0]


def _conversion(
    raster: Raster, steps: int, settings: AmountSettings, context: Context
) -> tuple[float, bool]:
    """Return the tonnes a year in one unit, and whether that is for each square metre."""
    unit = settings.unit or raster.unit
    if not unit:
        remedy = tr('Give it, as in unit = "t/yr" (for each pixel) or unit = "kg m-2 s-1".')
        raise InputError(tr("The raster states no unit."), remedy, file=raster.file)
    if settings.unit and raster.unit and settings.unit != raster.unit:
        message = tr(
            "The file says {unit!r}; the case's unit {given!r} was used in its place.",
            unit=raster.unit,
            given=unit,
        )
        context.findings.warning("unit-from-case", message, file=raster.file)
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
                'Choose a band with variables = {{ 1 = "NOX" }}, or give a rate such as t/month.'
            )
            raise InputError(message, remedy, file=raster.file)
        message = tr(
            "The {steps} bands or time steps were averaged, with equal weight, into one rate.",
            steps=steps,
        )
        context.findings.warning("steps-averaged", message, file=raster.file)
    return units.tonnes_per_year(f"({unit}) m2" if per_area else unit, settings.ton), per_area
