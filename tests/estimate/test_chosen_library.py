"""Vehicles, boilers and engines, typed as compilers type them, with no table of factors."""

import pandas as pd
import pytest
from pytest import approx
from support import activity_case, activity_settings, case, faults, found, totals

import gridder
from gridder import shipped
from gridder.estimate.library import published
from gridder.inventory.terms import leading_equipment

LB = 0.45359237e-3  # tonnes
FOUR = ["NOX", "CO", "SO2", "PM25"]


def by_row(emissions):
    return emissions.inventory.pivot_table("tonnes", "row", "pollutant", "sum")


def test_a_colombian_and_a_mexican_sheet(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Municipio;Categoría;Combustible;Norma;Equipo;Cantidad;Unidad;Azufre (%)\n"
        "01001;Automóviles;Gasolina corriente;Euro II;;1000000;km;0,03\n"
        "01001;Camión;ACPM;Pre-Euro;;1000000;km;0,005\n"
        "01001;Autos particulares;Magna;;;1000;t;0,003\n"
        "01001;Tractocamiones;Diésel;EPA 98;;1000000;km;0,05\n"
        "01001;Textiles;Carbón;;Caldera pirotubular;1000;t;0,8\n"
        "01001;Plantas de emergencia;ACPM;;;1000;gal;0,05\n"
        "01001;Campero;Gasolina;Euro II;;1000000;km;0,03\n"
        "01001;Calderas;Crudo;;;1000;gal;2\n",
        "cp1252",
    )
    emissions = gridder.process(case({"name": "a", "activity": tmp_path / "a.csv"}))
    got = by_row(emissions)[FOUR]
    assert (got > 0).all(axis=None)
    # Particles are the exhaust's and the wear's, and SO2 is twice the sulfur in the fuel.
    assert got.loc[2].tolist() == approx([0.255, 2.04, 66 * 0.0006, 0.0022 + 0.0115])
    assert got.loc[3].tolist() == approx([8.92, 2.13, 182 * 0.0001, 0.3344 + 0.0521])
    assert got.loc[4].tolist() == approx([8.73, 84.7, 0.06, 0.03 + 0.0115 * 1000 / 70])
    assert got.loc[6].tolist() == approx([11, 0.3, 38 * 0.8 / 2, 2.4])
    diesel_t = 3.785411784 * 0.8379
    assert got.loc[7].tolist() == approx([604 * LB, 130 * LB, diesel_t * 0.001, 42.5 * LB])
    assert got.loc[9, "SO2"] == approx(157 * 2 * LB)
    assert emissions.findings.query("severity == 'warning'")["message"].tolist() == []


def test_the_colombian_guides_tiers_1_and_2_need_no_table(worked):
    trip = {"category": "Automóvil", "fuel": "ACPM", "amount": 60, "unit": "km"}
    rows = activity_case([trip, trip | {"standard": "Euro II"}]).inventory.query("process == ''")
    grams = 1e6 * rows.pivot_table("tonnes", "row", "pollutant")[["CO", "PM25"]]
    assert grams.loc[1].tolist() == approx(list(worked["co-road-tier1"][1].values()))
    assert grams.loc[2].tolist() == approx(list(worked["co-road-tier2"][1].values()))


def test_evaporation_is_by_the_day_and_intervals_are_kept():
    cars = {"category": "Autos", "fuel": "Gasolina", "amount": 1000, "unit": "vehículos"}
    rows = [cars | {"km_per_year": km} for km in (5000, 50000)] + [
        cars | {"km_per_year": 5000, "mode": "cálido"}
    ]
    inventory = activity_case(rows).inventory
    evaporated = inventory.query("process == 'evaporation'")["tonnes"]
    assert evaporated.tolist() == approx([7.8 * 0.365, 7.8 * 0.365, 14.6 * 0.365])
    # The guidebook gives 4.48 to 29.89 g/kg.
    nox = inventory.query("pollutant == 'NOX'")["factor_gsd"]
    assert nox.tolist() == approx([(29.89 / 4.48) ** (1 / 3.92)] * 3, abs=0.005)


def test_boilers_machines_ships_and_aircraft():
    boiler = {"category": "x", "equipment": "Caldera", "amount": 1000, "unit": "t"}
    rows = [
        boiler | {"fuel": "Carbón", "capacity_mw": 300, "sulfur_pct": 0.8, "ash_pct": 10},
        boiler | {"fuel": "Leña", "capacity_mw": 5, "heating_value_mj_kg": 10.55056},
        boiler | {"fuel": "Bagazo"},
        {"category": "Maquinaria amarilla", "fuel": "ACPM", "amount": 1000, "unit": "t"},
        {"category": "Buques", "fuel": "Combustóleo", "amount": 1000, "unit": "t"},
        {"category": "Aviones", "fuel": "Turbosina", "amount": 1000, "unit": "LTO"},
    ]
    got = by_row(activity_case(rows))
    # AP-42: 22 lb of NOx, 38 S of SO2 and 0.6 A of PM2.5 for a ton, which is half in kg/t.
    assert got.loc[1, ["NOX", "SO2", "PM25"]].tolist() == approx([11, 15.2, 3])
    assert got.loc[2, ["CO", "VOC"]].tolist() == approx([6000 * LB, 170 * LB], rel=1e-5)
    assert got.loc[3:, "NOX"].tolist() == approx([0.6, 32.629, 79.3, 11.28])


def test_a_users_factors_gain_nothing_unless_asked():
    car = {"category": "Autos", "fuel": "Gasolina", "amount": 1e6, "unit": "km"}
    own = [{"category": "Autos", "unit": "g/km", "VOC": 2, "PM10": 0.1}]
    assert totals(activity_case(car, own).inventory) == approx({"VOC": 2, "PM10": 0.1})
    filled = totals(activity_case(car, own, prefer="emep").inventory)
    assert [filled[name] for name in ("VOC", "PM10", "NOX")] == approx([2, 0.1, 8.73 * 0.07])


def test_one_publishers_voc_is_not_put_under_anothers_tog():
    taxi = {"category": "Taxis", "fuel": "GLP", "model_year": 2010, "amount": 1e6, "unit": "km"}
    got = totals(activity_case(taxi, prefer="emep").inventory)
    assert got["VOC"] == approx(13.64 * 0.0575)
    assert "TOG" not in got
    assert "CH4" in got


def test_fecoc_gives_the_co2_of_colombias_fuels():
    coal = {"category": "x", "equipment": "Caldera", "fuel": "Carbón", "amount": 1000, "unit": "t"}
    rows = activity_case(coal | {"item": "Boyacá"}, prefer="fecoc").inventory
    (co2,) = rows.query("pollutant == 'CO2'").itertuples()
    assert co2.tonnes == approx(3052.795)
    assert "second-hand" in co2.source


def test_a_guess_of_sulfur_is_a_warning():
    emissions = activity_case({"category": "Buses", "fuel": "ACPM", "amount": 1, "unit": "t"})
    (guess,) = found(emissions, "typical-value").query("severity == 'warning'").itertuples()
    assert (guess.pollutant, guess.tonnes) == ("SO2", approx(1e-4))


def test_an_unknown_standard_or_fuel_is_told_the_known_ones():
    truck = {"category": "Tractomula", "fuel": "ACPM", "amount": 1, "unit": "km"}
    text = faults(activity_settings([truck | {"standard": "Euro IX"}, truck | {"fuel": "Leña"}]))
    assert "row 1: No factor is for the standard 'Euro IX'" in text
    assert "Euro 6" in text
    assert "row 2: No factor is for the category 'Tractomula' with the fuel 'wood'" in text
    assert "diesel, lpg, natural_gas" in text


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Calderas de carbón", "boiler"),
        ("MOTORES diésel", "engine"),
        ("Plantas eléctricas", "engine"),
        ("Generadores de vapor", "boiler"),
        ("Motocicletas", ""),
        ("Calderería", ""),
        ("Planta de asfalto", ""),
    ],
)
def test_equipment_is_known_by_its_first_words(typed, meant):
    assert leading_equipment(typed) == meant


def test_the_vehicles_figures_stand_in_the_guidebooks_export(data):
    path = data / "profiles/emission_factors/emep_eea_tier1_tier2_2020.csv.gz"
    export = pd.read_csv(path).query("NFR.str.startswith('1.A.3.b')")
    export["Value"] = pd.to_numeric(export["Value"])
    ours = published().query("origin.str.startswith('emep_vehicles') and process != 'wear'")
    ours = ours[ours["pollutant"] != "SO2"]
    names = {"NOX": "NOx", "VOC": "NMVOC", "PM10": "PM2.5", "PM25": "PM2.5"}
    theirs = set(zip(export["Pollutant"].replace("TSP", "PM2.5"), export["Value"], strict=True))
    assert len(ours) > 800
    assert (
        set(zip(ours["pollutant"].replace(names), map(float, ours["factor"]), strict=True))
        <= theirs
    )
    grams = ours["parameters"].str.extract(r"fuel_g_km = ([\d.]+)")[0].astype(float)
    assert {("Fuel consumption", value) for value in grams} <= theirs
    # The export gives fuel both in grams and in megajoules, and so its heating value.
    use = export[export["Table"].str.match("Table_3-27")]
    use = use.pivot_table("Value", ["Table", "Fuel"], "Pollutant")
    heat = (1000 * use["Energy Consumption"] / use["Fuel consumption"]).groupby("Fuel").median()
    fuels = shipped.read(shipped.PROFILES / "mobile/typical_fuels.csv", "heating_value_mj_kg")
    assert fuels["heating_value_mj_kg"].tolist() == approx(
        heat[["Petrol", "Diesel", "LPG", "CNG"]].tolist(), rel=0.003
    )
