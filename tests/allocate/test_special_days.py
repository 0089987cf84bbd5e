"""A profile's kinds of day, its special days and its regions."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from support import case, entry

import gridder
from gridder.allocate.time.clock import Clock
from gridder.allocate.time.timing import Cycle
from gridder.settings.time import Period, TemporalSettings

HOURS = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz="UTC")


def only_at(hour):
    return np.eye(24)[hour].tolist()


def year_of(**keys):
    cycle = Cycle.from_settings(TemporalSettings(**keys), None)
    return pd.Series(cycle.fractions(Clock.at(HOURS, "UTC")), HOURS)


def test_each_kind_of_day_has_its_hours():
    kinds = {"Friday": only_at(5), "sunday": only_at(7), "holiday": only_at(9)}
    year = year_of(hour=only_at(1), hour_weekend=only_at(2), hour_on=kinds, days_off=["easter+1"])
    days = pd.date_range("2024-03-28", "2024-04-02").strftime("%F")  # Easter was on 31 March
    assert [year.loc[day].idxmax().hour for day in days] == [1, 5, 2, 7, 9, 1]


def test_a_factor_moves_mass_within_its_month_and_loses_none():
    year = year_of(month=[1] * 12, day_factors={"easter-2": 0.5, "12-25": 0})
    assert year.loc["2024-03-29"].sum() == pytest.approx(0.5 / 30.5 / 12)
    assert year.loc["2024-12-24"].sum() == pytest.approx(1 / 30 / 12)
    assert year.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"days_off": ["25-12"]}, "not a day of every year"),
        ({"day_factors": {"pascua": 1}}, "not a day of every year"),
        ({"hour_on": {"domingo": [1] * 24}}, "domingo"),
        ({"regions": {"77": {"hour": [1] * 24}}}, "[temporal.mine.regions]"),
    ],
)
def test_a_slip_is_refused(keys, said):
    rules = [{"surrogate": "area", "temporal": "mine"}]
    rows = entry(region="01001", CO=1)
    with pytest.raises(gridder.InputError, match=re.escape(said)):
        gridder.process(case(rows, temporal={"mine": keys}, assign=rules)).hourly("2018-04-11")


def test_the_smallest_region_wins():
    local = {"01002": {"hour": only_at(3)}, "01": {"hour": only_at(2)}}
    settings = case(
        entry(region=["01001", "01002"], CO=[1, 1]),
        temporal={"mine": {"hour": only_at(1), "regions": local}},
        assign=[{"surrogate": "area", "temporal": "mine"}],
    )
    settings["regions"]["timezone"] = "UTC"
    day = gridder.process(settings).hourly("2018-04-11")["CO"].values
    assert day[:24].reshape(24, 2).argmax(axis=0).tolist() == [2, 3]


def test_no_day_of_holy_week_or_christmas_stands_for_its_month():
    calendar = Period(start="2018-01-01", end="2018-12-31", representative=True).calendar
    assert calendar[date(2018, 3, 2)] == date(2018, 3, 23)
    assert calendar[date(2018, 12, 4)] == date(2018, 12, 18)
