"""A national week, against arithmetic that shares no code with gridder."""

import re
import tomllib
from functools import cache

import national
import netCDF4
import numpy as np
import pandas as pd

import gridder
from gridder import shipped

WEEK = pd.date_range("2018-04-11", periods=7 * 24, freq="h", tz="UTC")
# The national grid with cells of 27 km. With those of 9 km, as in the benchmarks, a week is 4 GB.
COARSE = """
crs = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=24 +lon_0=-102 +R=6370000"
origin = [-1746000, -1062000]
cell = 27000
columns = 126
rows = 80
"""
PUBLISHED = {
    "PM10": 556_922, "PM25": 352_850, "SO2": 20_295, "CO": 2_442_888,
    "NOX": 254_137, "VOC": 1_992_210, "NH3": 858_696,
}  # fmt: skip
HOLIDAYS = ["01-01", "02-05", "03-19", "05-01", "09-16", "11-19", "12-01", "12-25"]
EASTER = {"easter-3": "03-29", "easter-2": "03-30", "easter-1": "03-31", "easter": "04-01"}
PROFILES = {
    name: profile
    for path in (
        shipped.PROFILES / "temporal/profiles.toml",
        shipped.COUNTRIES / "MX/temporal.toml",
    )
    for name, profile in tomllib.loads(path.read_text("utf-8")).items()
}


@cache
def hours_of_2018(zone):
    year = pd.date_range("2018-01-01", "2018-12-31 23:00", freq="h", tz=zone)
    return year, year.strftime("%m-%d")


def share_of_the_week(name, zone):
    """``name`` may end in a region, as "sowing (25)" does."""
    name, _, region = name.removesuffix(")").partition(" (")
    profile = PROFILES.get(name, {})
    profile = profile | profile.get("regions", {}).get(region, {})
    year, date = hours_of_2018(zone)
    days_off = [*HOLIDAYS * profile.get("holidays", False), *profile.get("days_off", [])]
    day = np.where(date.isin([EASTER.get(one, one) for one in days_off]), 6, year.day_of_week)
    hours = np.array([profile.get("hour", [1] * 24)] * 7, float)
    for number, weekday in ((5, "saturday"), (6, "sunday")):
        hours[number] = profile.get("hour_on", {}).get(weekday, hours[number])
    factors = {EASTER.get(one, one): n for one, n in profile.get("day_factors", {}).items()}
    weights = np.take(profile.get("weekday", [1] * 7), day).astype(float)
    for one, factor in factors.items():
        weights[date == one] *= factor
    weights = weights * hours[day, year.hour] / hours.sum(axis=1)[day]
    if "month" not in profile:
        return weights[year.isin(WEEK)].sum() / weights.sum()
    april = profile["month"][3] / sum(profile["month"])
    return april * weights[year.isin(WEEK)].sum() / weights[year.month == 4].sum()


def expected_amounts(rows):
    """Moles or grams of each species in the week."""
    folder = shipped.PROFILES / "speciation"
    profiles = pd.read_csv(folder / "profiles.csv", dtype={"profile": str})
    inorganic = pd.read_csv(folder / "inorganic.csv").query("mechanism == 'cb6r5_ae7'")
    splits = pd.concat([pd.read_csv(folder / "cb6r5_ae7.csv", dtype={"profile": str}), inorganic])
    fine = rows[rows["pollutant"] == "PM25"].set_index(["region", "category"])["tonnes"]
    fine = rows.join(fine.rename("fine"), on=["region", "category"])["fine"].fillna(0)
    tonnes = rows["tonnes"].mask(rows["pollutant"] == "PM10", (rows["tonnes"] - fine).clip(lower=0))
    sums = (
        tonnes.groupby([rows["speciation"], rows["temporal"], rows["timezone"]]).sum().reset_index()
    )
    pairs = list(zip(sums["temporal"], sums["timezone"], strict=True))
    shares = {pair: share_of_the_week(*pair) for pair in set(pairs)}
    sums["tonnes"] *= [shares[pair] for pair in pairs]
    table = sums.merge(profiles, left_on="speciation", right_on="name").merge(splits, on="profile")
    grams = 1e6 * table["tonnes"] * table["tog_per_voc"].fillna(1)
    return (grams * table["split"] / table["divisor"]).groupby(table["species"]).sum()


def test_a_national_week_closes_and_carries_its_tonnes(data, tmp_path):
    case = national.write_case(data, tmp_path)
    case.write_text(re.sub('file = ".*GRIDDESC"', COARSE, case.read_text("utf-8")), "utf-8")
    gridder.run(case)
    out = tmp_path / "out"
    given = pd.read_csv(tmp_path / "area.csv").groupby("pollutant")["amount"].sum()
    assert given.round().to_dict() == PUBLISHED
    ledger = pd.read_csv(out / "ledger.csv").pivot(
        index="pollutant", columns="fate", values="tonnes"
    )
    np.testing.assert_allclose(ledger.sum(axis=1), given, rtol=1e-9)
    assert (ledger["off_grid"] < 1e-6 * given).all()
    with netCDF4.Dataset(out / "annual.nc") as annual:
        np.testing.assert_allclose(
            [annual[name][:].sum() for name in ledger.index], ledger["on_grid"], rtol=1e-9
        )

    expected = expected_amounts(
        pd.read_csv(out / "inventory.csv", dtype={"region": str, "category": str})
    )
    written = pd.Series(dtype=float)
    files = sorted(out.glob("cmaq/gridded_*.nc"))
    for path in files:
        with netCDF4.Dataset(path) as day:
            day.set_auto_mask(False)
            assert day["CO"].shape == (25, 1, 80, 126)
            amounts = {
                name: 3600 * day[name][:24].sum(dtype=float) for name in list(day.variables)[1:]
            }
        written = written.add(pd.Series(amounts), fill_value=0)
    assert len(files) == 7
    assert len(expected) > 50
    np.testing.assert_allclose(written, expected.reindex(written.index, fill_value=0), rtol=1e-5)
    assert set(expected.index) <= set(written.index)
