"""Estimates that cannot be true, in activity rows and in the register alike."""

import pytest
from pytest import approx
from support import activity_case, activity_settings, found, plant_case, totals

import gridder

COAL = {"fuel": "coal", "amount": 1000, "unit": "t", "sulfur_pct": 0.8}


def factor(pollutant, value, unit="kg/t", **more):
    return {"category": "mine", "pollutant": pollutant, "factor": value, "unit": unit} | more


def by_row(emissions, pollutant):
    rows = emissions.inventory.query("pollutant == @pollutant")
    return rows.groupby("row")["tonnes"].sum().tolist()


@pytest.mark.parametrize("many", [0, 1000], ids=["as a long table", "as a short one"])
def test_so2_is_held_to_the_sulfur_and_then_controlled(monkeypatch, many):
    """1,000 t at 0.8 % hold 8 t of sulfur, which make 16 t of SO2."""
    monkeypatch.setattr("gridder.estimate.engine._MANY_ROWS", many)
    mine = COAL | {"category": "mine"}
    rows = [
        mine,
        mine | {"control_pct_SO2": 90},
        mine | {"sulfur_pct": 0},
        mine | {"sulfur_pct": 6},
        mine | {"fuel": "diesel", "unit": "m3", "density_kg_m3": 850},
    ]
    emissions = activity_case(rows, [factor("SO2", 60), factor("SO2", 40, process="cold")])
    assert by_row(emissions, "SO2") == approx([16, 1.6, 0, 100, 13.6])
    so2 = emissions.inventory.query("fuel == 'coal'")
    assert so2["tonnes"].tolist() == approx((so2["factor_value"] * (1 - so2["reduction"])).tolist())
    assert found(emissions, "more-than-the-fuel")["tonnes"].sum() == approx(16 + 1.6 + 13.6)
    assert found(emissions, "input-not-used")["row"].tolist() == [4]
    assert set(emissions.inventory.dtypes[["source", "factor", "method"]]) == {so2["fuel"].dtype}


def test_a_small_excess_is_cut_only_where_the_fuels_mass_is_known():
    oil = {"category": "mine", "fuel": "diesel", "amount": 1000, "unit": "m3", "sulfur_pct": 1}
    emissions = activity_case([oil, oil | {"density_kg_m3": 840}], [factor("SO2", "17*S", "kg/m3")])
    assert by_row(emissions, "SO2") == approx([17, 16.8])
    assert found(emissions, "more-than-the-fuel")["severity"].tolist() == ["note"]


def test_co2_is_held_to_the_carbon():
    mine = {"category": "mine", "fuel": "coal", "amount": 12, "unit": "t"}
    emissions = activity_case([mine | {"carbon_pct": 50}, mine], [factor("CO2", 5, "t/t")])
    assert by_row(emissions, "CO2") == approx([22, 60])
    assert found(emissions, "more-than-the-fuel")["message"].str.contains("pure").sum() == 1


def test_a_doubt_tells_the_tonnes_that_are_emitted():
    row = {"category": "mine", "amount": 1000, "unit": "t", "control_pct": 75}
    emissions = activity_case(row, [factor("PM10", 8, doubt="A guess")])
    assert found(emissions, "factor-doubtful")["tonnes"].tolist() == approx([2])


@pytest.mark.parametrize("methods", [["balance", "factor"], ["factor"]])
def test_the_register_counts_the_sulfur_once(tmp_path, methods):
    boiler = {"equipment": "B", "kind": "boiler", "capacity_mw": 5, "scc": "CCA-Industrial"}
    settings = plant_case(
        tmp_path, {"methods": methods}, equipment=[boiler], fuels=[{"equipment": "B"} | COAL]
    )
    assert totals(gridder.process(settings).inventory)["SO2"] == approx(16)


def test_the_register_takes_a_plant_with_an_unestimated_machine(tmp_path):
    equipment = [{"equipment": "G", "kind": "engine"}, {"equipment": "D", "kind": "dryer"}]
    fuels = [
        {"equipment": "G", "fuel": "diesel", "amount": 1000, "unit": "gal"},
        {"equipment": "D", "fuel": "biogas", "amount": 10, "unit": "m3"},
    ]
    emissions = gridder.process(plant_case(tmp_path, equipment=equipment, fuels=fuels))
    assert totals(emissions.inventory)["NOX"] == approx(604 * 0.45359237e-3)
    (missing,) = found(emissions, "plant-not-estimated").itertuples()
    assert (missing.severity, missing.row) == ("warning", 3)
    assert "'biogas', equipment 'dryer'" in missing.message


def test_a_burning_source_is_told_what_it_lacks():
    rows = [
        {"category": "mine", "fuel": "coal"},
        {"category": "10201101"},  # a boiler on bagasse
        {"category": "30500623"},  # a cement kiln
        {"category": "30500617"},  # a cement mill, which burns nothing
        {"category": "leak", "fuel": "lpg"},
    ]
    own = [factor("CO2", 2500), factor("VOC", 1, category="leak")]
    emissions = activity_case([row | {"amount": 1, "unit": "t"} for row in rows], own)
    lacks = found(emissions, "no-criteria-pollutant").set_index("row")
    assert set(lacks["severity"]) == {"warning"}
    assert set(lacks["more_rows"]) == {""}
    assert lacks["message"].str.extract(r"its (.*)\.")[0].to_dict() == {
        1: "NOX, SO2, CO, PM10, PM25",
        2: "SO2, CO",
        3: "PM10, PM25",
    }


def test_what_is_no_mass_gives_no_tonnes():
    row = {"category": "mine", "amount": 1e6, "unit": "km", "heating_value_mj_kg": 43}
    own = [
        factor("NOX", 2, "g/km"),
        factor("SPN23", 1e12, "#/km"),
        factor("PN", 1e12, "g/km"),
        factor("EC", 3, "MJ/km"),
        factor("FC", 60, "g/km"),
    ]
    emissions = activity_case(row, own)
    assert totals(emissions.inventory) == approx({"NOX": 2})
    assert found(emissions, "not-a-mass")["row"].tolist() == [2, 3, 4, 5]


def test_tier_3_takes_methane_from_hydrocarbons_and_co2_from_energy():
    flat = dict.fromkeys(["Alpha", "Beta", "Delta", "Epsilon", "Zita"], 0) | {"Hta": 1}
    flat |= {"Category": "Buses", "Fuel": "CNG", "Min Speed [km/h]": 5, "Max Speed [km/h]": 90}
    levels = {"VOC": 5, "CH4": 4.6, "EC": 24, "SPN23": 1e12}
    curves = [flat | {"Pollutant": name, "Gamma": level} for name, level in levels.items()]
    bus = {"category": "Buses", "fuel": "GNV", "amount": 1e6, "unit": "km", "speed_kmh": 20}
    rows = [bus | {"sulfur_pct": 0.001, "control_pct_VOC": cut} for cut in (0, 50)]
    emissions = activity_case(rows, curves)
    assert by_row(emissions, "VOC") == approx([0.4, 0.2])
    assert "NOX, CO, PM10, PM25" in "".join(found(emissions, "no-criteria-pollutant")["message"])
    # 24 MJ a kilometre, at 48 MJ/kg, are 500 t of gas.
    first = totals(emissions.inventory.query("row == 1"))
    assert first == approx({"VOC": 0.4, "CH4": 4.6, "CO2": 500 * 2.75, "SO2": 0.01})


def test_the_co2_of_biomass_stands_apart_from_co2e():
    rows = [{"category": "mine", "fuel": f, "amount": 1, "unit": "t"} for f in ("Leña", "Carbón")]
    settings = activity_settings(rows, [factor("CO2", 1500), factor("CH4", 10)])
    emissions = gridder.process(settings | {"derive": {"pollutants": ["CO2e"]}})
    assert by_row(emissions, "CO2") == approx([1.5, 1.5])
    assert by_row(emissions, "CO2E") == approx([0.28, 1.78])
    assert found(emissions, "biomass-co2")["tonnes"].tolist() == approx([1.5])
