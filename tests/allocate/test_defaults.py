"""Where, when and as what the shipped defaults put real categories, and what they admit to."""

import tomllib
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import case, entry, faults, field, found, grid, layer, regions

import gridder
from gridder.accounts.findings import Findings
from gridder.allocate.assignments import Assignments, apply_rules, as_defaults, default_assignments
from gridder.allocate.species import mechanisms
from gridder.allocate.species.mixtures import with_mixtures
from gridder.geometry.regions import Regions

# A code of Mexico's inventory of 2018, and the names that SEMARNAT, SEDEMA and others give it.
SAME = {
    "2102004000": ["Combustión industrial", "Combustión industria no regulada"],
    "2103007000": ["Combustión comercial", "Combustión comercial-institucional"],
    "2104011000": ["Combustión doméstica", "Leña"],
    "2201001330": ["Autos particulares", "Taxis", "Automóviles"],
    "2201080330": ["Motocicletas", "Motos"],
    "2222222222": ["Cruces fronterizos"],
    "2230070310": ["Terminales de autobuses"],
    "2230071330": ["Veh>3.8Ton", "Camiones"],
    "2230074330": ["Tractocamiones"],
    "2230075330": ["Autobuses", "Buses"],
    "2265005000": ["Combustión agrícola", "Maquinaria agrícola"],
    "2275050000": ["Operación de aeronaves", "Aviación", "1.A.3.a"],
    "2280000000": ["Embarcaciones marinas"],
    "2285000000": ["Locomotoras de arrastre", "1A3c"],
    "2294000000": ["Vialidades pavimentadas"],
    "2296000000": ["Vialidades sin pavimentar", "Caminos pavimentados y no pavimentados"],
    "2302002000": ["Asados al carbón"],
    "2302050000": ["Panificación"],
    "2311010000": ["Actividades de construcción"],
    "2401001000": ["Recubrimiento de superficies arquitectónicas"],
    "2401002000": ["Recubrimiento de superficies en la industria"],
    "2401005000": ["Pintado automotriz"],
    "2401008000": ["Pintura para señalización vial"],
    "2415000000": ["Limpieza de superficies industriales", "Desengrasado"],
    "2420000055": ["Lavado en seco"],
    "2425000000": ["Artes gráficas"],
    "2461020000": ["Asfaltado"],
    "2461850000": ["Aplicación de plaguicidas"],
    "2465200000": ["Uso doméstico de solventes"],
    "2501060000": ["Manejo y distribución de combustibles"],
    "2610000000": ["Quema de residuos a cielo abierto"],
    "2620030000": ["Rellenos sanitarios"],
    "2630030000": ["Aguas residuales"],
    "2801000002": ["Labranza"],
    "2801500100": ["Quemas agrícolas"],
    "2801700000": ["Aplicación de fertilizantes"],
    "2805000000": ["Corrales de engorda"],
    "2805020000": ["Emisiones ganaderas de amoniaco"],
    "2810001000": ["Incendios forestales"],
    "2810030000": ["Incendios en construcción"],
    "2850000010": ["Esterilización de material hospitalario"],
    "30500399": ["Ladrilleras"],
    "3333333333": ["Manejo y distribución de gas L.P."],
    "5555555555": ["Emisiones domésticas de amoniaco"],
}


@pytest.mark.parametrize(
    "key", ["surrogate", "better", "temporal", "gas", "particles", "nox", "coarse"]
)
def test_a_code_and_its_names_get_the_same(key):
    pairs = pd.Series(SAME).explode()
    categories = pd.Series([*pairs.index, *pairs], dtype="str")
    sources = pd.DataFrame({"category": categories, "tonnes": 0.0, "row": 0}).assign(
        inventory="", file="", pollutant=""
    )
    defaults = default_assignments(None).rename(columns={key: "value"})
    if key == "better":  # it goes with the surrogate of its own row
        defaults["value"] = defaults["value"] + defaults["surrogate"]
    own = pd.DataFrame(columns=["category", "value"])
    chosen = apply_rules(
        own, as_defaults(defaults[["category", "value"]]), key, sources, Findings()
    )
    by_code, by_name = chosen.replace({"coarse": ""}).to_numpy().reshape(2, -1)
    assert pairs[by_code != by_name].to_dict() == {}
    assert key in ("nox", "coarse") or all(by_code)


def test_household_fuel_goes_where_its_fuel_is_burnt():
    sources = pd.DataFrame({"category": "Combustión habitacional", "fuel": ["wood", "lpg"]})
    sources = sources.assign(tonnes=1.0, row=0, inventory="", file="", pollutant="CO")
    assignments = Assignments(SimpleNamespace(assign=[], label=""), Regions.none(), Findings())
    chosen = assignments.choose("surrogate", sources, [], Findings())
    assert chosen.tolist() == ["rural", "population"]


def in_mexico(region, category, pollutant="CO", **sections):
    rows = entry(region=region, category=category, **{pollutant: 100})
    settings = case(rows, regions={"country": "MX"}, grid={"cell": 2000}, assign=[])
    return gridder.process(settings | sections)


def warnings(emissions):
    return set(emissions.findings.query("severity == 'warning'")["code"])


def share_near(region, category, longitude, latitude, degrees):
    corner = [longitude - degrees, latitude - degrees]
    box = {"crs": "EPSG:4326", "origin": corner, "cell": 2 * degrees, "columns": 1, "rows": 1}
    return field(in_mexico(region, category, grid=box)).item() / 100


def test_aircraft_are_at_the_airport_and_firewood_out_of_town():
    assert share_near("14097", "2275050000", -103.311, 20.522, 0.02) > 0.99
    assert share_near("10005", "2104008000", -104.66, 24.025, 0.07) < 0.2


def test_one_hamlet_does_not_draw_a_citys_traffic():
    # Barrio San Luis has 2,000 of Bogotá's seven million people.
    box = {"crs": "EPSG:4326", "origin": [-74.03, 4.66], "cell": 0.015, "columns": 1, "rows": 1}
    assert field(in_mexico("11", "2201001330", grid=box, regions={"country": "CO"})).item() < 1


@pytest.mark.parametrize("region", ["15059", "13069"])
def test_small_industry_needs_no_built_up_pixel(region):
    # Nextlalpan holds the edge of one, and Tizayuca none. Both have kilometres of town.
    emissions = in_mexico(region, "2102004000")
    assert field(emissions).max() < 40
    assert not warnings(emissions)


def test_farming_covers_at_least_the_farmland_that_inegi_maps():
    emissions = in_mexico("22014", "2801700000")
    assert 4 * np.count_nonzero(field(emissions)) > 248
    assert not warnings(emissions)


@pytest.mark.parametrize(
    ("category", "code"),
    [
        ("Fuentes fijas", "plant-without-coordinates"),
        ("10100401", "plant-without-coordinates"),
        ("Fuentes de área", "category-mixed"),
        ("2280000000", "default-misplaces"),
    ],
)
def test_a_caution_is_a_warning_until_the_case_decides(category, code):
    rows = entry(region="01001", category=category, CO=7)
    assert found(gridder.process(case(rows, assign=[])), code)["tonnes"].item() == 7
    rule = {"surrogate": "area", "speciation": "generic"}
    assert not warnings(gridder.process(case(rows, assign=[rule])))


def test_a_note_of_the_defaults_reaches_the_findings():
    emissions = gridder.process(case(entry(region="01001", category="2104011000", CO=1), assign=[]))
    assert "kerosene" in found(emissions, "default-caution")["message"].item()


def in_two_cells(category, surrogates, **sections):
    rows = entry(region="01001", category=category, CO=100)
    whole = regions({"01001": (0, 0, 2, 1)})
    return gridder.process(case(rows, regions=whole, surrogates=surrogates, assign=[]) | sections)


@pytest.mark.parametrize(
    ("name", "category", "at_least"),
    [("population", "2201001330", 75), ("cropland", "2801700000", 100), ("cropland", "Leña", 35)],
)
def test_a_users_layer_flows_into_the_defaults(name, category, at_least):
    west, east = (
        field(in_two_cells(category, {name: {"file": layer([(n, 0, n + 1, 1)])}}))[0, 0]
        for n in (0, 1)
    )
    assert west - east >= at_least - 1e-9


def test_airports_of_the_users_keep_a_fallback():
    emissions = in_two_cells("2275050000", {"airports": {"file": layer(["POINT (9 9)"])}})
    assert field(emissions).sum() == pytest.approx(100)
    assert "surrogate-fallback" in warnings(emissions)


@pytest.mark.parametrize(
    ("shape", "is_sliver"),
    [
        ((1.95, 0, 5, 1), True),
        ((1, 0.5, 1.01, 0.51), True),
        ("LINESTRING (1.99 0.5, 9 0.5)", True),
        ((1, 0, 5, 1), False),
        ((1, 0.5, 1.2, 0.7), False),
        ("LINESTRING (0.5 0.5, 90 0.5)", False),
        ("POINT (1 0.5)", False),
    ],
)
def test_a_sliver_is_a_warning(shape, is_sliver):
    own = {"mine": {"file": layer([shape])}}
    emissions = in_two_cells("a", own, assign=[{"surrogate": "mine"}])
    assert ("surrogate-sliver" in warnings(emissions)) == is_sliver


def test_the_edge_of_one_pixel_is_a_sliver():
    crops = {"file": gridder.shipped.BOUNDARIES / "landcover.tif", "classes": {"12": 1, "14": 0.5}}
    emissions = in_mexico("22014", "2801700000", surrogates={"cropland": crops})
    assert found(emissions, "surrogate-sliver")["tonnes"].item() == 100


def with_census(census):
    rows = entry(region="01", category="2465200000", CO=100)
    settings = case(rows, assign=[])
    return settings | {"regions": settings["regions"] | {"census": census}}


def test_a_census_shares_out_a_state():
    census = pd.DataFrame({"cvegeo": [1001, 1002] * 2, "año": [1, 1, 2, 2], "pob": [1, 1, 30, 10]})
    assert "several rows" in faults(with_census(census))
    emissions = gridder.process(with_census({"file": census, "where": {"año": 2}}))
    assert field(emissions)[0] == pytest.approx([75, 25])
    assert "census-partial" in warnings(gridder.process(with_census(census[:1])))


def test_a_census_may_come_by_state(tmp_path):
    for name, row in {"a": "01001,30", "b": "01002,10", "c": "01002,7"}.items():
        (tmp_path / f"{name}.csv").write_text(f"cvegeo,pob\n{row}")
    files = sorted(tmp_path.glob("*.csv"))
    assert field(gridder.process(with_census(files[:2])))[0] == pytest.approx([75, 25])
    assert "Several files of the census count 01002" in faults(with_census(files))


@pytest.mark.parametrize("file", ["poblacion_municipal_2020.csv", "cdmx/ITER_09CSV20.csv"])
def test_inegis_own_files_are_a_census(data, file):
    counted = {"country": "MX", "census": data / "geo/mexico" / file}
    rows = in_mexico("09", "2465200000", regions=counted).inventory.set_index("region")
    assert rows.at["09007", "tonnes"] == pytest.approx(100 * 1_835_486 / 9_209_944)


def local_days(category, first, last, place=(-99.15, 19.43), **sections):
    rows = entry(category=category, longitude=place[0], latitude=place[1], CO=1000)
    box = {"crs": "EPSG:4326", "origin": [-120, -5], "cell": 60, "columns": 1, "rows": 1}
    emissions = gridder.process(
        case(rows, grid=box, regions={"country": "MX"}, assign=[]) | sections
    )
    days = pd.date_range(first, pd.Timestamp(last) + pd.Timedelta(days=1))
    utc = np.concatenate(
        [emissions.hourly(str(day.date()))["CO"].values.ravel()[:24] for day in days]
    )
    return utc[6:-18].reshape(-1, 24)  # Mexico City is six hours behind in winter


def test_mexican_traffic_has_its_sundays_and_its_holy_week():
    days = local_days("2201001330", "2018-03-21", "2018-03-30")
    wednesday, friday, sunday, good_friday = days[[0, 2, 4, 9]]
    assert sunday[6:9].sum() / wednesday[6:9].sum() == pytest.approx(0.34, abs=0.02)
    assert good_friday.sum() / friday.sum() == pytest.approx(0.52, abs=0.01)


def test_colombian_sundays_have_no_rush_hour():
    days = local_days(
        "2201001330", "2018-02-12", "2018-02-18", regions={"country": "CO", "timezone": "Etc/GMT+6"}
    )
    working, sunday = days[:5].mean(axis=0), days[6]
    assert sunday.sum() / working.sum() == pytest.approx(0.64, abs=0.01)  # Medellín's monitors
    assert sunday[6:9].sum() / sunday.sum() < 0.6 * working[6:9].sum() / working.sum()


@pytest.mark.parametrize("profile", ["forest_fires", "crop_burning"])
def test_each_departments_months_are_those_that_modis_saw(data, profile):
    seen = pd.read_csv(data / "realism/co_fires_by_department_month.csv", index_col=0)
    text = (gridder.shipped.BOUNDARIES.parent / "countries/CO/temporal.toml").read_text("utf-8")
    country = tomllib.loads(text)[profile]
    for code, fires in seen[seen.sum(axis=1) > 50].iterrows():
        months = np.array(country["regions"].get(f"{code:02}", country)["month"])
        assert months.all()
        assert np.abs(months / months.sum() - fires / fires.sum()).sum() / 2 < 0.1


def test_a_redefined_wider_profile_still_rules_its_categories():
    own = {"burning": {"hour": [1] + [0] * 23}}
    (day,) = local_days("2810001000", "2018-02-14", "2018-02-14", temporal=own)
    assert day[0] == pytest.approx(day.sum())


def test_ammonia_peaks_with_the_heat_and_never_stops():
    (day,) = local_days("2801700000", "2018-02-14", "2018-02-14")
    assert (day.argmax() in (14, 15), day.max() / day.min()) == (True, pytest.approx(2.3, abs=0.1))


@pytest.mark.parametrize(("department", "peak", "lull"), [("Meta", 2, 9), ("Tolima", 9, 12)])
def test_colombias_departments_work_offline_with_their_own_seasons(
    monkeypatch, tmp_path, department, peak, lull
):
    monkeypatch.setenv("GRIDDER_CACHE", str(tmp_path))
    rows = entry(departamento=department, category="Incendios forestales", CO=1)
    emissions = gridder.process(
        case(rows, regions={"country": "CO"}, grid={"cell": 50_000}, assign=[])
    )
    high, low = (emissions.hourly(f"2018-{month:02}-14")["CO"].sum() for month in (peak, lull))
    assert high > 5 * low
    assert field(emissions).sum() == pytest.approx(1)
    assert not warnings(emissions)


def test_fires_without_a_country_admit_that_they_have_no_season():
    rows = entry(region="01001", category="2810001000", CO=1)
    settings = case(
        rows, grid=grid(), assign=[], period={"start": "2018-04-11", "end": "2018-04-11"}
    )
    emissions = gridder.process(settings)
    emissions.hourly("2018-04-11")
    assert "no-season" in warnings(emissions)


@pytest.mark.parametrize(
    ("profile", "species", "samples"),
    [
        ("brick_kiln_pm", "PCL", [0.410, 0.027]),
        ("firewood_pm", "PEC", [0.052, 0.162, 0.135, 0.077, 0.247]),
    ],
)
def test_smoke_is_the_mean_of_speciates_mexican_samples(profile, species, samples):
    splits = mechanisms.shipped_splits("cb6r5_ae7").set_index(["profile", "species"])
    assert splits.at[(profile, species), "mass_fraction"] == pytest.approx(
        np.mean(samples), abs=1e-3
    )


def test_a_library_gives_the_means_of_its_own_profiles():
    library = pd.DataFrame({"profile": ["95008", "95009"], "species": ["A", "B"]})
    splits = with_mixtures(library.assign(basis="PM25", per_gram=1.0, mass_fraction=1.0))
    means = splits[2:].set_index(["profile", "species"])["per_gram"].to_dict()
    assert means == {("brick_kiln_pm", "A"): 0.5, ("brick_kiln_pm", "B"): 0.5}


def test_farming_has_a_season_only_when_one_is_assigned():
    def july_over_december(**settings):
        days = (
            local_days("2801700000", day, day, **settings) for day in ("2018-07-11", "2018-12-12")
        )
        return np.divide(*map(np.sum, days))

    assert july_over_december() == pytest.approx(1)
    assert july_over_december(assign=[{"temporal": "sowing"}]) == pytest.approx(14 / 7)
