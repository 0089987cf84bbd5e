"""Road traffic: fleets, speed curves, links, processes, MOVES and the check against fuel sales."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import (
    activity_case,
    activity_settings,
    as_read,
    case,
    estimated,
    faults,
    field,
    found,
    layer,
    totals,
)

import gridder

DAYS = ["Lunes", "Martes", "Miércoles", "Jueves", "Viernes", "Sábado", "Domingo"]


def grams(unit="g/km", category="car", **values):
    return [
        {"category": category, "pollutant": name, "factor": value, "unit": unit}
        for name, value in values.items()
    ]


@pytest.mark.parametrize(
    ("name", "vehicles", "key", "scale"),
    [
        ("light-truck-1993", 13, "vkt_km_per_year", 1e6),
        ("motorcycles-cdmx", 280320, "vkt_million_km", 1),
        ("federal-tractors", 9337 - 92 - 161, "vkt_million_km", 1),
        ("cars-cdmx-2018-model", 141808, "vkt_million_km", 1),
    ],
)
def test_fleet_times_distance_times_days(worked, name, vehicles, key, scale):
    given, expected = worked[f"mx-vkt-{name}"]
    row = {
        "category": "car",
        "amount": vehicles,
        "unit": "vehículos",
        "km_per_day": given["km_per_day"],
        "Días": given["days_per_year"],
    }
    assert scale * totals(estimated(row, grams(CO=1)))["CO"] == approx(expected[key])


def test_gas_vehicles_and_air_conditioning(worked, demo):
    bus = {"category": "Microbuses", "fuel": "GLP", "amount": 530550000, "unit": "km"}
    buses = estimated([bus | {"Año modelo": year} for year in (1992, 1998, 1999)])
    old, last, new = (totals(rows) for _, rows in buses.groupby("row"))
    assert [old["NOX"], old["TOG"]] == approx(list(worked["mx-lpg-microbus-1992"][1].values()))
    assert (last["NOX"], new["NOX"]) == approx((old["NOX"], 530.55 * 2.6))
    cars = totals(
        estimated({"category": "Aire acondicionado vehicular", "amount": 28669, "unit": "vehicles"})
    )
    assert cars["HFC134A"] == approx(worked["mx-hfc-cars-2014"][1]["t_per_year"])
    assert totals(demo.inventory)["HFC134A"] == approx(worked["mx-hfc-zmvm"][1]["t_per_year"])


def test_the_colombian_guides_three_tiers(worked):
    trip = {"category": "car", "amount": 60, "unit": "km"}

    def in_grams(row, factors):
        return (1e6 * estimated(row, factors)["tonnes"]).tolist()

    assert in_grams(trip | {"fuel_g_km": 60}, grams("g/kg", CO=3.33, PM10=1.1)) == approx(
        list(worked["co-road-tier1"][1].values())
    )
    assert in_grams(trip, grams(CO=0.296, PM25=0.0548)) == approx(
        list(worked["co-road-tier2"][1].values())
    )
    for name in ("substituted", "stated"):
        given, expected = worked[f"co-road-tier3-as-{name}"]
        curves = [
            {"category": "car", "pollutant": p} | given[f"coefficients_{p}"] for p in ("co", "pm")
        ]
        assert in_grams(trip | {"speed_kmh": given["speed_km_per_h"]}, curves) == approx(
            [expected["co_g"], expected["pm_g"]]
        )


def test_the_emep_table_is_read_as_published(data):
    path = data / "profiles" / "emission_factors" / "emep_eea_hot_exhaust.csv.gz"
    table = (
        pd.read_csv(path, low_memory=False)
        .query("Pollutant in ('CO', 'NOx') and MinSpeed_kmh <= 15")
        .sample(300, random_state=1)
    )
    kinds = table.iloc[:, [0, 1, 2, 3, 4, 6, 7, 8]].reset_index(drop=True)
    kinds["Mode"] = kinds["Mode"].fillna("Rural")
    activity = kinds.assign(region="01001", amount=1e6, unit="km", speed_kmh=table["15"].to_numpy())
    rows = as_read(case({"name": "a", "activity": activity, "factors": path})).inventory.set_index(
        ["row", "pollutant"]
    )
    asked = list(zip(range(1, 301), table["Pollutant"].str.upper(), strict=True))
    assert rows.loc[asked, "tonnes"].tolist() == approx(table.iloc[:, -1].tolist())
    assert {"PM10", "PM25", "VOC"} <= set(rows.index.get_level_values(1))


def test_a_speed_outside_a_curve_is_held_at_its_end_and_reported():
    curve = [
        {
            "category": "car",
            "pollutant": "CO",
            "a": 10,
            "c": -0.1,
            "slowest_kmh": 10,
            "fastest_kmh": 80,
        }
    ]
    rows = [
        {"category": "car", "amount": 1e6, "unit": "km", "speed_kmh": speed}
        for speed in (5, 50, 120)
    ]
    emissions = activity_case(rows, curve)
    assert emissions.inventory["tonnes"].tolist() == approx([9, 5, 2])
    assert found(emissions, "factor-out-of-range")[["row", "more_rows"]].values.tolist() == [
        [1, "3"]
    ]
    assert "must be above zero" in faults(activity_settings(rows[0] | {"speed_kmh": 0}, curve))


def test_factors_listed_by_speed_are_joined_by_lines():
    factors = [
        {"category": "car", "Velocidad media": speed, "CO (g/km)": co}
        for speed, co in ((60, 4), (20, 12), (40, 6))
    ]
    speeds = [5, 20, 30, 40, 55, 90]
    rows = [
        {"category": "car", "amount": 1e6, "unit": "km", "speed_kmh": speed} for speed in speeds
    ]
    assert estimated(rows, factors)["tonnes"].tolist() == approx(
        np.interp(speeds, [20, 40, 60], [12, 6, 4])
    )


def test_processes_add_and_keep_their_own_speciation():
    car = {"category": "Autos particulares", "pollutant": "VOC"}
    factors = [
        car | {"process": "hot", "factor": 1, "unit": "g/km"},
        car | {"process": "cold", "factor": 3, "of": "VOC", "formula": "cold_start"},
        car | {"process": "Evaporación", "factor": 2, "unit": "g/vehicle/day"},
        car | {"process": "wear", "pollutant": "PM25", "factor": 0.01, "unit": "g/km"},
    ]
    row = {
        "category": "Autos particulares",
        "amount": 1000,
        "unit": "vehicles",
        "km_per_year": 10_000,
        "cold_pct": 20,
    }
    settings = activity_settings(row, factors) | {
        "period": {"start": "2018-01-01", "end": "2018-01-01"}
    }
    rows = gridder.process(settings).inventory.set_index("process")
    assert rows["tonnes"].to_dict() == approx(
        {"hot": 10, "cold": 4, "evaporation": 0.73, "wear": 0.1}
    )
    assert rows.loc[["cold", "evaporation"], "speciation"].tolist() == [
        "gasoline_exhaust",
        "gasoline_evaporation",
    ]


def itesm(worked, **keys):
    """The thesis's link: its count repeated for each model year, and shares that add to 1.2378."""
    given = worked["link-hour-cars"][0]
    years = np.arange(1980, 2002)
    counts = pd.DataFrame(
        {
            "CveVialidad": 2,
            "Hora": np.repeat([1, 24], 22),
            "Anomodelo": np.tile(years, 2),
            "TipoVehiculo": "Autos",
            "Velocidad (km/h)": 5,
        }
    )
    return case(
        {
            "name": "roads",
            "links": pd.DataFrame(
                {"CveVialidad": [2], "DistanciaTotal (km)": 13, "region": "01001"}
            ),
            "counts": counts.assign(**dict.fromkeys(DAYS, 613) | {"Martes": 1226}),
            "fleet": pd.DataFrame(
                {
                    "CveVialidad": 2,
                    "Anomodelo": years,
                    "TipoVehiculo": "autos",
                    "Porcentaje": given["shares_1980_to_2001"],
                }
            ),
            "factors": pd.DataFrame(
                {"Anomodelo": years, "TipoVehiculo": "AUTOS", "speed": 5, "unit": "g/km"}
                | given["EF_g_per_km"]
            ).rename(columns={"HC": "COT"}),
        }
        | keys
    )


def test_the_itesm_link_report(worked):
    assert f"add up to {worked['model-year-shares-sum'][1]['total']}" in faults(itesm(worked))
    emissions = gridder.process(itesm(worked, normalise_fleet=True))
    report, expected = (
        emissions.tables["links"].query("hour == 0").set_index("pollutant"),
        worked["link-hour-cars"][1],
    )
    assert report.loc[["TOG", "CO", "NOX"], "tuesday"].tolist() == approx(
        [expected[f"{name}_norm"] for name in ("HC", "CO", "NOx")]
    )
    assert (report["tuesday"] / report["monday"]).tolist() == approx([2] * 3)
    assert len(found(emissions, "shares-not-one")) == 1


def roads(counts, **keys):
    links = layer(
        ["LINESTRING (0 0.5, 1.5 0.5)", "LINESTRING (1.2 0, 1.2 1)"],
        link=["a", "b"],
        length_km=[3, 1],
    )
    entry = {
        "name": "roads",
        "links": links,
        "counts": pd.DataFrame(counts),
        "factors": pd.DataFrame(grams(CO=28)),
    }
    settings = case(entry | keys, period={"start": "2018-04-09", "end": "2018-04-15"})
    settings["regions"]["timezone"] = "Etc/GMT+6"
    return settings


def test_links_keep_their_geometry_and_their_hours():
    counts = [
        {"link": "a", "hour": 8} | dict.fromkeys(DAYS, 3600) | {"Martes": 7200, "Jueves": 0},
        {"link": "b", "hour": 0} | dict.fromkeys(DAYS, 3600),
    ]
    emissions = gridder.process(roads([row | {"category": "car"} for row in counts]))
    tuesday, thursday = (
        emissions.hourly(f"2018-04-{day}")["CO"].to_numpy()[:, 0] for day in (10, 12)
    )
    # A year is not a whole number of weeks, so an hour may differ from its count by 1 in 365.
    assert tuesday[14] == approx([4, 2], rel=3e-3)
    assert tuesday[6] == approx([0, 1], rel=3e-3)
    assert np.count_nonzero(tuesday) == 3
    assert thursday[14] == approx(
        [2.5, 1.25], rel=3e-3
    )  # not counted: the mean of the other workdays
    assert len(found(emissions, "counts-missing"))


def test_a_count_of_all_vehicles_is_split_by_the_fleet():
    fleet = pd.DataFrame(
        {"category": ["car", "bus", "car"], "link": ["", "", "b"], "share": [90, 10, 100]}
    )
    factors = pd.DataFrame(grams(CO=1) + grams(category="bus", CO=10))
    counts = [{"link": link, "hour": 0, "Aforo": 1000} for link in "ab"]
    rows = gridder.process(roads(counts, fleet=fleet, factors=factors)).inventory
    assert rows.groupby(["link", "category"])["tonnes"].sum().to_dict() == approx(
        {("a", "car"): 0.9855, ("a", "bus"): 1.095, ("b", "car"): 0.365}
    )
    assert "There is no link 'z'" in faults(
        roads([{"link": "z", "hour": 0, "category": "car", "amount": 1}])
    )


def test_daily_traffic_on_a_layer_uses_its_drawn_length():
    streets = layer(
        ["LINESTRING (0 0.5, 2 0.5)"], category=["car"], amount=1000, unit="vehicles/day"
    )
    emissions = gridder.process(
        case({"name": "a", "activity": streets, "factors": pd.DataFrame(grams(CO=1))})
    )
    assert field(emissions)[0] == approx([0.365, 0.365], rel=3e-3)  # measured on a sphere


def moves(**columns):
    table = {
        "MOVESRunID": 1,
        "yearID": 2018,
        "countyID": 1001,
        "sourceTypeID": 21,
        "fuelTypeID": 1,
        "processID": 1,
        "SCC": 2201210172,
        "emissionQuant": 1000.0,
    }
    return case({"name": "moves", "moves": pd.DataFrame(table | columns), "unit": "kg"})


def test_moves_output():
    rows = gridder.process(
        moves(pollutantID=[110, 116, 117, 91, 3], processID=[1, 9, 10, 1, 2], dayID=0)
    ).inventory
    assert rows[["category", "fuel", "process", "pollutant", "tonnes"]].values.tolist() == [
        ["Autos particulares", "gasoline", *rest]
        for rest in (["hot", "PM25", 1], ["wear", "PM25", 2], ["cold", "NOX", 1])
    ]
    days = gridder.process(moves(pollutantID=[2, 3], monthID=4, dayID=[5, 2]))
    assert totals(days.inventory) == {"CO": 21, "NOX": 9}
    assert "1 of the 12" in found(days, "part-of-year")["message"].iloc[0]
    assert "mixes the MOVESRunID 1, 2" in faults(moves(pollutantID=2, MOVESRunID=[1, 2]))


def test_the_check_against_fuel_sales(worked):
    given, expected = worked["mx-car-co2-against-fuel-sales"]
    fleet = pd.DataFrame(
        {
            "category": "car",
            "fuel": ["gasolina", "otro"],
            "vehicles": [given["gasoline_cars"], given["all_cars"] - given["gasoline_cars"]],
        }
    )
    settings = activity_settings(
        {"category": "car", "amount": 51618, "unit": "million km"}, grams(CO2=554.901), fleet=fleet
    )
    sales = {
        "fuel": "Gasolina",
        "amount": given["gasoline_sales_m3"],
        "unit": "m3",
        "co2_kg_per_unit": 2350,
        "tolerance_pct": 10,
    }
    emissions = gridder.process(settings | {"fuel_sales": sales})
    assert emissions.tables["fuel_sales"]["ratio"].item() == approx(
        expected["cars_t_co2"] / expected["all_gasoline_sold_t_co2"]
    )
    assert found(emissions, "fuel-sales")["severity"].item() == "warning"
    burned = activity_settings(
        {"category": "DI-CyS", "fuel": "diesel", "amount": 5000, "unit": "L"}
    )
    emissions = gridder.process(
        burned | {"fuel_sales": {"fuel": "ACPM", "amount": 5, "unit": "m3", "region": "01001"}}
    )
    assert emissions.tables["fuel_sales"][["implied", "agrees"]].values.tolist() == [
        [approx(5), True]
    ]


BY_FUEL = [
    {"category": "cars", "fuel": fuel, "pollutant": "NOX", "factor": grams, "unit": "g/km"}
    for fuel, grams in (("Gasolina", 1), ("Diésel", 10))
]
MIXES = pd.DataFrame(
    {
        "mix": ["", "", "CENTRO"],
        "category": "cars",
        "fuel": ["Gasolina", "Diésel", "Diésel"],
        "share": ["50%", "50%", "100%"],
    }
)


def test_a_row_keeps_its_own_fuel_and_finds_its_mix():
    cars = {"category": "cars", "amount": 1e6, "unit": "km"}
    rows = estimated(
        [cars, cars | {"fuel": "Gasolina"}, cars | {"mix": "Centro"}], BY_FUEL, fleet=MIXES
    )
    assert rows.groupby("row")["tonnes"].sum().tolist() == approx([5.5, 1, 10])
    for said in ({"mix": "Norte"}, {"mix": "Centro", "fuel": "Gasolina"}):
        assert "The fleet has no" in faults(activity_settings(cars | said, BY_FUEL, fleet=MIXES))


def one_link(counts, **sections):
    links = pd.DataFrame({"link": ["Centro"], "region": "01001", "Longitud (m)": 2000})
    counts = pd.DataFrame({"link": "centro", "hour": range(24)} | counts)
    tables = {"links": links, "counts": counts, "fleet": MIXES, "factors": pd.DataFrame(BY_FUEL)}
    return case({"name": "a", **tables}, **sections)


def test_the_links_report_follows_the_rules_and_every_count():
    settings = one_link({"vehicles": 100, "domingo": 10}, adjust=[{"factor": 0.5}])
    report = gridder.process(settings).tables["links"]
    assert report[["monday", "sunday"]].to_numpy() == approx(np.tile([1, 0.1], (24, 1)))
    assert "vehicles an hour" in faults(one_link({"vehicles": 25, "unit": "veh/15 min"}))


def test_gaps_in_a_moves_table_are_reported():
    months = [("1001", month) for month in range(1, 13)] + [("1002", 1)]
    table = pd.DataFrame(months, columns=["countyID", "monthID"]).assign(
        pollutantID=2, sourceTypeID=21, emissionQuant=1.0
    )
    emissions = gridder.process(case({"name": "a", "moves": table, "unit": "t"}))
    assert "1 of the 12" in found(emissions, "part-of-year")["message"].item()
    assert "are not kept" in found(emissions, "moves-days")["message"].item()
    table.loc[3, "emissionQuant"] = np.nan
    assert "row 4: The row has no" in faults(case({"name": "a", "moves": table, "unit": "t"}))
