"""When emissions happen, checked against the standard library's clock."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import case, entry, faults

import gridder
from gridder.accounts.findings import Findings
from gridder.allocate.time.clock import Clock
from gridder.allocate.time.timing import Cycle
from gridder.readers.places import read_country
from gridder.settings.time import TemporalSettings

PLACES = {
    "Mexico City": (-99.13, 19.43, "America/Mexico_City"),
    "Hermosillo": (-110.96, 29.07, "America/Hermosillo"),
    "Tijuana": (-117.0, 32.5, "America/Tijuana"),
    "Bogotá": (-74.08, 4.61, "America/Bogota"),
}
CONTINENT = {"crs": "EPSG:4326", "origin": [-120, 0], "cell": 50, "columns": 1, "rows": 1}
PEAK_AT_8 = [0] * 8 + [1] + [0] * 15


def tonnes_by_hour(place, start, end, tonnes=8760, regions=None, **profile):
    longitude, latitude, _ = PLACES[place]
    settings = case(
        entry(longitude=longitude, latitude=latitude, CO=tonnes),
        grid=CONTINENT,
        regions=regions or {},
        period={"start": start, "end": end},
        temporal={"mine": profile},
        assign=[{"temporal": "mine"}],
    )
    rates = gridder.process(settings).hourly()["CO"].squeeze(["x", "y"]).to_series()
    return (rates.astype(float) * 28 * 3600 / 1e6).tz_localize("UTC")


@pytest.mark.parametrize(
    ("place", "day", "hours"),
    [
        ("Mexico City", "2018-04-01", 23),
        ("Mexico City", "2018-10-28", 25),
        ("Mexico City", "2023-04-02", 24),
        ("Tijuana", "2023-03-12", 23),
        *(
            (p, d, 24)
            for p in ("Hermosillo", "Bogotá")
            for d in ("2018-04-01", "2018-10-28", "2023-04-02")
        ),
    ],
)
def test_pitfall_5_clock_changes_follow_the_place_and_the_year(place, day, hours):
    year = int(day[:4])
    # Only Sundays emit, so the day's length shows in the hours that do, wherever UTC puts them.
    series = tonnes_by_hour(place, f"{year}-01-01", f"{year + 1}-01-01", weekday=[0] * 6 + [1])
    assert (series.index.to_series().diff().dropna() == pd.Timedelta("1h")).all()
    around = series[pd.Timestamp(day, tz="UTC") : pd.Timestamp(day, tz="UTC") + pd.Timedelta("47h")]
    assert (around > 0).sum() == hours
    assert series.tz_convert(PLACES[place][2]).loc[str(year)].sum() == pytest.approx(8760, rel=1e-6)


@pytest.mark.parametrize(
    ("place", "year", "utc_hour"),
    [
        ("Mexico City", 2018, 13),
        ("Mexico City", 2023, 14),
        ("Hermosillo", 2018, 15),
        ("Bogotá", 2018, 13),
    ],
)
def test_pitfall_6_profiles_are_local_and_files_are_utc(place, year, utc_hour):
    series = tonnes_by_hour(place, f"{year}-07-02", f"{year}-07-02", hour=PEAK_AT_8)
    assert series[series > 0].index.hour.tolist() == [utc_hour]


def test_pitfall_6_the_weekday_is_the_local_one():
    series = tonnes_by_hour("Bogotá", "2018-07-07", "2018-07-07", weekday=[0, 0, 0, 0, 1, 0, 0])
    assert series[series > 0].index.hour.tolist() == [0, 1, 2, 3, 4]


def test_pitfall_7_a_leap_year_has_8784_equal_hours():
    series = tonnes_by_hour("Bogotá", "2020-01-01", "2021-01-01", tonnes=8784)
    local = series.tz_convert("America/Bogota").loc["2020"]
    assert len(local) == 8784
    assert local.to_numpy() == pytest.approx(1, rel=1e-6)


def test_each_region_takes_its_own_zone():
    rows = entry(region=["09002", "26030", "02004", "23005"], CO=[1, 2, 4, 8])
    settings = case(
        rows,
        grid=CONTINENT,
        regions={"country": "MX"},
        period={"start": "2018-07-02", "end": "2018-07-02"},
    )
    assert gridder.process(settings).inventory["timezone"].tolist() == [
        "America/Mexico_City", "America/Hermosillo", "America/Tijuana", "America/Cancun",
    ]  # fmt: skip


def test_the_case_can_fix_the_zone():
    series = tonnes_by_hour(
        "Bogotá", "2018-07-02", "2018-07-02", regions={"timezone": "UTC"}, hour=PEAK_AT_8
    )
    assert series.idxmax().hour == 8


@pytest.mark.parametrize(("country", "holiday"), [("MX", "2018-03-19"), ("CO", "2018-07-20")])
def test_a_holiday_takes_sundays_profile(country, holiday):
    settings = TemporalSettings(weekday=[5] * 6 + [1], hour_weekend=PEAK_AT_8, holidays=True)
    hours = pd.date_range("2018-01-01", "2018-12-31 23:00", freq="h", tz="UTC")
    year = pd.Series(
        Cycle.from_settings(settings, read_country(country, Findings()).about.holidays).fractions(
            Clock.at(hours, "UTC")
        ),
        hours,
    )
    assert year.loc[holiday].to_numpy() == pytest.approx(year.loc["2018-02-11"].to_numpy())
    assert year.sum() == pytest.approx(1)


def weights(count):
    return st.lists(st.integers(0, 9), min_size=count, max_size=count).filter(any)


@given(weights(12), weights(7), weights(24), st.sampled_from(list(PLACES)), st.integers(2015, 2025))
def test_fractions_equal_an_hour_by_hour_count(month, weekday, hour, place, year):
    zone = PLACES[place][2]
    start = datetime(year, 1, 1, tzinfo=ZoneInfo(zone)).astimezone(UTC)
    local = [(start + timedelta(hours=n)).astimezone(ZoneInfo(zone)) for n in range(8800)]
    local = [moment for moment in local if moment.year == year]
    raw = np.array([weekday[moment.weekday()] * hour[moment.hour] for moment in local], float)
    months = np.array([moment.month - 1 for moment in local])
    expected = raw / np.bincount(months, raw)[months] * np.array(month)[months] / sum(month)
    profile = Cycle.from_settings(TemporalSettings(month=month, weekday=weekday, hour=hour), None)
    hours = pd.date_range(start, periods=len(local), freq="h")
    np.testing.assert_allclose(profile.fractions(Clock.at(hours, zone)), expected, rtol=1e-12)


def test_bad_profiles_are_all_listed():
    profile = {"month": [1] * 11, "weekday": [0] * 7, "hour": [-1] + [1] * 23}
    message = faults(case(entry(region="01001", CO=1), temporal={"x": profile}))
    assert "month needs 12 numbers and has 11" in message
    assert "weekday is all zeros" in message
    assert "hour number 1 cannot be -1" in message
