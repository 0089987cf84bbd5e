"""The worked cases of the point-source guides and theses, through the product."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import (
    activity_settings,
    as_read,
    command,
    estimated,
    found,
    in_one_register,
    plant_case,
    totals,
)

import gridder
from gridder.estimate.plants import flue_gas
from gridder.estimate.plants.scoring import uncertainty_band
from gridder.estimate.plants.year import hours_a_year
from gridder.quantities import units

NAMES = {
    "NOx": "NOX",
    "TOC": "TOG",
    "NMTOC": "VOC",
    "Pb": "PB",
    "CO2e": "CO2E",
    "SOx": "SO2",
    "HC": "TOG",
}
STACK = [{"stack": "S", "height_m": 20, "diameter_m": 1}]
SMALL, LARGE = {"capacity_mw": 10}, {"capacity_mw": 100, "burner": "normal"}


def equipment(hours, **more):
    return [{"equipment": "E", "stack": "S", "hours": hours} | more]


def with_runs(hours, tests, **stack):
    """The tables of a plant with these runs at its one stack."""
    rows = [{"stack": "S", "run": str(n)} | row for n, row in enumerate(tests)]
    return {"stacks": [STACK[0] | stack], "equipment": equipment(hours), "tests": rows}


def own_factors(values, unit, category="x"):
    return [
        {"category": category, "pollutant": name, "factor": value, "unit": unit}
        for name, value in values.items()
    ]


OILS = {"no6": "CBP", "no5": "CBL", "no4": "GO", "diesel": "DI"}
BOILERS = {
    **{f"large-{name}": LARGE | {"fuel": fuel} for name, fuel in OILS.items()},
    **{f"small-{name}": SMALL | {"fuel": fuel} for name, fuel in OILS.items()},
    "large-natural-gas": LARGE | {"fuel": "GN"},
    "small-natural-gas": SMALL | {"fuel": "GN"},
    "small-natural-gas-unrounded": SMALL | {"fuel": "GN"},
    "small-lpg-butane": SMALL | {"fuel": "butano"},
    "small-lpg-propane": SMALL | {"fuel": "propano"},
}


@pytest.fixture(scope="module")
def boilers(worked):
    """The thesis's boilers by its printed factors, and by the library's. Each is a category."""
    plain, described, printed = [], [], []
    for name, boiler in BOILERS.items():
        given = worked[f"boiler-{name}"][0]
        is_gas = "fuel_million_m3" in given
        amount = given.get("fuel_m3") or given.get("liquid_fuel_m3") or given["fuel_million_m3"]
        row = {"category": name, "amount": amount, "unit": "million m3" if is_gas else "m3"}
        sulfur = {
            "sulfur_pct": given.get("sulphur_wt_pct"),
            "sulfur_gr_100ft3": given.get("sulphur_grains_per_100ft3"),
        }
        factors = given["EF_kg_per_million_m3" if is_gas else "EF_kg_per_m3"]
        plain.append(row)
        described.append(row | boiler | sulfur | {"equipment": "boiler"})
        printed += own_factors(factors, f"kg/{row['unit']}", name)
    return estimated(plain, printed), estimated(described)


@pytest.mark.parametrize("name", BOILERS)
def test_the_itesm_boilers(worked, boilers, name):
    given, expected = worked[f"boiler-{name}"]
    theirs, ours = (totals(rows[rows["category"] == name]) for rows in boilers)
    assert sorted(theirs.values()) == approx(sorted(expected.values()), rel=1e-6)
    # The library has the same factors, but the thesis converts those in pounds with 0.12.
    if name == "large-no6":
        expected = expected | {"PM10": worked["boiler-large-no6-pm10-intercept"][1]["PM10"]}
    for pollutant, tonnes in expected.items():
        exact = 0.119826427 / 0.12 if "no6" in name and pollutant in ("SO2", "CO", "NOx") else 1
        if not ("fuel_million_m3" in given and pollutant == "NMTOC"):
            assert ours[NAMES.get(pollutant, pollutant)] == approx(tonnes * exact, rel=1e-6)


def test_the_guides_boiler_by_ap42_and_by_the_thesis(worked):
    given, expected = worked["ef-boiler-fuel-oil"]
    row = {
        "category": given["scc"],
        "amount": given["fuel_m3_per_yr"],
        "unit": "m3",
        "sulfur_pct": 3,
    }
    result = totals(estimated(row))
    assert 1000 * result["SO2"] == approx(expected["exact_units_so2_kg_per_yr"])
    assert 1000 * result["NOX"] == approx(expected["exact_units_nox_kg_per_yr"])
    assert units.convert(1.0, "lb/1000 gal", "kg/m3") == approx(
        worked["ap42-unit-conversion"][1]["exact_conversion"], rel=1e-5
    )
    wall, tangential = (
        totals(estimated(row | {"category": scc}, prefer="unam"))
        for scc in ("10100401", "10100404")
    )
    expected = worked["thesis-factors-on-guide-boiler"][1]
    assert [wall["SO2"], wall["NOX"], tangential["NOX"], wall["TSP"]] == approx(
        list(expected.values())[:4]
    )
    assert 100 * (1 - tangential["NOX"] / wall["NOX"]) == approx(
        worked["thesis-nox-burner-difference"][1]["reduction_pct"], rel=1e-5
    )
    small = totals(estimated(row | {"amount": 100, "sulfur_pct": 4}))
    assert small["TOG"] == approx(worked["screen-calculated-emissions"][1]["HC"])


def test_factors_on_other_bases(worked):
    given, expected = worked["thesis-agency-factors"]
    row = {
        "category": "x",
        "amount": 1000,
        "unit": "m3",
        "density_kg_m3": 985.2,
        "heating_value_mj_kg": 43.35,
    }
    for agency, unit in (("ipcc", "g/GJ"), ("naei", "kg/t")):
        factors = given[f"{agency}_{unit.replace('/', '_per_')}"]
        result = estimated(row, own_factors(factors, unit))["tonnes"]
        assert result.tolist() == approx(list(expected[agency].values()), rel=1e-5)
    row = {"category": "x", "amount": 273465, "unit": "t/mes", "density_kg_m3": 837.9}
    assert totals(estimated(row, own_factors({"CO": 0.6}, "kg/m3"))) == approx(
        worked["report-co-row"][1]
    )
    row = {"category": "x", "amount": 1000, "unit": "t", "heating_value_mj_kg": 26.521}
    for name in ("coal-ghg-industrial", "coal-ghg-commercial"):
        given, expected = worked[name]
        assert totals(estimated(row, own_factors(given["IPCC_kg_per_TJ"], "kg/TJ"))) == approx(
            expected
        )


@pytest.mark.parametrize(
    ("name", "key", "row", "pollutant", "scale"),
    [
        (
            "ef-with-control",
            "emitted",
            {"category": "CBP-Industrial", "amount": 1000, "unit": "m3", "control_pct": 90},
            "PM10",
            1,
        ),
        (
            "solvent-paint-metric",
            "unit_corrected",
            {"category": "40200101", "amount": 10, "unit": "t"},
            "VOC",
            1,
        ),
        (
            "solvent-paint-metric",
            "as_published",
            {"category": "40200101", "amount": 10, "unit": "short ton"},
            "VOC",
            1,
        ),
        (
            "lubricant-co2",
            "oil",
            {"category": "Uso de lubricantes", "item": "Aceite", "amount": 1, "unit": "TJ"},
            "CO2",
            1,
        ),
        (
            "lubricant-co2",
            "grease",
            {"category": "Uso de lubricantes", "item": "Grasa", "amount": 1, "unit": "TJ"},
            "CO2",
            1,
        ),
        (
            "hfc-charging",
            "vehicle_ac",
            {
                "category": "Carga de refrigerantes",
                "item": "Aire acondicionado automotriz",
                "amount": 1000,
                "unit": "kg",
            },
            "HFC",
            1000,
        ),
        (
            "ammonia-co2",
            "EF",
            {"category": "Producción de amoniaco", "amount": 1, "unit": "t"},
            "CO2",
            1,
        ),
        (
            "co-boiler-nox",
            "nox_kg_per_year",
            {"category": "10100601", "nox_control": "pre_nsps", "amount": 4e7, "unit": "m3"},
            "NOX",
            1000,
        ),
        (
            "co-coating-mass-balance",
            "emitted_kg_per_year",
            {
                "category": "Balance de recubrimientos",
                "amount": 1800,
                "unit": "L",
                "density_kg_m3": 1200,
                "solids_pct": 35,
                "transfer_pct": 40,
                "control_pct": 95,
            },
            "TSP",
            1000,
        ),
        (
            "mass-balance-diesel-so2",
            "so2_kg_per_h",
            {
                "category": "Balance de azufre",
                "amount": 150,
                "unit": "L/h",
                "hours_per_year": 1,
                "density_kg_m3": 850,
                "sulfur_pct": 0.05,
            },
            "SO2",
            1000,
        ),
    ],
)
def test_single_results(worked, name, key, row, pollutant, scale):
    assert scale * totals(estimated(row))[pollutant] == approx(worked[name][1][key])


def test_sulfur_balances(worked):
    row = {
        "category": "Balance de azufre",
        "amount": 1000,
        "unit": "m3",
        "density_kg_m3": 985.2,
        "sulfur_pct": 1,
    }
    result = estimated([row | {"converted_pct": share} for share in (98, 100, 94)])["tonnes"]
    assert result.tolist() == approx(
        worked["thesis-so2-ef-stoichiometric"][1]["ef_kg_per_m3_per_pctS"], rel=1e-5
    )
    given, expected = worked["thesis-fuel-so2-factors"]
    rows = [row | {"unit": "t", "sulfur_pct": sulfur} for sulfur in given["sulfur_pct"]]
    assert estimated(rows)["tonnes"].tolist() == approx(expected["so2_g_per_kg"])
    by_energy = row | {"unit": "Gcal", "sulfur_pct": 2, "heating_value_mj_kg": 42}
    # The case takes the international calorie, and pint the thermochemical one.
    assert totals(estimated(by_energy))["SO2"] * 4.1868 / 4.184 == approx(
        worked["nom085-so2-per-energy"][1]["with_42_MJ_per_kg_so2_kg_per_Gcal"], rel=1e-5
    )


def test_control_with_capture(worked):
    row = {"category": "x", "amount": 1, "unit": "t", "control_pct": 99, "capture_pct": 80}
    reduction = estimated(row, own_factors({"VOC": 1}, "t/t"))["reduction"]
    assert 100 * reduction.iloc[0] == approx(worked["control-with-capture"][1]["overall_pct"])


def test_greenhouse_gases_and_black_carbon(worked):
    settings = activity_settings({"category": "GN-Industrial", "amount": 1e6, "unit": "m3"})
    result = totals(gridder.process(settings | {"derive": {"pollutants": "CO2e"}}).inventory)
    for name, tonnes in worked["natural-gas-boiler-co2e"][1].items():
        assert result[NAMES.get(name, name)] == approx(tonnes)
    assert result["BC"] / result["PM25"] == approx(
        worked["black-carbon-fractions"][1]["natural_gas"], rel=1e-4
    )


def test_the_arithmetic_of_flue_gas(worked):
    assert 300 * flue_gas.reference_per_actual(80.0, 760.0, 20.0) == approx(
        worked["flow-temperature"][1]["flow_m3_per_min"], rel=1e-5
    )
    for name, key in (("pm", "pm_mg_per_dscm"), ("nox", "nox_ppmvd")):
        given, expected = worked[f"o2-correction-{name}"]
        assert flue_gas.at_oxygen(given[key], 4.0, 7.0) == approx(expected[key], rel=1e-5)
    litres = flue_gas.molar_volume(25.0)
    given, expected = worked["ppmv-to-mg-m3"]
    assert [flue_gas.mg_per_m3(1, m, litres) for m in given["MW_g_per_mol"].values()] == approx(
        list(expected.values())
    )
    given, expected = worked["thesis-ambient-ppm-to-mass"]
    masses = flue_gas.mg_per_m3(pd.Series(given["ppm"]), pd.Series(given["mw_g_per_mol"]), litres)
    assert (1000 * masses).tolist() == approx(expected["ug_per_m3"], rel=1e-5)
    given, expected = worked["thesis-so2-limit-from-fd"]
    mg_per_gj = 2e4 * pd.Series(given["sulfur_pct"]) / 42e-3
    ppm = mg_per_gj / flue_gas.dry_flow_from_fuel(251, 1, 5) / flue_gas.mg_per_m3(1, 64, litres)
    assert ppm.tolist() == approx(expected["so2_ppmvd"], rel=1e-5)
    assert flue_gas.mg_per_m3(24.5, 28, 24) * 34.17 / 1e6 == approx(
        worked["co-cems-co-rate"][1]["rate_kg_per_h"]
    )
    moles, expected = flue_gas.combustion_products(18 / 8, 2.0), worked["co-octane-flue-gas"][1]
    assert 8 * sum(moles.values()) == approx(expected["total_mol"])
    assert [100 * moles[gas] / sum(moles.values()) for gas in moles] == approx(
        [expected[f"{gas.lower()}_percent"] for gas in moles]
    )
    assert units.convert(3000.0, "cc", "MMBtu/h") == approx(
        worked["boiler-size-threshold"][1]["MMBtu_per_h"]
    )


def test_continuous_monitoring_is_summed_by_interval(worked, tmp_path):
    given = worked["cems-averages"][0]
    fixed = {
        "pollutant": "SO2",
        "unit": "ppm",
        "flow_unit": "ft3/min",
        "reference_c": 20,
        "hours": 0.25,
        "sampling": "CEMS",
    }
    tests = [
        fixed | {"concentration": c, "flow": q}
        for c, q in zip(given["so2_ppmvd"], given["flow_dscfm"], strict=True)
    ]
    tonnes = totals(as_read(plant_case(tmp_path, **with_runs(5400, tests))).inventory)["SO2"]
    # The guide's molar volume is 385.5 ft3, and that of an ideal gas 385.326.
    pounds_an_hour = worked["cems-so2-hourly"][1]["mean_of_readings_lb_per_h"] * 385.5 / 385.326
    assert tonnes == approx(pounds_an_hour * 5400 * 0.45359237e-3, rel=1e-5)
    assert tonnes * 385.326 / 385.5 == approx(
        worked["cems-so2-annual"][1]["so2_Mg_per_yr"], rel=1e-4
    )


def test_stack_tests(worked, tmp_path):
    def run(stack=None, **keys):
        return with_runs(1000, [{"flow_unit": "m3/min"} | keys], **stack or {})

    nox = {"pollutant": "NOx", "concentration": 100, "unit": "ppm"}
    dust = {"pollutant": "TSP", "concentration": 1e6 / 60, "unit": "mg/m3", "reference_c": 20}
    hot = {"temperature_c": 80, "pressure_mmhg": 380, "dry_pct": 100}
    at_7 = nox | {"concentration": worked["o2-correction-nox"][1]["nox_ppmvd"]}
    plants = {
        "ppm": run(**nox, flow=500, reference_c=20),
        "SEDEMA": run(**nox, flow=5000 / 60),
        "sample": run(pollutant="PST", catch_mg=13.4, sample_m3=0.57, flow=26.27, flow_unit="m3/h"),
        "wet": run({"dry_pct": 97.9}, **dust, flow=250, flow_basis="wet"),
        "hot": run(hot, **dust, flow=300, flow_basis="actual"),
        "corrected": run(**at_7, flow=500, o2_pct=4, corrected_o2_pct=7),
        "as measured": run(**nox | {"concentration": 48}, flow=500),
    }
    rows = as_read(plant_case(tmp_path, **in_one_register(plants))).inventory
    kg_h = rows.groupby("facility")["tonnes"].sum()  # over 1,000 hours
    assert kg_h["ppm"] == approx(worked["ppm-to-kg-per-h"][1]["nox_kg_per_h"], rel=1e-5)
    # SEDEMA rounds 1.8802 mg/m3 to 1.88.
    assert 6 * kg_h["SEDEMA"] * 1.88 / 1.880206 == approx(worked["stack-test-nox"][1]["emitted"])
    assert kg_h["sample"] == approx(worked["co-stack-sample-pm"][1]["rate_kg_per_h"])
    assert kg_h["wet"] == approx(worked["flow-moisture"][1]["dry_flow_m3_per_min"])
    assert 2 * kg_h["hot"] == approx(worked["flow-temperature"][1]["flow_m3_per_min"], rel=1e-5)
    assert kg_h["corrected"] == approx(kg_h["as measured"], rel=1e-5)


def test_a_registers_derived_values(worked, tmp_path):
    site = {"latitude": "18°06'03\" N", "longitude": "94°33'07\" O", "region": None}
    given, expected = worked["screen-reported-emissions"]
    reported = [
        {
            "stack": "S",
            "pollutant": key.split("_")[0],
            "amount": n,
            "unit": f"{key.split('_')[1]}/mes",
        }
        for key, n in given.items()
    ]
    stacks = [{"stack": "S", "clinometer_pct": 48, "distance_m": 25, "eye_m": 1.7}]
    control = {
        "equipment": "E",
        "control": "C",
        "pollutant": "PM",
        "inlet_kg_h": 5,
        "outlet_kg_h": 0.275,
    }
    products = [
        {"equipment": "E", "product": "jabón", "amount": 1, "unit": "t", "code": "30101402"}
    ]
    settings = plant_case(
        tmp_path,
        facilities=[site],
        stacks=stacks,
        reported=reported,
        equipment=equipment(1),
        controls=[control],
        products=products,
    )
    rows = as_read(settings).inventory.set_index("pollutant")
    assert rows.loc[["NOX", "HC", "CO", "SO2", "PM10"], "tonnes"].tolist() == approx(
        list(expected.values())
    )
    assert rows.loc["CO", ["latitude", "longitude"]].tolist() == approx(
        list(worked["dms-to-decimal"][1].values())
    )
    assert rows.at["CO", "height_m"] == approx(worked["stack-height-clinometer"][1]["height_m"])
    assert rows.at["TSP", "reduction"] == approx(worked["control-efficiency-from-tests"][1]["EC"])
    week = pd.DataFrame([{"weekday_h": 8, "saturday_h": 3, "sunday_h": 3, "weeks": 34}])
    assert hours_a_year(week)[0] == worked["weekly-hours"][1]["per_year"]


def test_the_score_of_four_cement_plants(worked, tmp_path):
    origins, methods = ["inspection", "COA", "survey", "other"], ["BM", "BM", "FE", "BM"]
    sites = [
        {"facility": str(n), "activity_code": "327310", "information": how}
        for n, how in enumerate(origins)
    ]
    reported = [
        {"facility": str(n), "pollutant": "SO2", "amount": 5, "unit": "t", "method": how}
        for n, how in enumerate(methods)
    ]
    score = (
        as_read(plant_case(tmp_path, facilities=sites, reported=reported)).tables["scores"].iloc[0]
    )
    assert score[["information", "technique", "score", "uncertainty"]].tolist() == list(
        worked["uncertainty-score"][1].values()
    )
    assert uncertainty_band(pd.Series([2.54, 2.55, 4.55])).tolist() == ["high", "medium", "low"]


def test_capacity_factors_and_emissions_per_mwh(worked, tmp_path):
    def indices(year, rows, **more):
        sites = [
            {"facility": f"{n:02d}", "year": year, "electric_mw": row[0]}
            for n, row in enumerate(rows)
        ]
        made = [
            {
                "facility": f"{n:02d}",
                "year": year,
                "product": "Electricidad",
                "amount": row[1],
                "unit": more["unit"],
            }
            for n, row in enumerate(rows)
        ]
        reported = [
            {"facility": f"{n:02d}", "year": year, "pollutant": name, "amount": tonnes, "unit": "t"}
            for n, row in enumerate(rows)
            for name, tonnes in zip(("SO2", "NOX", "CO2"), row[2:], strict=True)
        ]
        return as_read(
            plant_case(tmp_path, facilities=sites, products=made, reported=reported)
        ).tables["plants"]

    given, expected = worked["thesis-plant-factors"]
    table = indices(2008, [[*row[1:], 1, 1, 1] for row in given["rows"]], unit="GWh")
    assert table["capacity_factor_pct"].tolist() == approx(
        expected["capacity_factor_pct"], abs=0.005
    )
    given, expected = worked["thesis-emission-indices"]
    table = indices(2002, [[None, *row[1:]] for row in given["rows"]], unit="MWh")
    for name, digit in (("SO2", 5e-4), ("NOX", 5e-4), ("CO2", 0.05)):
        assert table[f"{name}_kg_mwh"].tolist() == approx(
            expected[f"{name.lower()}_kg_per_MWh"], abs=digit
        )


@pytest.fixture(scope="module")
def coa(worked, tmp_path_factory):
    """The guide's sample COA, typed into the workbook as it is printed."""
    stacks, inside = worked["coa-stack-consistency"][0], worked["coa-internal-checks"][0]
    points, ppm = stacks["points"], worked["coa-monitoring-means"][0]["nox_ppm"]
    nox = [2446, 2303, 521, 1995]

    def each(**columns):
        return pd.DataFrame(columns).to_dict("records")

    site = {
        "region": None,
        "latitude": "30 23 0",
        "longitude": "102 50 0 O",
        "UTM X": 0,
        "UTM Y": 0,
        "Zona UTM": 0,
    }
    settings = plant_case(
        tmp_path_factory.mktemp("coa"),
        facilities=[site | {"altitude_m": 1500, "electric_mw": 489, "limit_zone": "ZC"}],
        stacks=each(
            stack=points,
            height_m=25.9,
            diameter_m=5.05,
            velocity_m_s=stacks["velocity_m_per_s"],
            temperature_c=stacks["temp_C"],
            flow_m3_min=stacks["reported_flow_dry_25C_m3_per_min"],
            pressure_mmhg=0,
            dry_pct=0,
        ),
        equipment=each(
            equipment=points,
            stack=points,
            kind="Caldera",
            hours=inside["hours_per_yr"],
            capacity=inside["equipment_capacity_MJ_per_h"],
            capacity_unit="Mj/h",
        ),
        fuels=each(
            equipment=[*points, None],
            fuel="GN",
            unit="m3",
            amount=[*inside["gas_by_equipment_m3"], inside["gas_declared_total_m3"]],
        ),
        materials=each(
            equipment=points,
            material="Gas Natural",
            unit="m3",
            amount=inside["gas_in_inputs_table_m3"],
        ),
        products=each(
            product=["Energía Eléctrica"],
            capacity=489,
            amount=inside["production_MWh"],
            unit="MWhr",
        ),
        tests=each(
            stack=np.repeat(points, 4),
            pollutant="Nox",
            run=[1, 2, 3, 4] * 4,
            concentration=np.ravel(ppm),
            unit="ppm",
            permitted=375,
        ),
        reported=each(
            stack=points * 2,
            pollutant=["Óxidos de nitrógeno (NOx)"] * 4 + ["Bióxido de carbono"] * 4,
            amount=nox + inside["co2_Mg"],
            unit="ton",
        ),
    )
    return gridder.process(
        settings | {"regions": {"country": "MX"}, "grid": {"name": "MEXICO_9KM"}}
    )


def test_the_sample_coa_gives_the_recomputed_nox(worked, coa):
    rows = coa.inventory.query("pollutant == 'NOX'")
    assert set(rows["method"]) == {"measurement"}
    assert rows["tonnes"].tolist() == approx(
        worked["coa-nox-estimated-vs-reported"][1]["estimated_nox_Mg_per_yr"], rel=1e-5
    )
    position = worked["coa-coordinates"][1]
    assert rows[["latitude", "longitude"]].iloc[0].tolist() == approx(
        [position["lat_deg"], position["lon_deg"]]
    )


def test_the_sample_coa_raises_its_known_inconsistencies(coa):
    def said(code):
        return found(coa, code)["message"].tolist()

    nox = [message for message in said("plant-against-reported") if message.startswith("NOX")]
    assert [
        ("stack 1.7" in nox[0], "-31.9%" in nox[0]),
        ("stack 2.6" in nox[1], "+20.5%" in nox[1]),
    ] == [(True, True)] * 2
    assert len(nox) == 2
    assert ["stack 2.5" in message for message in said("plant-stack-flow")] == [True]
    assert ["1.346" in said("plant-fuel-total")[0], "0.9963" in said("plant-fuel-total")[1]] == [
        True,
        True,
    ]
    assert "833.5 times" in said("plant-output-capacity")[0]
    assert len(said("plant-fuel-capacity")) == len(said("plant-carbon")) == 4
    assert said("plant-over-limit") == said("plant-stack-height") == []
    assert said("point-outside-region")


def thesis_runs(worked, name):
    given, expected = worked[name]
    names = {"ef_kg_per_m3": "factor", "unit": "boiler"}
    return pd.DataFrame(given["rows"], columns=given["columns"]).rename(columns=names), expected


def test_the_thesis_so2_factor(worked):
    table, expected = thesis_runs(worked, "thesis-so2-ef-measured")
    factor = gridder.derive_factor(table, "proportional")
    assert (factor.expression, factor.rating) == ("18.43*S", "A")
    assert factor.slope == approx(expected["ef_kg_per_m3_per_pctS"], rel=1e-5)
    assert factor.slope / 19.704 == approx(
        worked["thesis-sulfur-conversion"][1]["from_hierarchical_mean"], rel=1e-5
    )
    assert factor.statistics.filter(like="interval").tolist() == approx(
        expected["pooled_ci95"], abs=5e-4
    )
    assert factor.statistics["normality p (Shapiro-Wilk)"] == approx(
        expected["shapiro_p_of_ef_per_pctS"], rel=1e-4
    )


@pytest.mark.parametrize(("layout", "printed"), [("wall", 8.37), ("tangential", 5.14)])
def test_the_thesis_nox_factors(worked, layout, printed):
    table, expected = thesis_runs(worked, f"thesis-nox-ef-{layout}")
    factor = gridder.derive_factor(table)
    assert (round(factor.constant, 2), factor.rating) == (printed, "B")
    assert factor.constant == approx(expected["ef_kg_per_m3"], rel=1e-5)
    assert factor.statistics.filter(like="interval").tolist() == approx(expected["ci95"], abs=5e-4)
    assert factor.statistics["load_pct: r (Spearman)"] == approx(
        expected["spearman_ef_vs_load"], rel=1e-5
    )


def test_the_thesis_particle_factor(worked):
    table, expected = thesis_runs(worked, "thesis-pm-ef-regression")
    factor = gridder.derive_factor(
        table, "linear", bins=worked["thesis-pm-ef-regression"][0]["bin_upper_edges_pctS"]
    )
    assert (factor.expression, factor.rating) == ("1.19*S + 0.27", "B")
    assert [factor.slope, factor.constant, factor.statistics["R2"]] == approx(
        list(expected["fit_to_unrounded_bin_means"].values()), rel=1e-5
    )
    assert factor.statistics["R2 of the runs themselves"] == approx(
        expected["fit_to_raw_runs"]["r2"], rel=1e-5
    )


def test_held_out_runs_reject_a_factor_that_is_off(worked):
    table, _ = thesis_runs(worked, "thesis-nox-ef-wall")
    other, _ = thesis_runs(worked, "thesis-nox-ef-tangential")
    mixed = gridder.derive_factor(
        pd.concat([table.assign(held_out="no"), other.assign(held_out="sí")])
    )
    assert mixed.constant == approx(8.37182, rel=1e-5)
    assert (mixed.statistics["validated"], mixed.statistics["mean bias"]) == (
        "no",
        approx(8.37182 - 5.1445, rel=1e-5),
    )
    own = gridder.derive_factor(table, hold_out=0.4)
    assert (own.statistics["validated"], own.statistics["held-out runs"], own.rating) == (
        "yes",
        9,
        "C",
    )


def test_the_derive_command_writes_a_factor_that_runs(tmp_path, capsys):
    table = pd.DataFrame(
        {"Emisión (g/s)": [100, 110, 90], "Combustible (t/h)": 36, "Densidad (t/m3)": 0.98}
    )
    table.to_csv(tmp_path / "runs.csv", index=False)
    status, printed = command(
        capsys, "factors", "derive", tmp_path / "runs.csv", "--out", tmp_path / "f"
    )
    assert (status, "9.8 kg/m3, rated D" in printed) == (0, True)
    assert (tmp_path / "f" / "factor.png").read_bytes().startswith(b"\x89PNG")
    factors = pd.read_csv(tmp_path / "f" / "factor.csv").assign(category="x", pollutant="NOX")
    assert totals(estimated({"category": "x", "amount": 1000, "unit": "m3"}, factors)) == approx(
        {"NOX": 9.8}
    )
