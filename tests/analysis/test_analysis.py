"""Intervals, explanations and comparisons."""

import geopandas as gpd
import netCDF4
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats
from support import TOWER, activity_settings, case, command, entry, found, lonlat, regions

import gridder

Z = stats.norm.ppf(0.975)
# The standard error of a 97.5 % point of 200,000 draws is 0.006 sigma: 0.4 % at a gsd of 2.
DRAWS, SAMPLING = 200_000, 0.015
FACTOR = {"category": "misc", "pollutant": "CO", "factor": 1, "unit": "t/t", "source": "a test"}


def intervals(settings):
    """The low, median and high of the whole, under "", and of each region."""
    table = gridder.process(settings).uncertainty(draws=DRAWS)
    table = table.query("category == '' and sector == ''")
    assert table["region"].is_unique
    return {row.region: [row.low, row.median, row.high] for row in table.itertuples()}


def interval(settings):
    return intervals(settings)[""]


def lognormal(median, sigma):
    return approx(median * np.exp(sigma * np.array([-Z, 0, Z])), rel=SAMPLING)


def rows(count, **columns):
    return [{"category": "misc", "amount": 10, "unit": "t"} | columns] * count


def test_a_product_of_two_lognormals():
    settings = activity_settings(rows(1, gsd=1.5), [FACTOR | {"gsd": 1.8}])
    assert interval(settings) == lognormal(10, np.hypot(np.log(1.5), np.log(1.8)))


def test_a_shared_factor_does_not_average_away():
    settings = activity_settings(rows(300) + rows(100, region="01002"), [FACTOR | {"gsd": 2}])
    by_region = intervals(settings)
    assert by_region[""] == lognormal(4000, np.log(2))
    assert by_region["01002"] == lognormal(1000, np.log(2))


def test_two_independent_amounts_against_their_convolution():
    one, other = stats.lognorm(np.log(2), scale=10), stats.lognorm(np.log(1.5), scale=30)

    def quantile(level):
        def below(total):
            return integrate.quad(lambda x: one.pdf(x) * other.cdf(total - x), 0, total)[0] - level

        return optimize.brentq(below, 5, 300, xtol=1e-3)

    settings = case(entry(region=["01001", "01002"], CO=[10, 30], gsd=[2, 1.5]))
    assert interval(settings) == approx([quantile(p) for p in (0.025, 0.5, 0.975)], rel=SAMPLING)


def test_many_independent_activities_average_away():
    variance = np.log(1.3) ** 2
    mean = 400 * 10 * np.exp(variance / 2)
    spread = Z * mean * np.sqrt(np.expm1(variance) / 400)
    low, median, high = interval(activity_settings(rows(400, gsd=1.3), [FACTOR | {"gsd": 1}]))
    assert (median, high - low) == approx((mean, 2 * spread), rel=0.01)


def test_defaults_are_counted_inputs_are_ranked_and_a_seed_repeats():
    factors = [FACTOR | {"gsd": 1.1}, FACTOR | {"category": "other", "rating": "D"}]
    settings = activity_settings(rows(3) + rows(2, category="other"), factors)
    emissions = gridder.process(settings)
    table = emissions.uncertainty(draws=1000)
    assert table.loc[0, ["tonnes", "on_defaults"]].tolist() == [50, 20]
    assert table.equals(emissions.uncertainty(draws=1000))
    assert not table.equals(emissions.uncertainty(draws=1000, seed=2))
    ranked = gridder.process(settings | {"output": {"formats": ["uncertainty"]}})
    inputs = ranked.tables["uncertainty_inputs"]
    assert inputs[["category", "by_default"]].to_numpy().tolist() == [
        ["other", True],
        ["misc", False],
    ]
    assert found(ranked, "default-gsd")["tonnes"].iloc[0] == 20


CASE = """
grid = { cell = 9000 }
regions = { country = "MX" }
inventory = { name = "a", file = "a.csv", unit = "t/yr" }
assign = [{ surrogate = "population", temporal = "flat" }]
adjust = [{ scenario = "half", region = "09015", factor = 0.5 }]
output = { formats = ["netcdf", "gis", "report"], language = "en" }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("region,category,CO,gsd\n09015,cars,100,2\n09003,stoves,40,1\n")
    (tmp_path / "case.toml").write_text(CASE)
    return tmp_path


def test_intervals_reach_the_layer_and_the_report(capsys, folder):
    assert command(capsys, "uncertainty", "case.toml", "--draws", DRAWS)[0] == 0
    layer = gpd.read_file("out/gis/emissions.gpkg", layer="regions").set_index("region")
    assert layer.loc["09015", ["CO_low", "CO", "CO_high"]].tolist() == lognormal(100, np.log(2))
    assert layer.loc["09003", ["CO_low", "CO_high"]].tolist() == [40, 40]
    assert "95 %" in (folder / "out/report.html").read_text("utf-8")


def test_two_runs_side_by_side(capsys, folder):
    (folder / "case.toml").write_text(CASE.replace(', "gis", "report"', ""))
    for scenario in ([], ["--scenario", "half"]):
        assert command(capsys, "run", "case.toml", *scenario)[0] == 0
    assert command(capsys, "compare", "out", "out/half")[0] == 0
    by_region = pd.read_csv("comparison/by_region.csv", dtype={"region": str}).set_index("region")
    assert by_region.loc[["09015", "09003"], ["a", "b", "change"]].to_numpy().tolist() == [
        [100, 50, -50],
        [40, 40, 0],
    ]
    assert pd.read_csv("comparison/rules.csv")[["side", "rule", "change"]].to_numpy().tolist() == [
        ["b", 1, -50]
    ]
    cells = gpd.read_file("comparison/gis/emissions.gpkg", layer="cells")
    assert cells["CO"].sum() == approx(-50)
    assert (folder / "comparison/maps/CO_change.png").exists()
    (folder / "a.csv").write_text("region,category,CO\n09015,cars,10\n")
    gridder.run("case.toml")
    with pytest.warns(UserWarning, match="a.csv changed between the two runs"):
        gridder.compare("out", "out/half")


def test_ours_against_an_official_table_by_state(folder):
    (folder / "official.csv").write_text(
        "Entidad,Categoría,CO (t/año),SO2 (t/año)\nCiudad de México,Cars,120,3\n", "utf-8"
    )
    comparison = gridder.compare("case.toml", "official.csv")
    by_category = comparison.by_category.query("pollutant == 'CO'")
    assert by_category[["category", "change"]].to_numpy().tolist() == [
        ["cars", 20],
        ["stoves", -40],
    ]
    assert comparison.by_region.loc[0, ["region", "a", "b"]].tolist() == ["09", 140, 120]
    assert comparison.by_pollutant.set_index("pollutant").loc["SO2", ["a", "change"]].isna().all()


def test_explain_gives_the_whole_chain(capsys, folder):
    (folder / "a.csv").write_text(
        "region,category,amount,unit,control_pct\n09015,10200602,2000000,m3,25\n"
    )
    (folder / "case.toml").write_text(
        CASE.replace('file = "a.csv", unit = "t/yr"', 'activity = "a.csv"')
    )
    question = ["--region", "Cuauhtémoc, Ciudad de México", "--pollutant", "CO"]
    status, printed = command(capsys, "explain", "case.toml", *question)
    assert status == 0, printed
    for step in ("a.csv, row 2", "2e+06 m3 x", "source: ", "less 25.0% by control", "= 2.016 t/yr"):
        assert step in printed
    question = ["--region", "09003", "--species", "ISOP"]
    assert "No source contributes" in command(capsys, "explain", "case.toml", *question)[1]
    assert "off the grid" in command(capsys, "explain", "case.toml", "--point", 19.4, -99.1)[1]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A day on which the clocks change, with sources of several kinds, and its CMAQ file."""
    out = tmp_path_factory.mktemp("explained")
    lambert = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=12 +lon_0=-102 +R=6370000"
    amounts = {"CO": [730, 90], "VOC": [20, 31], "NOX": [5, 8], "PM25": [73, 2], "PM10": [80, 9]}
    kinds = ["Autos particulares", "Combustión habitacional"]
    settings = case(
        entry(region=["01001", "01"], category=kinds, **amounts),
        entry("yards", facility="Y", category=kinds[0], CO=30, NOX=3, **lonlat(0.5, 0.5)),
        entry("plants", facility="P", category=kinds[1], CO=365, VOC=3, PM25=36.5, **TOWER),
        grid={"crs": lambert, "origin": [280000, 820000], "cell": 10000, "columns": 4, "rows": 3},
        regions=regions({"01001": (-13, -9, 1, 15), "01002": (1, -9, 22, 12)}),
        period={"start": "2018-04-01", "end": "2018-04-01"},
        assign=[{"surrogate": "area"}],
        adjust=[{"region": "01002", "factor": 0.7}],
        output={"folder": out, "formats": ["cmaq"]},
    )
    emissions = gridder.run(settings)
    with netCDF4.Dataset(out / "cmaq/gridded_20180401.nc") as file:
        fields = {name: values[:].filled() for name, values in file.variables.items()}
    return emissions, {k: v[:, 0] for k, v in fields.items() if k != "TFLAG" and v.any()}


@given(st.integers(1, 4), st.integers(1, 3), st.integers(0, 24), st.data())
def test_explain_adds_up_to_the_cmaq_file(written, column, row, hour, data):
    emissions, fields = written
    assert len(fields) > 20
    assert np.count_nonzero(fields["CO"][0]) >= 8
    species = data.draw(st.sampled_from(sorted(fields)))
    when = pd.Timestamp("2018-04-01") + pd.Timedelta(hours=hour)
    sources = emissions.explain(cell=(column, row), hour=when, species=species)
    gridded = sources[sources["release"] != "stack"]
    assert gridded["amount"].sum() == approx(
        fields[species][hour, row - 1, column - 1], rel=1e-5, abs=0
    )


def test_co2e_of_carbon_dioxide_is_as_sure_as_the_gas():
    settings = activity_settings(rows(1), [FACTOR | {"pollutant": "CO2"}])
    table = gridder.process(settings | {"derive": {"pollutants": "CO2e"}}).uncertainty(draws=1000)
    highs = table.drop_duplicates("pollutant").set_index("pollutant")["high"]
    assert highs["CO2E"] == highs["CO2"] == approx(12, rel=0.03)


def test_the_command_explains_as_the_whole_case_does(capsys, folder):
    (folder / "a.csv").write_text(
        "region,category,PM10,PM25\n09,2104006000,9,4\n15104,2294000000,7,1\n"
    )
    question = {"point": (-99.19, 19.52), "hour": "2018-04-11 14:00", "species": "PMC"}
    flags = ["--point", *question["point"], "--hour", question["hour"], "--species", "PMC"]
    assert command(capsys, "explain", "case.toml", *flags, "--out", "why.csv")[0] == 0
    whole = gridder.process("case.toml").explain(**question)["amount"]
    assert len(whole) > 1
    assert pd.read_csv("why.csv")["amount"].tolist() == approx(whole.tolist())
