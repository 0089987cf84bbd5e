"""Municipalities or other regions, and the larger areas that they make up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gridder.errors import InputError
from gridder.geometry.country import Country
from gridder.geometry.projection import LONLAT, reproject, transform
from gridder.quantities.arrays import Floats, Integers, Shapes
from gridder.quantities.small_tables import from_records


@dataclass(frozen=True)
class Regions:
    """The regions of one country.

    Attributes
    ----------
    table
        Indexed by code, with ``name``, ``state``, ``state_name`` and ``population``; blank
        where they are not known.
    shapes
        A valid outline for each row of ``table``, in ``crs``.
    aggregates
        The regions that make up each state, each of the case's groups and the country.
    aliases
        Other spellings that the case gives, with the code that each means.
    census
        The file that ``population`` comes from, if the case names one for it.
    lacking
        The error for a row that names a municipality, while only states' outlines are at hand.
    """

    table: pd.DataFrame
    shapes: Shapes
    crs: CRS = LONLAT
    country: Country | None = None
    aggregates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    census: str = ""
    lacking: InputError | None = None

    @classmethod
    def none(cls, country: Country | None = None) -> Regions:
        """Return no regions, for a case whose sources all carry their own position."""
        columns = {"name": "str", "state": "str", "state_name": "str", "population": float}
        table = from_records([], columns).set_axis(pd.Index([], "str"))
        return cls(table, np.empty(0, object), country=country)

    def __len__(self) -> int:
        return len(self.table)

    @property
    def codes(self) -> pd.Index:
        return self.table.index

    def members(self, code: str) -> tuple[str, ...]:
        """Return the regions that a code stands for: itself, unless it is an aggregate."""
        return self.aggregates.get(code, (code,))

    def within(self, code: str) -> list[str]:
        """Return every code, of a region or an aggregate, that lies wholly inside this one."""
        members = set(self.members(code))
        inner = [name for name, parts in self.aggregates.items() if members.issuperset(parts)]
        return [*members, *inner] if code in self.aggregates else [code]

    def label(self, code: str) -> str:
        """Name a region for a message."""
        name = self.table["name"].get(code, "")
        return f"{code} ({name})" if name else code

    @cached_property
    def lonlat_shapes(self) -> Shapes:
        """The outlines in longitude and latitude."""
        return reproject(self.shapes, self.crs, LONLAT)

    def inner_points(self, positions: Integers) -> tuple[Floats, Floats]:
        """Return the longitude and latitude of a point inside each region; NaN if it is empty."""
        x, y = shapely.bounds(shapely.point_on_surface(self.shapes[positions])).T[:2]
        return transform(x, y, self.crs, LONLAT)

    def locate(self, longitude: Floats, latitude: Floats) -> Integers:
        """Return the position of the region that holds each point, or -1."""
        points = shapely.points(*transform(longitude, latitude, LONLAT, self.crs))
        region, point = shapely.STRtree(points).query(self.shapes, predicate="intersects")
        found = np.full(len(points), -1)
        found[point[::-1]] = region[::-1]
        return found
