"""What comes with an inventory besides its rows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from gridder.geometry.coverage import Shares
from gridder.quantities.arrays import Floats, Integers, ratio

_RECENT_REQUESTS = 8


@dataclass(frozen=True)
class Schedule:
    """A source's own time profile: weights by weekday and local hour, and shares by month."""

    week: Floats
    month: Floats | None = None


class HourlyField(Protocol):
    """Emissions that no annual total and profile can express, cell by cell and hour by hour."""

    @property
    def cells(self) -> Integers:
        """The cells of the grid that may emit."""

    def tonnes(self, hours: pd.DatetimeIndex) -> Floats:
        """Return the tonnes of each hour that starts at these UTC times, as hours by ``cells``."""


@dataclass
class AttachedField:
    """A field as the inventory holds it: a row for each ``part`` of its cells.

    ``totals`` is the tonnes of each cell in ``hours``, which those rows add up. If it ``is_shared``
    by several species, its recent hours are kept.
    """

    hourly: HourlyField
    part: Integers
    hours: pd.DatetimeIndex
    totals: Floats
    is_shared: bool = True
    _recent: dict[bytes, Floats] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, hourly: HourlyField, part: Integers, hours: pd.DatetimeIndex) -> AttachedField:
        return cls(hourly, part, hours, _summed(hourly, hours))

    def fractions(self, hours: pd.DatetimeIndex) -> Floats:
        """Return the fraction of each cell's total in each hour, as hours by cells."""
        key = hours.as_unit("s").asi8.tobytes()
        fractions = self._recent.get(key)
        if fractions is None:
            fractions = ratio(self.hourly.tonnes(hours), self.totals)
        if self.is_shared and key not in self._recent:
            # Every species asks for the same hours, and several days are being written at once.
            self._recent = dict([*self._recent.items(), (key, fractions)][-_RECENT_REQUESTS:])
        return fractions

    def period_shares(self, hours: pd.DatetimeIndex) -> Floats:
        """Return the fraction of each cell's total that falls in these hours."""
        return ratio(
            self.totals if hours.equals(self.hours) else _summed(self.hourly, hours), self.totals
        )


def _summed(hourly: HourlyField, hours: pd.DatetimeIndex) -> Floats:
    total = np.zeros(len(hourly.cells))
    for start in range(0, len(hours), 24):
        total += hourly.tonnes(hours[start : start + 24]).sum(axis=0)
    return total


@dataclass
class Attachments:
    """Rows name their entry here in the columns ``schedule``, ``field`` and ``own_place``.

    ``tables`` are results in their own right, and each is written as a CSV file of its name.
    ``cover`` names the inventories that speak for each cell, if the report is to map them.
    """

    schedules: dict[str, Schedule] = field(default_factory=dict)
    fields: dict[str, AttachedField] = field(default_factory=dict)
    places: list[Shares] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    cover: pd.Categorical | None = None
    checksums: dict[str, str] = field(default_factory=dict)  # of inputs that are no plain file

    def add_places(self, shares: Shares) -> Integers:
        """Keep the cells of some rows that are placed already, and return their numbers."""
        before = sum(len(earlier.off_grid) for earlier in self.places)
        self.places.append(shares)
        return before + np.arange(len(shares.off_grid))

    def extend(self, name: str, rows: pd.DataFrame) -> None:
        """Add rows to a table that several inventories may share."""
        if len(rows):
            self.tables[name] = pd.concat([self.tables.get(name), rows], ignore_index=True)
