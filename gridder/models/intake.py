"""Which hours a model's files hold, and which cells and hours of them the model passes over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridder.case import Case
from gridder.quantities.arrays import Mask
from gridder.settings.output import HOURLY_FORMATS


@dataclass(frozen=True)
class Intake:
    """How a run of the whole period reads one grid's files.

    Attributes
    ----------
    hours
        The UTC hours that the files hold for it. A day that stands for others is there for each.
    skipped_cells
        The cells, flat, in which the model emits nothing.
    skipped_hours
        By UTC hour, the share that it does not take; below zero for one beyond ``hours`` that
        it takes a share of.
    in_outer_files
        For a nest, the sources that reach the model through the outer grid's files.
    """

    hours: pd.DatetimeIndex
    skipped_cells: Mask | None = None
    skipped_hours: pd.Series | None = None
    in_outer_files: Mask | None = None


def file_hours(case: Case, model: str) -> pd.DatetimeIndex:
    """Return the UTC hours of the files that each day of the period uses."""
    days = pd.DatetimeIndex(list(case.hourly_period.calendar.values()), tz="UTC")
    clock = np.arange(24) + (case.output.camx.time_zone if model == "camx" else 0)
    hours = days.repeat(24) + pd.to_timedelta(np.tile(clock, len(days)), "h")
    return hours.as_unit(case.hourly_period.hours.unit)


def ledger_hours(case: Case) -> pd.DatetimeIndex:
    """Return the period's hours: those of CAMx's own days, if no other format has days."""
    only_camx = HOURLY_FORMATS.intersection(case.output.formats) == {"camx"}
    return case.hourly_period.hours + pd.Timedelta(hours=case.output.camx.time_zone * only_camx)
