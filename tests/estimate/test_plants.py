"""Estimating from a register: methods, controls, leaks, schedules, stacks and checks."""

import re
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import as_read, command, faults, found, in_one_register, lonlat, plant_case, totals

import gridder

STACKS = [{"stack": "S", "height_m": 30, "diameter_m": 1, "temperature_c": 125, "flow_m3_min": 100}]
BOILER = {"equipment": "E", "stack": "S", "kind": "boiler", "scc": "10200402", "hours": 1000}
OIL = {
    "equipment": "E",
    "fuel": "CBP",
    "amount": 1000,
    "unit": "m3",
    "sulfur_pct": 2,
    "density_kg_m3": 1000,
}
KG_M3 = 0.45359237 / 3.785411784
PLANT = {"stacks": STACKS, "equipment": [BOILER], "fuels": [OIL]}
CONTROL = {"equipment": "E", "control": "C", "pollutant": "PM"}


def boiler(folder, keys=None, **tables):
    return plant_case(folder, keys, **PLANT | tables)


def in_mexico(settings):
    settings["regions"]["country"] = "MX"
    return gridder.process(settings)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """The boiler, with no control, test or report."""
    return in_mexico(boiler(tmp_path_factory.mktemp("sound")))


def so2(concentration=1e6 / 6):
    return [
        {
            "stack": "S",
            "pollutant": "SO2",
            "run": 1,
            "concentration": concentration / 100,
            "unit": "mg/m3",
        }
    ]


@pytest.mark.parametrize(
    ("methods", "tonnes"),
    [
        (["measurement", "balance", "factor", "reported"], 10),
        (["balance", "measurement", "factor"], 40),
        (["factor", "balance"], 314 * KG_M3),
        (["reported", "factor"], 55),
    ],
)
def test_the_order_of_methods_chooses_and_the_others_are_kept(tmp_path, methods, tonnes):
    reported = [{"stack": "S", "pollutant": "SO2", "amount": 55, "unit": "t"}]
    emissions = as_read(boiler(tmp_path, {"methods": methods}, tests=so2(), reported=reported))
    rows = emissions.inventory.query("pollutant == 'SO2'")
    assert rows[["method", "tonnes"]].values.tolist() == [[methods[0], approx(tonnes)]]
    estimates = emissions.tables["estimates"].query("pollutant == 'SO2'").set_index("method")
    assert estimates.loc[["measurement", "reported"], "tonnes"].tolist() == approx([10, 55])
    assert estimates.index[estimates["chosen"]].tolist() == methods[:1]


def test_an_amount_for_the_whole_plant_never_adds_to_its_stacks(tmp_path):
    reported = [{"pollutant": name, "amount": 99, "unit": "t"} for name in ("SO2", "HCL")]
    for keys, expected in (({}, 40), ({"methods": ["reported", "balance"]}, 99)):
        rows = as_read(boiler(tmp_path, keys, reported=reported)).inventory
        assert (totals(rows)["SO2"], totals(rows)["HCL"]) == approx((expected, 99))
        assert set(rows["stack"]) == {"S"}


def test_controls_in_series_and_parallel_with_downtime_and_capture(tmp_path, sound):
    device = {"equipment": "E", "pollutant": "PM"}
    controls = [
        device | {"control": "cyclone", "efficiency_pct": 80, "capture_pct": 90},
        device | {"control": "left", "efficiency_pct": 99, "flow_pct": 60, "uptime_pct": 50},
        device | {"control": "right", "efficiency_pct": 90, "flow_pct": 40},
        device
        | {"control": "cyclone", "pollutant": "PM25", "efficiency_pct": 75, "capture_pct": 90},
    ]
    free = totals(sound.inventory)
    rows = gridder.process(boiler(tmp_path, controls=controls)).inventory
    rows = rows.set_index(["pollutant", "release"])
    filters = 1 - (0.6 * 0.99 * 0.5 + 0.4 * 0.9)
    assert rows.loc["PM10", "tonnes"].to_dict() == approx(
        {"stack": free["PM10"] * 0.9 * 0.2 * filters, "fugitive": free["PM10"] * 0.1}
    )
    assert rows.at[("PM25", "stack"), "tonnes"] == approx(free["PM25"] * 0.9 * 0.25 * filters)
    assert rows.loc["NOX", "tonnes"].to_dict() == approx({"stack": free["NOX"]})


def test_a_test_is_not_reduced_again_and_takes_the_factors_size_fractions(tmp_path, sound):
    tests = [so2()[0] | {"pollutant": "PST"}]
    controls = [CONTROL | {"efficiency_pct": 90}]
    free = totals(sound.inventory)
    result = totals(as_read(boiler(tmp_path, tests=tests, controls=controls)).inventory)
    assert [result[name] for name in ("TSP", "PM10", "PM25")] == approx(
        [10 * free[name] / free["TSP"] for name in ("TSP", "PM10", "PM25")]
    )


def test_two_boilers_on_one_stack_share_its_measurement(tmp_path):
    tables = {
        "equipment": [BOILER, BOILER | {"equipment": "F"}],
        "fuels": [OIL, OIL | {"equipment": "F", "amount": 3000}],
    }
    rows = as_read(boiler(tmp_path, tests=so2(), **tables)).inventory.query("pollutant == 'SO2'")
    assert dict(zip(rows["equipment"], rows["tonnes"], strict=True)) == approx({"E": 2.5, "F": 7.5})


def test_the_four_leak_methods(tmp_path):
    valve = {"equipment": "E", "component": "Válvula", "service": "gas", "count": 1}
    readings = [100, 1000, 10_000, 50_000]
    leaks = [
        valve | {"tag": "a", "method": "average", "count": 10, "organic_pct": 50},
        valve | {"tag": "b", "method": "ranges", "screening_ppm": 10_000},
        valve | {"tag": "c", "method": "ranges", "screening_ppm": 9_999, "hours": 500},
        valve | {"tag": "d", "method": "correlation", "screening_ppm": 2000},
        *(
            valve
            | {
                "tag": f"e{n}",
                "method": "site",
                "screening_ppm": ppm,
                "measured_kg_h": 2e-6 * ppm**0.8,
            }
            for n, ppm in enumerate(readings)
        ),
        valve | {"tag": "f", "method": "site", "screening_ppm": 3000},
    ]
    page = (Path(__file__).parents[2] / "docs/reference/plants.md").read_text("utf-8")
    (tmp_path / "leaks.csv").write_text(re.search(r"(?s)`leaks.csv`:\n\n```csv\n(.*?)```", page)[1])
    tables = {"stacks": STACKS, "equipment": [BOILER], "leaks": leaks}
    unestimated = found(as_read(plant_case(tmp_path, **tables)), "plant-not-estimated")
    assert unestimated["message"].str.contains("item 'valve, gas', mode 'average'").any()
    nothing_else = tables | {"leaks": leaks[:1]}
    assert "item 'valve, gas', mode 'average'" in faults(plant_case(tmp_path, **nothing_else))
    rows = as_read(plant_case(tmp_path, {"factors": tmp_path / "leaks.csv"}, **tables)).inventory
    fitted = [2e-6 * ppm**0.8 for ppm in (*readings, 3000)]
    assert rows["tonnes"].tolist() == approx(
        [10 * 0.005 * 0.5, 0.1, 0.0001 / 2, 2e-6 * 2000**0.9, *fitted]
    )
    assert set(rows["release"]) == {"fugitive"}


def test_schedules_become_hours_and_stacks_reach_the_point_file(tmp_path):
    night = {"weekday_h": 7.5, "saturday_h": 0, "sunday_h": 0, "start_hour": 22, "month_4": 100}
    stacks = [STACKS[0] | {"pressure_mmhg": 570, "dry_pct": 80} | lonlat(1.5, 0.5)]
    settings = boiler(tmp_path, stacks=stacks, schedules=[night]) | {
        "period": {"start": "2018-04-14", "end": "2018-04-14"},  # a Saturday
        "output": {"folder": tmp_path / "out", "formats": ["cmaq"]},
    }
    gridder.run(settings)
    with netCDF4.Dataset(tmp_path / "out/cmaq/points_20180414.nc") as file:
        tonnes = file["SO2"][:24].sum(axis=(1, 2, 3)) * 3600 * 64 / 1e6
    # April has 20 whole shifts and the first 2 hours of its last. Friday's starts at 03 UTC.
    assert tonnes.tolist() == approx(
        np.array([0] * 3 + [1] * 7 + [0.5] + [0] * 13) * 40 / 152, rel=2e-3
    )
    with netCDF4.Dataset(tmp_path / "out/cmaq/stack_groups.nc") as file:
        actual = 100 / 60 * 398.15 / 298.15 * 760 / 570 / 0.8
        assert [file[name][:].item() for name in ("STKHT", "STKTK", "STKFLW", "COL")] == approx(
            [30, 398.15, actual, 2]
        )


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {"fuels": [OIL | {"unit": "ppm"}]},
            ("plants.xlsx, fuels, row 2: The unit 'ppm' is not a mass, a volume or an energy"),
        ),
        (
            {"controls": [CONTROL | {"efficiency_pct": 349}]},
            ("The efficiency_pct is 349, and must be from 0 to 100"),
        ),
        (
            {"equipment": [BOILER | {"kind": "turbina", "scc": None}]},
            ("fuels, row 2: No factor is for the fuel 'heavy_fuel_oil', equipment 'turbine'"),
        ),
        (
            {"equipment": [BOILER | {"capacity": 5, "capacity_unit": "mm Hg"}]},
            "is not a power or a rate",
        ),
        ({"fuels": [OIL | {"equipment": "X"}]}, "There is no equipment 'P / X' in 2018"),
        ({"fuels": [OIL, OIL]}, "Another row has the same"),
        ({"fuels": [OIL | {"fuel": "uranio"}]}, "The fuel cannot be 'uranio'"),
        ({"facilities": [{}, {"year": 2019}]}, "The register has facilities for: 2018, 2019"),
        ({"tests": [so2()[0] | {"pollutant": "TSP", "unit": "ppm"}]}, "no usable concentration"),
        ({"controls": [CONTROL | {"efficiency_pct": 9, "flow_pct": 70}]}, "do not add up to 100"),
    ],
)
def test_faults(tmp_path, tables, expected):
    assert expected in faults(boiler(tmp_path, **tables))


# What each check must find, as a change to the sound boiler.
FLAWS = {
    "plant-stack-height": {"stacks": [STACKS[0] | {"height_m": 1}]},
    "plant-stack-idle": {"stacks": [*STACKS, {"stack": "T"}]},
    "plant-activity-code": {"facilities": [{"activity_code": "2211"}]},
    "plant-twice": {"facilities": [{}, {"facility": "Q"}]},
    "plant-hours": {"schedules": [{"weekday_h": 2, "saturday_h": 0, "sunday_h": 0}]},
    "plant-control-efficiency": {
        "controls": [CONTROL | {"device": "ciclón", "efficiency_pct": 99}]
    },
    "plant-particles": {
        "tests": [so2(100)[0] | {"pollutant": "PM10"}, so2(200)[0] | {"pollutant": "PM25"}]
    },
    "plant-near-reported": {"reported": [{"pollutant": "SO2", "amount": 37.5, "unit": "t"}]},
    "plant-against-reported": {"reported": [{"pollutant": "SO2", "amount": 35, "unit": "t"}]},
    "plant-second-method": {"tests": so2()},
    "plant-stack-fuel": {"tests": [so2()[0] | {"o2_pct": 15}]},
    "plant-over-limit": {
        "tests": [so2()[0] | {"o2_pct": 5}],
        "facilities": [{"limit_zone": "zmvm"}],
        "equipment": [BOILER | {"capacity": 30, "capacity_unit": "MW"}],
    },
    "plant-small": {"fuels": [OIL | {"amount": 1}]},
}
FLAWED = in_one_register({code: PLANT | flaw for code, flaw in FLAWS.items()})


@pytest.fixture(scope="module")
def flawed(tmp_path_factory):
    """A plant for each flaw, named after the check that must find it."""
    return in_mexico(plant_case(tmp_path_factory.mktemp("flawed"), **FLAWED))


def plants_named(findings):
    """The facilities of the flawed register's rows that some findings point to."""
    return {
        FLAWED[file.removeprefix("plants.xlsx, ")][int(row) - 2]["facility"]
        for file, first, more in findings[["file", "row", "more_rows"]].to_numpy()
        for row in (first, *filter(None, more.split(", ")))
    }


@pytest.mark.parametrize("code", FLAWS)
def test_each_check_fires_only_when_it_should(sound, flawed, code):
    assert found(sound, code).empty
    assert code in plants_named(found(flawed, code))


def test_a_plants_schedule_is_not_that_of_anothers_equipment(tmp_path):
    def works(start, **whose):
        week = {"weekday_h": 1, "saturday_h": 1, "sunday_h": 1, "start_hour": start}
        return PLANT | {"schedules": [week | whose]}

    tables = in_one_register({"P": works(2, equipment="E"), "P E": works(8)})
    day = {"period": {"start": "2018-04-11", "end": "2018-04-11"}}
    settings = plant_case(tmp_path, **tables) | day
    settings["regions"]["timezone"] = "UTC"
    hours = gridder.process(settings).hourly()["SO2"].sum(["x", "y"])
    assert np.flatnonzero(hours).tolist() == [2, 8]


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_template_runs_as_it_is(tmp_path, capsys, monkeypatch, language):
    monkeypatch.chdir(tmp_path)
    assert command(capsys, "template", "plants.xlsx", "--language", language)[0] == 0
    assert "exists already" in command(capsys, "template", "plants.xlsx")[1]
    assert command(capsys, "init", "plants.xlsx")[0] == 0
    status, printed = command(capsys, "run", "case.toml")
    assert status == 0, printed
    rows = pd.read_csv("out/inventory.csv")
    nox = 74 * 46 / 24.4654 * 70 * 60 * 4400 / 1e9
    solvent = 18 * 1.2 * 0.55 * 0.95
    assert totals(rows)["NOX"] == approx(nox, rel=1e-5)
    assert totals(rows[rows["method"] == "balance"])["VOC"] == approx(solvent * (1 - 0.9 * 0.92))
