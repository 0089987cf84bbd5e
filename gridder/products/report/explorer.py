"""The outlines and figures of the map on which the reader picks a pollutant and a sector."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gridder.products.maps.basemap import Bounds, rings_of
from gridder.products.maps.classes import Classes
from gridder.products.maps.municipal import UNITS, MunicipalMaps
from gridder.products.maps.wording import Wording
from gridder.products.report.subject import Subject
from gridder.quantities.arrays import Floats, Shapes

WIDTH = 3000
# Keeps a national page small enough to send by mail; the workbook has every sector's total.
_MOST_VALUES = 500_000


def explorer(subject: Subject, maps: MunicipalMaps) -> dict[str, Any]:
    """Return what the template draws, and under ``data`` what the script reads."""
    basemap, words = maps.basemap, subject.words
    room = _MOST_VALUES // (len(maps.codes) * len(subject.pollutants))
    sector = subject.leading_sectors(max(room - 1, 2))
    sums = subject.sources.groupby(["pollutant", sector, "region"], observed=True)["tonnes"].sum()
    divisors = {per: maps.divisors(per) for per in UNITS if per != "person" or maps.people.any()}
    layers = []
    for pollutant in subject.pollutants:
        table = sums[pollutant].unstack(0).reindex(index=maps.codes, columns=sector.cat.categories)
        columns = [table.sum(axis=1, min_count=1), *(column for _, column in table.items())]
        layers.append([_layer(column.to_numpy(float), divisors, words) for column in columns])
    states = maps.regions.table["state_name"][maps.codes]
    west, south, east, north = basemap.bounds
    km, fraction = basemap.scale_bar
    return {
        "size": (WIDTH, round(WIDTH * (north - south) / (east - west))),
        "regions": list(zip(maps.codes, _paths(basemap.shapes, basemap.bounds), strict=True)),
        "neighbours": "".join(_paths(basemap.neighbours, basemap.bounds)),
        "states": "".join(_paths(basemap.states, basemap.bounds)),
        "scale": (f"{words.round_number(km)} km", round(fraction * WIDTH)),
        "sectors": [words("report_all_sectors"), *sector.cat.categories],
        "units": [words(UNITS[per]) for per in divisors],
        "source": maps.source,
        "data": {
            "names": (maps.names + (", " + states).where(states != "", "")).tolist(),
            "divisors": [_compact(one) if per else None for per, one in divisors.items()],
            "layers": layers,
            "decimal": words.decimal,
            "noData": words("no_data"),
        },
    }


def _layer(tonnes: Floats, divisors: dict[str | None, Floats], words: Wording) -> dict[str, Any]:
    scales = []
    for values in (tonnes / divisor for divisor in divisors.values()):
        classes = Classes.of(values)
        # One digit a region, so that the page and the printed maps cannot class it differently.
        digits = "".join(map(str, classes.positions(values)))
        legend = classes.legend(values, words)
        scales.append({"colours": classes.colours, "classes": digits, "legend": legend})
    return {"tonnes": _compact(tonnes), "scales": scales}


def _compact(values: Floats) -> list[float | None]:
    """Keep the digits that the page can show."""
    return [
        None if np.isnan(value) else round(value, 2) if value >= 1000 else float(f"{value:.5g}")
        for value in values.tolist()
    ]


def _paths(shapes: Shapes, bounds: Bounds) -> list[str]:
    """Write each shape as an SVG path of short steps between whole numbers."""
    west, _, east, north = bounds
    vertices, starts, shape = rings_of(shapes)
    points = np.rint((vertices - (west, north)) * (1, -1) * WIDTH / (east - west)).astype(int)
    steps = np.where(starts[:, None], points, np.diff(points, axis=0, prepend=points[:1]))
    x, y = (pd.Series(side).astype("str") for side in steps.T)
    pair = x + "," + y
    pieces = ("M" + pair + "l").where(starts, pair + " ")
    return pieces.groupby(shape).agg("".join).reindex(range(len(shapes)), fill_value="").tolist()
