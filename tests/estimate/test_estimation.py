import re

import numpy as np
import pandas as pd
import pytest
from support import (
    activity_case,
    activity_settings,
    as_read,
    case,
    command,
    entry,
    estimated,
    faults,
    found,
    lonlat,
    totals,
)

import gridder
from gridder.estimate.factor_tables import linear_in_sulfur

KG_M3 = 0.45359237 / 3.785411784  # in a pound per 1,000 gallons


def settings(factors=None, **columns):
    activity = pd.DataFrame(
        [{"region": "01001", "category": "boiler", "amount": 1000, "unit": "m3"} | columns]
    )
    entry = {"name": "a", "activity": activity}
    if factors:
        entry["factors"] = pd.DataFrame(
            [{"category": "boil*", "pollutant": "NOx", "unit": "kg/m3"} | row for row in factors]
        )
    return case(entry)


def tonnes(*arguments, **columns):
    return totals(as_read(settings(*arguments, **columns)).inventory)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("9.19*S + 3.22", (9.19, 3.22)),
        ("9.19(S)+3.22", (9.19, 3.22)),
        ("157 S", (157, 0)),
        ("0,27 + S*1,19", (1.19, 0.27)),
        ("1e-3S - 2E-1", (1e-3, -0.2)),
    ],
)
def test_factors_linear_in_sulfur(text, expected):
    assert linear_in_sulfur(text) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["S*S", "S**2", "__import__('os')", "2 3 S", "S/2", "S+"])
def test_nothing_else_is_evaluated(text):
    assert np.isnan(linear_in_sulfur(text)).all()


def test_ap42_fuel_oil_with_its_sulfur():
    expected = {"SO2": 157 * 3, "NOX": 47, "CO": 5, "TSP": 9.19 * 3 + 3.22}
    result = tonnes(category="1-01-004-01", sulfur_pct=3)
    assert {name: result[name] for name in expected} == pytest.approx(
        {name: pounds * KG_M3 for name, pounds in expected.items()}
    )


def test_control_with_capture_spares_greenhouse_gases_and_yields_to_a_pollutants_own():
    result = tonnes(
        category="DI-Industrial", control_pct=90, capture_pct=80, **{"Eficiencia NOx (%)": 50}
    )
    assert [result[name] for name in ("CO", "NOX", "CO2")] == pytest.approx(
        [0.6 * 0.28, 2.4 * 0.6, 2663.62]
    )


def test_a_users_factor_overrides_ours_and_one_with_control_is_not_reduced_again():
    mine = [{"category": "DI-*", "factor": 2, "controlled": "sí", "source": "Our test"}]
    emissions = gridder.process(settings(mine, category="DI-Industrial", control_pct=50))
    rows = emissions.inventory.set_index("pollutant")
    assert rows.loc["NOX", ["tonnes", "source", "method"]].tolist() == [2, "Our test", "factor"]
    assert rows.at["CO", "tonnes"] == pytest.approx(0.3)
    assert len(found(emissions, "control-in-factor")) == 1


@pytest.mark.parametrize(
    ("factor_unit", "columns", "expected"),
    [
        ("kg/m3", {"unit": "bbl"}, 42 * 3.785411784e-3),
        ("kg/m3", {"unit": "L/h"}, 8.76),
        ("kg/t", {"Densidad (kg/L)": 0.98}, 0.98),
        ("kg/m3", {"unit": "t/año", "density_kg_m3": 800}, 1.25),
        ("g/GJ", {"density_kg_m3": 980, "heating_value_mj_kg": 42}, 0.98 * 42e-3),
        ("lb/MMBtu", {"unit": "GJ"}, 0.45359237 / 1.055056),
        ("kg/cabezas/año", {"unit": "Cabezas"}, 1),
    ],
)
def test_units_meet_through_density_and_heating_value(factor_unit, columns, expected):
    assert tonnes([{"factor": 1, "unit": factor_unit}], **columns) == pytest.approx(
        {"NOX": expected}, rel=1e-6
    )


@pytest.mark.parametrize(
    ("factors", "columns", "expected"),
    [
        (
            [{"factor": 1}],
            {"unit": "ppm"},
            "An activity in ppm times a factor in kg/m3 is not a mass",
        ),
        ([{"factor": 1}], {"control_pct": 349}, "'control_pct' is 349, outside 0 to 100"),
        (None, {}, "row 1: No factor is for the category 'boiler'"),
        ([{"factor": "2*S"}], {}, "depends on sulfur"),
        ([{"factor": "S^2"}], {}, "neither a number nor linear"),
        ([{"factor": 1}], {"unit": "t"}, "needs its density_kg_m3"),
        ([{"factor": 1}, {"factor": 2}], {}, "neither is more specific"),
    ],
)
def test_faults(factors, columns, expected):
    assert expected in faults(settings(factors, **columns))


def test_a_doubtful_shipped_factor_is_a_warning():
    assert (
        "implausible for kerosene"
        in found(gridder.process(settings(category="PED-CyS")), "factor-doubtful")["message"].iloc[
            0
        ]
    )


def test_search(capsys):
    printed = command(capsys, "factors", "search", "Tangencial", "Óxidos de nitrógeno")[1]
    assert re.findall(r"NOX +([\d.]+)", printed) == ["32", "26", "5.14"]


BOILER = {
    "category": "311",
    "equipment": "Caldera",
    "fuel": "Combustóleo",
    "amount": 1000,
    "unit": "m3",
    "sulfur_pct": 3,
}


@pytest.mark.parametrize(
    ("details", "keys", "kg_m3"),
    [
        ({"Capacidad (cc)": 2900}, {}, 55 * KG_M3),
        ({"Capacidad (cc)": 2900}, {"prefer": "sedema"}, 6.6),
        ({"capacity_mw": 30, "burner": "frontal"}, {}, 47 * KG_M3),
        ({"capacity_mw": 30, "burner": "Tangencial"}, {}, 32 * KG_M3),
        ({"capacity_mw": 30, "burner": "Tangencial", "nox_control": "bajo NOx"}, {}, 26 * KG_M3),
        ({"capacity_mw": 350, "burner": "Tangencial"}, {"prefer": "unam"}, 5.14),
        ({"category": "10100404", "nox_control": "low_nox"}, {}, 26 * KG_M3),
    ],
)
def test_selection_by_equipment_fuel_capacity_and_burner(details, keys, kg_m3):
    assert totals(estimated(BOILER | details, **keys))["NOX"] == pytest.approx(kg_m3)


@pytest.mark.parametrize(
    ("details", "lacking"), [({}, "capacity_mw"), ({"capacity_mw": 99}, "burner")]
)
def test_a_row_that_says_too_little_is_asked_for_the_rest(details, lacking):
    assert f"The factor depends on the {lacking}" in faults(activity_settings(BOILER | details))


def test_a_factor_outside_its_validity_is_a_warning():
    emissions = activity_case(BOILER | {"category": "10100401", "sulfur_pct": 1}, prefer="unam")
    assert (
        "sulfur_pct from 2.25 to 4.38" in found(emissions, "factor-out-of-range")["message"].iloc[0]
    )
    assert totals(emissions.inventory)["SO2"] == pytest.approx(18.52)


def test_shares_chain_follow_control_and_never_displace_a_factor():
    factors = [
        {"pollutant": "TSP", "factor": 10, "unit": "kg/t"},
        {"pollutant": "PM10", "factor": 0.5, "of": "PST"},
        {"pollutant": "PM25", "factor": 0.4, "of": "PM10"},
        {"pollutant": "BC", "factor": 0.9, "of": "PM25"},
        {"pollutant": "BC", "factor": 0.1, "unit": "kg/t"},
    ]
    row = {"category": "mill", "amount": 1000, "unit": "t", "control_pct": 90}
    result = totals(estimated(row, [{"category": "mill"} | one for one in factors]))
    assert result == pytest.approx({"TSP": 1, "PM10": 0.5, "PM25": 0.2, "BC": 0.01})


def test_reported_emissions_take_shares_too():
    shares = pd.DataFrame([{"category": "*", "pollutant": "Benceno", "factor": 0.02, "of": "COT"}])
    rows = gridder.process(case(entry(region="01001", TOG=50) | {"factors": shares})).inventory
    assert totals(rows) == {"TOG": 50, "BENZENE": 1}


def test_a_rate_lasts_its_hours_but_a_years_amount_is_not_cut_again():
    factors = [{"category": "b", "pollutant": "CO", "factor": 1, "unit": "kg/L"}]
    rows = [
        {"category": "b", "amount": 1000, "unit": unit, "hours_per_year": 10}
        for unit in ("L/h", "L/año", "L")
    ]
    assert estimated(rows, factors)["tonnes"].tolist() == pytest.approx([10, 1, 1])


def test_rows_that_are_left_out_need_no_factor_and_reach_the_ledger():
    rows = [
        {"category": name, "amount": 1000, "unit": "m3"}
        for name in ("DI-CyS", "DI-Industrial", "unknown")
    ]
    ledger = activity_case(rows, where={"category": "DI-CyS"}).ledger.set_index(
        ["pollutant", "fate"]
    )
    assert ledger.loc["NOX", "tonnes"].tolist() == pytest.approx([2.2, 0, 2.4])


def net_of_points(burned):
    boilers = {
        "category": "DI-Industrial",
        "fuel": "DI",
        "amount": burned,
        "unit": "L",
        "facility": "P",
    }
    area = {
        "region": "01001",
        "category": "Combustión industria no regulada",
        "fuel": "Diésel",
        "unit": "m3",
    }
    return gridder.process(
        case(
            {
                "name": "plants",
                "activity": pd.DataFrame([boilers | lonlat(x, 0.5) for x in (0.5, 1.5)]),
            },
            {
                "name": "area",
                "activity": pd.DataFrame([area | {"amount": n} for n in (750, 250)]),
                "net_of": "plants",
            },
        )
    )


def test_an_areas_fuel_is_net_of_the_points_inside_it():
    emissions = net_of_points(400_000)
    rows = emissions.inventory.query("inventory == 'area' and pollutant == 'NOX'")
    assert rows["tonnes"].tolist() == pytest.approx([450 * 2.16e-3, 150 * 2.16e-3])
    assert found(emissions, "not-subtracted")["row"].tolist() == [2]


def test_a_negative_remainder_is_a_finding():
    emissions = net_of_points(1_400_000)
    assert emissions.inventory.query("inventory == 'area'")["tonnes"].sum() == 0
    assert "300 m3 more" in found(emissions, "negative-remainder")["message"].iloc[0]


def test_a_total_is_shared_out_by_an_indicator():
    jobs = pd.DataFrame({"Clave INEGI": ["01001", "01002", "Total"], "Empleos": [30, 10, 40]})
    settings = activity_settings(
        {"region": "both", "category": "DI-CyS", "amount": 1000, "unit": "m3"}, indicator=jobs
    )
    settings["regions"]["groups"] = {"both": ["01001", "01002"]}
    rows = gridder.process(settings).inventory.query("pollutant == 'NOX'")
    assert dict(zip(rows["region"], rows["tonnes"], strict=True)) == pytest.approx(
        {"01001": 1.65, "01002": 0.55}
    )


def test_black_carbon_and_toxics_come_from_the_profiles(data):
    folder = data / "profiles" / "speciation" / "speciate52"
    published = pd.read_csv(folder / "SPECIES.csv.gz", usecols=range(3), dtype=str).set_axis(
        ["profile", "id", "pct"], axis=1
    )
    gas = published[published["profile"] == "0003"].set_index("id")["pct"].astype(float)
    carbon = float(published.query("profile == '91112' and id == '797'")["pct"].iloc[0])
    settings = case(
        entry(region=["01001", "01002"], TOG=100, PM25=10, BC=[None, 7]),
        derive={"pollutants": ["CN", "benceno"]},
        assign={"surrogate": "area", "speciation": ["gas_boiler", "gas_boiler_pm"]},
    )
    result = totals(gridder.process(settings).inventory)
    assert result["BENZENE"] == pytest.approx(200 * gas["302"] / gas.sum())
    assert result["BC"] == pytest.approx(7 + carbon / 10, rel=1e-4)


def test_co2e_follows_the_named_set_and_the_rules():
    settings = case(
        entry(region="01001", CO2=1000, CH4=10, N2O=1),
        derive={"pollutants": "CO2e", "warming_potentials": "AR4"},
        adjust={"pollutant": "CH4", "factor": 0.5},
    )
    assert totals(gridder.process(settings).inventory)["CO2E"] == 1000 + 5 * 25 + 298


def test_deriving_says_what_it_could_not_add():
    derive = {"pollutants": ["CO2e", "CH4", "benzene"]}
    emissions = gridder.process(case(entry(region="01001", CO=5, CH4=1), derive=derive))
    assert totals(emissions.inventory) == {"CO": 5, "CH4": 1, "CO2E": 28}
    said = " ".join(found(emissions, "not-derived")["message"])
    assert ("that BENZENE is derived from" in said, "have no CO2" in said) == (True, True)


@pytest.mark.parametrize("way", ["register", "megan"])
def test_a_filter_that_would_do_nothing_is_refused(way):
    filtered = {"name": "a", way: "a.xlsx", "where": {"a": "b"}}
    assert f"has where, which {way} does not use" in faults(case(filtered))


@pytest.mark.parametrize(("second", "rows"), [("CO", [2]), ("NOX", [])])
def test_a_category_that_a_merged_cell_lost_is_suspected(second, rows):
    factors = [
        {"category": name, "fuel": "diesel", "pollutant": pollutant, "factor": 1, "unit": "kg/m3"}
        for name, pollutant in (("boiler", "NOX"), ("", second), ("kiln", "NOX"))
    ]
    row = {"category": "boiler", "fuel": "diesel", "amount": 1, "unit": "m3"}
    read = as_read(activity_settings(row, factors))
    assert found(read, "column-unsure")["row"].tolist() == rows
