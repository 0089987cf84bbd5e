"""Hours by SMOKE's profiles. Its monthly weights are daily intensities, not shares of the year."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.allocate.scope import Scope
from gridder.allocate.smoke.keys import Lookup
from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats, Integers, distinct_rows, map_distinct, ratio
from gridder.readers.smoke import (
    WEEKDAYS,
    read_costcy,
    read_holidays,
    read_tpro,
    read_tpro_daily,
    read_tref,
)

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_TYPES = {"MONTHLY", "WEEKLY", "DAILY", "ALLDAY", "WEEKDAY", "WEEKEND", *WEEKDAYS}


@dataclass(frozen=True)
class SmokeProfile:
    """SMOKE's arithmetic. A year's hours need not add up exactly to the annual amount."""

    month: Floats
    weekday: Floats
    hour: Floats  # weekday by hour, each day adding up to 1
    day_of_month: Floats | None
    holidays: Mapping[int, int]
    only_month: int | None = None

    def fractions(self, clock: Clock) -> Floats:
        first = clock.day.astype("datetime64[D]").astype("datetime64[M]")
        start, end = (
            month.astype("datetime64[D]").astype(np.int64) for month in (first, first + 1)
        )
        weekly = 7 * ratio(self.weekday, self.weekday.sum())[self._weekdays(clock)]
        if self.day_of_month is not None:
            share = (
                self.month / self.month.sum()
                if self.only_month is None
                else np.arange(12) == self.only_month
            )
            daily = ratio(self.day_of_month, self.day_of_month.sum(axis=1, keepdims=True))
            day = share[clock.month] * daily[clock.month, clock.day - start]
        elif self.only_month is not None:
            day = (clock.month == self.only_month) / (end - start) * weekly
        else:
            day = self.month[clock.month] / (self.month @ _MONTH_DAYS) * weekly
        return day * self.hour_shares(clock)

    def hour_shares(self, clock: Clock) -> Floats:
        return self.hour[self._weekdays(clock), clock.hour]

    def in_month(self, month: int) -> SmokeProfile:
        return replace(self, only_month=month)

    def _weekdays(self, clock: Clock) -> Integers:
        weekdays = clock.weekday.copy()
        for day in self.holidays.keys() & set(clock.day.tolist()):
            weekdays[clock.day == day] = self.holidays[day]
        return weekdays


def profiles_by_tref(
    tref: Path, sources: pd.DataFrame, scope: Scope
) -> tuple[pd.Series, Mapping[str, TimeProfile]]:
    """Name each source's combination of profiles, blank if it lacks any; and return those."""
    settings, findings = scope.case.smoke, scope.findings
    rules = read_tref(tref, findings)
    odd = rules[~rules["type"].isin(_TYPES)]
    message = tr_each("The profile type '{type}' is not read.", type=odd["type"])
    findings.error(
        "bad-profile-type",
        message,
        tr("The types are: {types}.", types=listing(sorted(_TYPES), 20)),
        rows=odd,
    )
    lookup = Lookup(sources, rules, findings)
    chosen = pd.DataFrame(
        {
            kind: lookup.by_kind(rules[rules["type"] == kind], tr("{kind} profile", kind=kind))
            for kind in ("MONTHLY", "WEEKLY", "DAILY")
        }
    )
    for number, day in enumerate(WEEKDAYS):
        # The more specific source key wins; on one key, a named day beats WEEKDAY beats ALLDAY.
        precedence = rules["type"].map(
            {"ALLDAY": 0, "WEEKDAY" if number < 5 else "WEEKEND": 1, day: 2}
        )
        chosen[day] = lookup.by_kind(
            rules.assign(rank=3 * rules["rank"] + precedence)[precedence.notna()],
            tr("hourly profile"),
        )
    weights = {
        "MONTHLY": read_tpro(settings.tpro_monthly, 12, findings),
        "WEEKLY": read_tpro(settings.tpro_weekly, 7, findings),
        "DAILY": read_tpro_daily(settings.tpro_daily, findings),
    } | dict.fromkeys(WEEKDAYS, read_tpro(settings.tpro_hourly, 24, findings))
    combination, first = distinct_rows(chosen, list(chosen))
    holidays = read_holidays(settings.holidays, findings)
    names, profiles = [], {}
    for number, ids in enumerate(chosen.iloc[first].to_dict("records")):
        if problem := _problem(ids, weights):
            lookup.report(
                "no-temporal",
                problem,
                tr("Mend TREF or the TPRO files."),
                lookup.spread(pd.Series(combination == number)),
            )
        names.append("" if problem else _name(ids))
        if not problem:
            hours = np.array([weights[day][ids[day]] for day in WEEKDAYS])
            profiles[names[-1]] = SmokeProfile(
                weights["MONTHLY"][ids["MONTHLY"]],
                weights["WEEKLY"].get(ids["WEEKLY"], np.ones(7)),
                hours / hours.sum(axis=1, keepdims=True),
                weights["DAILY"].get(ids["DAILY"]),
                holidays,
            )
    return lookup.spread(pd.Series(names, dtype="str").take(combination)), profiles


def _name(ids: Mapping[str, str]) -> str:
    days = [ids[day] for day in WEEKDAYS]
    hours = (
        days[:1]
        if len(set(days)) == 1
        else days[4:6]
        if days == days[:1] * 5 + days[6:] * 2
        else days
    )
    return " ".join(
        [
            ids["MONTHLY"],
            f"daily:{ids['DAILY']}" if ids["DAILY"] else ids["WEEKLY"],
            "/".join(hours),
        ]
    )


def _problem(ids: Mapping[str, str], weights: Mapping[str, Mapping[str, Floats]]) -> str:
    for kind in ("MONTHLY", "DAILY" if ids["DAILY"] else "WEEKLY", *WEEKDAYS):
        label = (
            tr("hourly profile for {kind}", kind=kind.title())
            if kind in WEEKDAYS
            else tr("{kind} profile", kind=kind)
        )
        if not ids[kind]:
            return tr("TREF gives no {label}.", label=label)
        if ids[kind] not in weights[kind]:
            return tr(
                "TREF gives the {label} {ids!r}, which is not defined.", label=label, ids=ids[kind]
            )
        if not weights[kind][ids[kind]].sum() > 0:
            return tr(
                "the {label} {ids!r} is all zeros or lacks a month.", label=label, ids=ids[kind]
            )
    return ""


def zones_by_costcy(sources: pd.DataFrame, scope: Scope) -> pd.Series:
    """Return each source's zone by COSTCY. SMOKE would give an unknown county Eastern time."""
    settings, findings = scope.case.smoke, scope.findings
    zones = map_distinct(sources["smoke_region"], read_costcy(settings.costcy, findings).zones.get)
    unknown = sources[zones.isna() & (sources["tonnes"] > 0)]
    message = tr(
        "No COSTCY file gives a known time zone for {smoke_region}.",
        smoke_region=listing(unknown["smoke_region"].unique()),
    )
    findings.error(
        "no-time-zone",
        message,
        tr("Add them to [smoke] costcy, or set [regions] timezone."),
        rows=unknown,
    )
    return zones.astype("str").fillna("UTC")
