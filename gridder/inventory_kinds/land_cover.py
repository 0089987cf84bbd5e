"""``land_cover``: vegetation and soil, from a map of covers and the period's weather."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat

from gridder.errors import InputError
from gridder.estimate.natural.biogenic import RESULTS, Canopy, Flux
from gridder.estimate.natural.covers import RATES, CoverMap, cover_areas, read_covers
from gridder.estimate.natural.hourly_rows import rows_of_field
from gridder.geometry.grid import Grid
from gridder.inventory.rows import combine
from gridder.inventory_kinds.kind import ABOUT_LAYOUT, ABOUT_ROWS, Kind
from gridder.language.messages import tr
from gridder.readers.context import Context
from gridder.readers.weather import Meteorology
from gridder.settings.section import Choice, Data, FilePath, OneOrMore
from gridder.settings.space import TimeZone


class LandCover(Kind):
    """A raster or WRF's land use, its legend, and the weather."""

    key = "land_cover"
    needs = ("legend", "meteorology")
    unused = ABOUT_ROWS | ABOUT_LAYOUT
    is_hourly_field = True
    needs_period = True

    land_cover: FilePath
    legend: Choice[Literal["modis", "usgs", "corine"]]
    meteorology: OneOrMore[FilePath] = Field(default_factory=list)
    timezone: TimeZone | None = None
    rates: Data | None = None
    algorithm: Choice[Literal["guenther1995", "guenther1997"]] = "guenther1995"
    par_per_watt: PositiveFloat = 2.1

    def read(self, context: Context) -> list[pd.DataFrame]:
        return [_estimate(self, context.grid, context)] if context.grid else []


def _estimate(settings: LandCover, grid: Grid, context: Context) -> pd.DataFrame:
    """Return the rows of the period, whose hours are worked out again as each day is written."""
    findings = context.findings
    covers = read_covers(settings.rates, findings)
    cover_map = CoverMap(settings.land_cover, settings.legend, settings.crs)
    areas = cover_areas(cover_map, covers.index, grid, findings)
    covers = covers.loc[areas.columns]
    cells = np.flatnonzero(areas.to_numpy() @ covers[RATES].sum(axis=1).to_numpy())
    if not len(cells):
        raise InputError(
            tr("The grid has no vegetation."),
            tr("Check the legend."),
            file=settings.land_cover.name,
        )
    places = (axis.ravel()[cells] for axis in grid.centres())
    quantities = ["temperature", "radiation"]
    weather = Meteorology(
        settings.meteorology, next(places), next(places), quantities, findings, settings.timezone
    )
    weather.require(context.written_hours)
    canopy = Canopy(covers, areas.iloc[cells], weather, settings.algorithm, settings.par_per_watt)
    rows = combine(
        rows_of_field(
            Flux(canopy, rate, cells),
            context.hours,
            grid,
            context,
            inventory=settings.name,
            category=category,
            pollutant=pollutant,
            file=settings.land_cover.name,
            method="model",
            source="Williams et al. (1992)" if pollutant == "NOX" else "Guenther et al. (1995)",
        )
        for rate, (category, pollutant, _) in RESULTS.items()
    )
    if settings.rates is None:
        message = tr(
            "The rates are those of forests and fields in the US and Europe, with no seasons."
        )
        findings.note("generic-rates", message, tr("Give local ones as rates."), rows=rows)
    return rows
