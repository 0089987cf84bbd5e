"""What only the period's real days can show to be wrong with a source's hours."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.smoke.cycle import SmokeProfile
from gridder.allocate.stages import Timed
from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.allocate.time.measured import Measured, misrepresented
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.settings.time import Period


def check_days(timed: Timed, case: Case, findings: Findings) -> None:
    """Record where the period needs a day that a profile lacks, or would skip a measured one."""
    if case.period is None:
        return
    if case.smoke.uses("tpro_daily"):
        _check_days_of_month(timed, case, findings)
    if (is_measured := column(timed.sources, "own_hours").notna()).any():
        _check_years(timed.sources[is_measured], case.period, findings)
        if case.period.representative:
            _check_measured(timed, case.period, findings)


def _check_years(measured: pd.DataFrame, period: Period, findings: Findings) -> None:
    years = set(range(period.start.year, period.end.year + 1))
    for _, rows in measured.groupby("inventory"):
        if all(years.isdisjoint(own.years()) for own in rows["own_hours"].unique()):
            findings.warning(
                "series-of-another-year",
                tr("The inventory's daily and hourly values are all of other years than the run."),
                tr("Change their dates or #YEAR, or run the year that they are of."),
                rows=rows,
            )


def _clocks(timed: Timed, hours: pd.DatetimeIndex) -> dict[str, Clock]:
    return {zone: Clock.at(hours, zone) for zone in {zone for _, zone in timed.timing.groups}}


def _emitting(timed: Timed, groups: list[int]) -> pd.DataFrame:
    return timed.sources[np.isin(timed.timing.group, groups) & (timed.sources["tonnes"] > 0)]


def _check_measured(timed: Timed, period: Period, findings: Findings) -> None:
    shifts = pd.to_timedelta([used - day for day, used in period.calendar.items()]).repeat(24)
    real, standing_in = _clocks(timed, period.hours), _clocks(timed, period.hours + shifts)
    wrong = [
        group
        for group, (profile, zone) in enumerate(timed.timing.groups)
        if misrepresented(profile, real[zone], standing_in[zone])
    ]
    findings.error(
        "measured-days",
        tr("These sources have daily or hourly values, so no day can stand for another."),
        tr("Remove representative from [period], or run these sources in a case of their own."),
        rows=_emitting(timed, wrong),
    )


def _by_day_of_month(profile: TimeProfile) -> SmokeProfile | None:
    inner = profile.profile if isinstance(profile, Measured) else profile
    return inner if isinstance(inner, SmokeProfile) and inner.day_of_month is not None else None


def _check_days_of_month(timed: Timed, case: Case, findings: Findings) -> None:
    months = {zone: set(c.month.tolist()) for zone, c in _clocks(timed, case.written_hours).items()}
    lacking: dict[str, list[int]] = {}
    for group, (profile, zone) in enumerate(timed.timing.groups):
        if daily := _by_day_of_month(profile):
            missing = sorted(months[zone] & daily.months_without_days())
            lacking.setdefault(listing(month + 1 for month in missing), []).append(group)
    for names, groups in lacking.items():
        if names:
            message = tr(
                "The source's DAILY profile has no weights for the months {names}, which the "
                "period reaches in local time.",
                names=names,
            )
            remedy = tr("Add them to TPRO_DAILY.")
            findings.error("no-temporal", message, remedy, rows=_emitting(timed, groups))
    if case.hourly_period.representative:
        findings.warning(
            "measured-days",
            tr("These sources have a DAILY profile, which representative days do not follow."),
            tr("Remove representative from [period]."),
            rows=_emitting(timed, [group for groups in lacking.values() for group in groups]),
        )
