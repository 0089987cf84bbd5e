"""The hours of a fire's day."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.allocate.scope import Scope
from gridder.allocate.time.profiles import profiles_by_rules
from gridder.allocate.time.timing import Cycle
from gridder.inventory.attachments import Attachments, Schedule
from gridder.quantities.arrays import Floats, Integers, distinct_rows
from gridder.readers.smoke import OwnHours
from gridder.readers.world import fire_constants

_CYCLE = "fires"


def solar_zones(offsets: Integers) -> pd.Series:
    """Name the zones whose clocks show the sun's time. Their signs are the reverse of UTC's."""
    return pd.Series([f"Etc/GMT{-offset:+d}" for offset in range(-12, 13)], dtype="str").take(
        offsets + 12
    )


def with_fire_hours(
    rows: pd.DataFrame, offset: Integers, is_utc: pd.Series, attachments: Attachments, scope: Scope
) -> pd.DataFrame:
    """Put each row's tonnes into its day, by the fires' cycle or the one that a rule gives.

    ``offset`` is each row's solar time less UTC. Its day is a solar one unless it ``is_utc``.
    """
    usual = np.array(fire_constants()["cycle"]["hour"])
    attachments.schedules[_CYCLE] = Schedule(np.tile(usual / usual.sum(), (7, 1)))
    ruled = scope.assignments.reached("temporal", rows)
    names, cycles = pd.Series(_CYCLE, rows.index, "str"), {_CYCLE: usual}
    if ruled.any():
        names[ruled], profiles = profiles_by_rules(rows[ruled], scope)
        cycles |= {n: p.week.sum(axis=0) for n, p in profiles.items() if isinstance(p, Cycle)}
    start = rows["fire_day"].to_numpy("M8[D]").astype(np.int64) * 24 + offset * is_utc.to_numpy()
    keys = pd.DataFrame({"name": names, "start": start})
    which, first = distinct_rows(keys, list(keys))
    own = [_day(cycles.get(name, usual), start) for name, start in keys.iloc[first].to_numpy()]
    return rows.assign(
        own_hours=np.array(own, object)[which],
        schedule=names.mask(ruled, ""),
        timezone=solar_zones(offset).array,
    )


def _day(cycle: Floats, start: int) -> OwnHours:
    shares = cycle / cycle.sum()
    hours = {hour: float(shares[hour % 24]) for hour in range(start, start + 24)}
    return OwnHours(hours=hours, is_whole=True)
