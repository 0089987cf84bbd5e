"""SEDEMA's area sources: the library and its formulas against the worked cases."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import EXAMPLE, activity_settings, case, estimated, faults, found, totals

import gridder
from gridder.estimate import formulas

NAMES = {"NOx": "NOX", "TOC": "TOG"}
HOMES, LEAKS, UNBURNED = (
    "Combustión habitacional",
    "Fugas en instalaciones de gas LP",
    "HCNQ en la combustión de gas LP",
)
# The memo's rows for the whole area differ by 1 from the sum of its entities, in 36,216 t of wood.
PRINTED = 5e-5


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("natural-gas-residential", f"category == '{HOMES}' and fuel == 'natural_gas'"),
        (
            "natural-gas-industrial",
            "category == 'Combustión industria no regulada' and fuel == 'natural_gas'",
        ),
        ("lpg-commercial", "category == 'Combustión comercial-institucional' and fuel == 'lpg'"),
        ("firewood", "fuel == 'wood'"),
        ("locomotives", "category.str.startswith('Locomotoras')"),
        ("dry-cleaning-naphtha", "category == 'Lavado en seco'"),
        ("consumer-products", "source.str.endswith('table 22')"),
        ("graphic-arts", "category == 'Artes gráficas'"),
        ("auto-refinishing", "category == 'Repintado automotriz'"),
        ("aircraft-refuelling", "category == 'Carga de combustibles en aeronaves'"),
        ("lpg-storage-distribution", "category == 'Distribución y almacenamiento de gas LP'"),
        ("lpg-leaks-residential", f"category == '{LEAKS}' and activity_unit == 'viviendas'"),
        ("lpg-unburned-residential", f"category == '{UNBURNED}' and activity_unit == 'equipos'"),
        ("air-conditioning", "pollutant == 'HCFC22'"),
        ("composting", "category == 'Tratamiento biólogico de residuos'"),
        ("open-waste-burning", "category == 'Quema a cielo abierto'"),
        ("wastewater-organics", "item == 'Volumen'"),
        ("vehicle-fires", "item == 'Vehículos'"),
        ("charbroiling", "category == 'Asados al carbón'"),
        ("crop-burning", "category == 'Quemas agrícolas'"),
        ("farm-machinery", "category == 'Maquinaria agrícola'"),
        ("construction-machinery", "category == 'Maquinaria de construcción'"),
        ("feedlots", "category == 'Corrales de engorda'"),
        ("livestock-ammonia", "category == 'Emisiones ganaderas de amoniaco'"),
        ("enteric-fermentation", "category == 'Fermentación entérica'"),
    ],
)
def test_the_demo_gives_the_memos_totals(worked, demo, name, query):
    result = totals(demo.inventory.query(query))
    expected = {
        NAMES.get(key, key): t for key, t in worked[f"total-{name}"][1].items() if "_" not in key
    }
    assert expected
    assert {key: result[key] for key in expected} == approx(expected, rel=PRINTED)


def test_the_demo_gives_the_memos_totals_by_part(worked, demo):
    rows = demo.inventory

    def by(column, category, pollutant):
        own = rows[(rows["category"] == category) & (rows["pollutant"] == pollutant)]
        return own.groupby(column, sort=False)["tonnes"].sum()

    stages = by("process", "Distribución de gasolinas", "TOG").sort_index()
    assert [*stages, stages.sum()] == approx(
        list(worked["total-gasoline-distribution"][1].values()), rel=1e-5
    )
    assert sorted(by("row", "Aplicación de asfalto", "TOG")) == approx(
        sorted(worked["total-asphalt"][1].values()), rel=1e-5
    )
    assert sorted(by("item", "Emisiones domésticas", "NH3")) == approx(
        sorted(worked["total-domestic-ammonia"][1].values()), rel=1e-5
    )
    # The memo takes a pound for 0.45 kg.
    assert by("item", "Construcción", "PM10").sum() * 0.45 / 0.45359237 == approx(
        worked["total-demolition"][1]["PM10"], rel=1e-5
    )
    # The case uses the printed factors, of three figures.
    assert by("reported_region", "Vialidades pavimentadas", "PM10")["edomex"] == approx(
        worked["total-paved-roads-edomex"][1]["PM10"], rel=1e-3
    )


def test_the_demo_is_a_whole_inventory_that_passes_its_fuel_check(demo):
    rows = demo.inventory
    assert rows.loc[rows["method"] == "factor", "category"].nunique() >= 45
    traffic = rows[(rows["activity_unit"] == "millones km") & (rows["inventory"] == "onroad")]
    distance = traffic.drop_duplicates(["file", "row", "part"]).groupby("file")["activity"].sum()
    tables = [pd.read_csv(EXAMPLE / f"traffic{name}.csv") for name in ("", "_without_entity")]
    driven = [table.groupby(["mix", "category"])["amount"].sum() for table in tables]
    assert [km.sum() for km in driven] == approx([42026.74 + 53606.45 + 435.81, 10362.15], abs=0.2)
    assert distance.tolist() == approx([km.sum() for km in driven])
    assert demo.tables["fuel_sales"]["agrees"].tolist() == [True]
    assert found(demo, "fuel-sales")["severity"].tolist() == ["note"]


def per_unit(rows, unit, pollutant):
    """The factor that each row comes to, as tonnes for one ``unit``."""
    result = estimated([row | {"amount": 1, "unit": unit} for row in rows])
    return result.loc[result["pollutant"] == pollutant, "tonnes"].to_numpy()


def test_paved_roads(worked):
    roads = []
    for name in ("edomex", "tizayuca", "cdmx", "cdmx-n120"):
        given, expected = worked[f"paved-factors-{name}"]
        for key, kg_km in expected.items():
            size, traffic, season = key.split("_")
            at = ["cold", "rainy", "dry"].index(season)
            row = {"category": "Vialidades pavimentadas", "weight_t": given["W"]}
            row["item"] = "Tránsito intenso" if traffic == "heavy" else "Tránsito escaso"
            row |= {"wet_days": given["P"][at], "season_days": given["N"][at]}
            if season == "rainy" or name == "edomex":
                roads.append((size.upper(), row, kg_km))
    for size in {size for size, _, _ in roads}:
        rows, kg_km = zip(*(road[1:] for road in roads if road[0] == size), strict=True)
        assert 1000 * per_unit(rows, "km", size) == approx(kg_km, rel=1e-5)


def test_unpaved_roads(worked):
    given, expected = worked["unpaved-factors-tizayuca"]
    fixed = {
        "category": "Vialidades sin pavimentar",
        "silt_pct": given["s"],
        "speed_kmh": given["v"],
    }
    rows = [
        fixed | {"moisture_pct": m, "wet_days": p, "season_days": n}
        for m, p, n in zip(given["M"], given["p"], given["N"], strict=True)
    ]
    found = [*per_unit(rows, "million km", "PM10"), *per_unit(rows, "million km", "PM25")]
    assert found == approx(list(expected.values()), rel=1e-5)


def test_loading_losses_and_refuelling(worked):
    for name in ("avgas", "jet"):
        given, expected = worked[f"{name}-loading-factor"]
        row = {
            "category": "Carga de combustibles en aeronaves",
            "item": "Fórmula",
            "vapour_psia": given["P"],
            "vapour_g_mol": given["M"],
            "liquid_k": given["T"] / 1.8,
        }
        assert per_unit([row], "1000 gal", "TOG") / 0.45359237e-3 == approx(
            expected["lb_per_1000gal"], rel=1e-5
        )
    station = {
        "category": "Distribución de gasolinas",
        "item": "Fórmula",
        "vapour_psia": 4,
        "vapour_g_mol": 66,
        "liquid_k": 290,
        "tank_excess_f": -2,
        "dispensed_f": 65,
        "rvp_psi": 8,
        "recovery_pct": 60,
    }
    stages = estimated(station | {"amount": 1, "unit": "m3"}).set_index("process")["tonnes"]
    assert stages["Etapa 2"] == approx(12.46 * 4 * 66 / 522 * 0.119826427e-3 * 0.4)
    assert stages["Etapa 4"] == approx(264.2 * (-5.909 + 0.1898 + 5.746 + 3.88) * 1e-6 * 0.4)


@pytest.mark.parametrize(
    ("row", "unit", "pollutant", "tonnes"),
    [
        (
            {
                "category": "Aplicación de fertilizantes",
                "item": "Urea",
                "volatilised_pct": 15,
                "n2o_n_pct": 1,
            },
            "t",
            "NH3",
            0.46 * 0.15 * 17 / 14,
        ),
        (
            {
                "category": "Aplicación de fertilizantes",
                "item": "Urea",
                "volatilised_pct": 15,
                "n2o_n_pct": 1,
            },
            "t",
            "N2O",
            0.46 * 0.01 * 44 / 28,
        ),
        (
            {
                "category": "Aplicación de plaguicidas",
                "item": "Superficie, más de 1e-4 mmHg",
                "active_pct": 48,
                "inert_voc_pct": 56,
            },
            "t",
            "VOC",
            0.48 * 0.58 + 0.52 * 0.56,
        ),
        (
            {
                "category": "Aguas residuales no tratadas",
                "item": "DBO",
                "max_yield_kg_kg": 0.6,
                "mcf": 0.1,
            },
            "t",
            "CH4",
            0.06,
        ),
        ({"category": "Incendios forestales", "item": "Pino"}, "ha", "CO", 95.1 * 5772e-6),
        (
            {"category": "Incendios forestales", "item": "Pino", "load_kg_ha": 1000},
            "ha",
            "CO",
            0.0951,
        ),
        (
            {"category": "Incendios en estructuras", "item": "Hoteles"},
            "incendios",
            "CO",
            0.0762 * 24.37 * 0.073,
        ),
        ({"category": "Construcción", "item": "Sitio B", "meses": 3}, "ha", "PM10", 2.16),
        (
            {
                "category": "Construcción",
                "item": "Carga y descarga",
                "wind_m_s": 4.4,
                "moisture_pct": 4,
            },
            "t",
            "PM10",
            0.35 * 0.0016e-3 * 2**-0.1,
        ),
        (
            {"category": "Labranza y cosecha", "item": "Arroz", "mode": "cosecha"},
            "ha",
            "BC",
            0.011 * 0.2222 * 0.0077,
        ),
    ],
)
def test_formulas_by_hand(row, unit, pollutant, tonnes):
    assert per_unit([row], unit, pollutant) == approx(tonnes)


def test_a_landfill_gives_all_its_methane_in_the_end():
    rows = [
        {
            "category": "Rellenos sanitarios",
            "methane_m3_t": 100,
            "decay_per_year": 0.05,
            "age_years": age + 0.5,
        }
        for age in range(400)
    ]
    yearly = per_unit(rows, "t", "CH4")
    assert yearly.sum() == approx(100 * 0.667e-3, rel=2e-4)
    assert yearly[14] / yearly[0] == approx(np.exp(-0.7))
    assert "needs decay_per_year" in faults(
        activity_settings({"category": "Rellenos sanitarios", "amount": 1, "unit": "t"})
    )


def test_sulfur_factors_and_greenhouse_gases_by_energy(worked):
    blend = [
        {
            "category": "x",
            "pollutant": "SO2",
            "process": gas,
            "factor": k * 0.12,
            "unit": "kg/m3",
            "formula": f"{gas}_pct * grains",
        }
        for gas, k in (("propane", 0.010), ("butane", 0.09))
    ]
    row = {
        "category": "x",
        "amount": 1,
        "unit": "m3",
        "propane_pct": 58,
        "butane_pct": 12,
        "grains": 0.3186,
    }
    assert totals(estimated(row, blend))["SO2"] == approx(worked["lpg-so2-factor"][1], rel=1e-5)
    diesel = {"category": "Balance de azufre", "density_kg_m3": 837.9, "sulfur_pct": 0.035}
    assert per_unit([diesel], "m3", "SO2") == approx(worked["locomotive-so2-factor"][1])
    trains = totals(
        estimated(
            {
                "category": "Locomotoras (foráneas/patío)",
                "amount": 767,
                "unit": "TJ",
                "heating_value_mj_m3": 38116,
            }
        )
    )
    expected = worked["total-locomotives-ghg"][1]
    assert {gas: trains[gas] for gas in expected} == approx(expected, rel=1e-5)


def test_the_lpg_balance(worked):
    given, expected = worked["lpg-residential-balance"]
    items = [
        "Tanque portátil",
        "Tanque Estacionario",
        "Estufas-portátil",
        "Estufas-estacionario",
        "Estufas-pilotos",
        "Calentadores-portátil",
        "Calentadores-estacionarios",
        "Calentadores-pilotos",
    ]
    homes = given["CDMX"]
    losses = [
        {"category": LEAKS, "item": item, "amount": n, "unit": "viviendas"}
        for item, n in zip(items, homes, strict=True)
    ]
    losses += [
        {"category": UNBURNED, "item": item, "amount": homes[n] + homes[n + 1], "unit": "equipos"}
        for item, n in (("Estufas", 2), ("Calentadores", 5))
    ]
    burned = [
        {
            "category": HOMES,
            "item": "Estufas",
            "amount": given["avail"][0],
            "unit": "m3",
            "density_kg_m3": 503,
        }
    ]
    first, second = (
        pd.DataFrame(rows).assign(region="01001", fuel="GLP") for rows in (losses, burned)
    )
    settings = case(
        {"name": "losses", "activity": first},
        {"name": "homes", "activity": second, "less_losses": "losses"},
    )
    rows = gridder.process(settings).inventory.query("inventory == 'homes'")
    assert rows["activity"].iloc[0] == approx(expected["CDMX"], rel=1e-6)


def test_wind_erosion(worked):
    for region in "123":
        given, expected = worked[f"mx-wind-climate-factor-region-{region}"]
        weather = (
            given["wind_mph"] * 0.44704,
            given["precip_mm_each_month"],
            given["temperature_c_each_month"],
        )
        assert formulas.climate_factor(*weather) == approx(expected["C"])
    for name, item in (("cropland-bare", "Agrícola"), ("other-vegetated", "Otros")):
        given, expected = worked[f"mx-wind-erosion-region-2-{name}"]
        row = {
            "category": "Erosión eólica del suelo",
            "amount": 1000,
            "unit": "ha",
            "vegetation": given["V"],
        }
        result = totals(
            estimated(row | {"item": f"{item}, con factor climático", "climate": given["C"]})
        )
        # pint's acre is the US survey's, 4 parts in a million larger.
        assert [result["TSP"], result["PM10"], result["PM25"], 1000 * result["PB"]] == approx(
            list(expected.values())[1:], rel=5e-6
        )
        local = {
            "item": item,
            "wind_m_s": 4.24 * 0.44704,
            "monthly_rain_mm": 68.82,
            "mean_temperature_c": 16.73,
            "days_per_year": 73,
        }
        assert totals(estimated(row | local))["TSP"] == approx(result["TSP"] * 1.0230994 / 5)


GAS = {"category": "misc", "fuel": "Gas natural"}
ONE_KG = pd.DataFrame([{"category": "misc", "pollutant": "CO", "factor": 1, "unit": "kg/m3"}])


def net_of(points, area, **sections):
    def table(row):
        return {"activity": pd.DataFrame([{"region": "01001"} | row]), "factors": ONE_KG}

    entries = {"name": "p", **table(points)}, {"name": "a", "net_of": "p", **table(area)}
    emissions = gridder.process(case(*entries, **sections))
    return emissions, emissions.inventory.query("inventory == 'a'")["tonnes"].sum()


def test_a_rate_is_subtracted_and_checked_for_its_own_hours():
    plant = GAS | {"amount": 100, "unit": "m3/h", "hours_per_year": 2000}
    sales = [{"fuel": "Gas natural", "amount": 200_000, "unit": "m3", "inventory": "p"}]
    emissions, left = net_of(plant, GAS | {"amount": 1000, "unit": "miles de m3"}, fuel_sales=sales)
    assert (left, emissions.tables["fuel_sales"]["ratio"].item()) == approx((800, 1))


def test_volume_is_subtracted_from_energy():
    area = GAS | {"amount": 40_000, "unit": "GJ", "heating_value_mj_m3": 40}
    assert net_of(GAS | {"amount": 250_000, "unit": "m3"}, area)[1] == approx(750)


def test_a_plant_that_tells_no_fuel_is_not_subtracted_in_silence():
    amount = {"amount": 1000, "unit": "m3"}
    emissions, left = net_of({"category": "misc"} | amount, GAS | amount)
    assert (left, found(emissions, "not-subtracted")["severity"].tolist()) == (1, ["warning"])
