"""Pollutants that hold one another, through rules, controls, species and the uptake."""

import netCDF4
import pytest
from pytest import approx
from support import (
    activity_case,
    as_read,
    case,
    entry,
    field,
    found,
    layer,
    plant_case,
    three_models,
    totals,
)

import gridder
from gridder.errors import CheckError
from gridder.inventory.pollutants import known_pollutant, pollutant_name
from gridder.models import cmaq

DUST = {"TSP": 100, "PM10": 60, "PM25": 30, "BC": 10, "OC": 5}
FACTOR, SHARE = {"factor": 30, "unit": "t/t"}, {"factor": 0.5, "of": "PM10"}
SIZE = {"capacity": 3, "capacity_unit": "MW"}
GASES = {"TOG": 100, "VOC": 70, "CH4": 20, "BENZENE": 5}


def modelled(tonnes, rules=(), profiles=("gasoline_exhaust", "diesel_exhaust_pm"), **keys):
    return gridder.process(
        case(
            entry(region="01001", **tonnes),
            adjust=list(rules),
            period={"start": "2018-04-11", "end": "2018-04-11"},
            assign=[{"surrogate": "area", "temporal": "flat", "speciation": list(profiles)}],
            speciation=keys.pop("speciation", {}),
            derive={"pollutants": keys.pop("derive", [])},
            output={"formats": ["cmaq"]} | keys,
        )
    )


def species(emissions):
    """Tonnes of particles and megamoles of gases, in a year."""
    hour = emissions.hourly().isel(time=0)
    return {name: float(values.sum()) * 3600 * 8760 / 1e6 for name, values in hour.items()}


def uptake(emissions, pollutant):
    table = emissions.tables["uptake"]
    return table["tonnes"][table["pollutant"] == pollutant].tolist()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Material particulado PM10", "PM10"),
        ("Material particulado (PM2,5)", "PM25"),
        ("Partículas menores a 2.5 micras", "PM25"),
        ("Partículas menores o iguales a 10 µm (PM₁₀)", "PM10"),
        ("Óxidos de nitrógeno (NO2)", "NOX"),
        ("NOx (as NO2)", "NOX"),
        ("Dióxido de nitrógeno (NO2)", "NO2"),
        ("Compuestos orgánicos volátiles distintos al metano (COVDM)", "VOC"),
        ("Monóxido de carbono CO", "CO"),
        *[(text, "CO") for text in ("CO*", "CO (2)", "CO¹", "CO a/", "CO [3]")],
        *[(text, "CO2") for text in ("CO₂", "CO²", "CO2¹")],
        ("PM10²", "PM10"),
        ("MP", "MP"),
        ("Bióxido de carbono", "CO2"),
        ("Óxidos de nitrógeno (NOx)", "NOX"),
        ("Black Carbon", "BC"),
        ("Metano", "CH4"),
        ("SOX", "SO2"),
        ("Óxidos de azufre (SOx) (SO2)", "SO2"),
        ("Emisiones de Partículas menores a 2.5 micrómetros", "PM25"),
        ("Estireno (fenil etileno)", "STYRENE"),
        *[(text, None) for text in ("CO (CO2)", "Partículas mayores a 10 micras", "NOx (%)")],
        *[(text, None) for text in ("Partículas > 10 µm", "PM10 PM2.5", "CO (t/año)")],
    ],
)
def test_names(text, name):
    assert known_pollutant(text) == name
    assert pollutant_name(text) == (name or text.upper())


@pytest.mark.parametrize(
    ("pollutant", "factor", "changed", "taken_down"),
    [
        ("BC", 0.1, {"TSP": 91, "PM10": 51, "PM25": 21, "BC": 1}, []),
        ("PM25", 2, {"TSP": 130, "PM10": 90, "PM25": 60}, []),
        ("PM10", 0.1, {"TSP": 46, "PM10": 6, "PM25": 6, "BC": 4, "OC": 2}, ["PM25", "BC", "OC"]),
        (["PM10", "PM25"], 0.5, {"TSP": 70, "PM10": 30, "PM25": 15}, []),
        (["PM25", "BC"], 0.1, {"TSP": 73, "PM10": 33, "PM25": 3, "BC": 1, "OC": 2}, ["OC"]),
        (
            ["TOG", "BENZENE"],
            0.3,
            {"TOG": 30, "VOC": 1.5 + 28.5 * 65 / 85, "CH4": 28.5 * 20 / 85, "BENZENE": 1.5},
            ["VOC", "CH4"],
        ),
        ("VOC", 0, {"TOG": 30, "VOC": 0, "BENZENE": 0}, ["BENZENE"]),
        ("TOG", 0.45, {"TOG": 45, "VOC": 35, "CH4": 10}, ["VOC", "CH4"]),
        ("NO", 0, {"NOX": 54, "NO": 0}, []),
    ],
)
def test_a_rule_moves_the_family(pollutant, factor, changed, taken_down):
    tonnes = DUST | GASES | {"NOX": 100, "NO": 30}
    rule = {"pollutant": pollutant, "factor": factor}
    emissions = gridder.process(case(entry(region="01001", **tonnes), adjust=rule))
    assert totals(emissions.inventory) == approx(tonnes | changed)
    assert set(found(emissions, "parts-taken-down")["pollutant"]) == set(taken_down)
    assert found(emissions, "part-above-whole").empty


def test_input_with_a_part_above_its_whole_is_a_warning_and_a_rule_spares_the_other_parts():
    rule = {"pollutant": "CH4", "remove": True}
    emissions = gridder.process(case(entry(region="01001", TOG=50, VOC=40, CH4=100), adjust=rule))
    assert found(emissions, "part-above-whole")["tonnes"].tolist() == [90]
    assert totals(emissions.inventory) == approx({"TOG": 40, "VOC": 40, "CH4": 0})


@pytest.mark.parametrize(
    ("control", "fine", "left"),
    [
        ("MP", FACTOR, [5, 3, 1.5]),
        ("TSP", FACTOR, [5, 5, 5]),
        ("PM10", FACTOR, [43, 3, 3]),
        ("PM10", SHARE, [43, 3, 1.5]),
        ("PM25", SHARE, [71.5, 31.5, 1.5]),
        ("NOX", SHARE, [100, 60, 30]),
    ],
)
def test_the_manuals_filter(control, fine, left):
    known = {"category": "misc", "source": "a test"}
    factors = [
        known | {"pollutant": "TSP", "factor": 100, "unit": "t/t"},
        known | {"pollutant": "PM10", "factor": 60, "unit": "t/t"},
        known | {"pollutant": "PM25"} | fine,
    ]
    row = {"category": "misc", "amount": 1, "unit": "t", f"control_pct_{control}": 95}
    emissions = activity_case(row, factors)
    assert totals(emissions.inventory) == approx(dict(zip(DUST, left, strict=False)))
    assert len(found(emissions, "control-idle")) == (control == "NOX")


def test_a_part_fits_its_whole_behind_the_hood_and_what_escapes_is_untouched():
    known = {"category": "misc", "source": "a test", "unit": "t/t"}
    factors = [known | {"pollutant": name, "factor": DUST[name]} for name in ("PM10", "PM25")]
    row = {"category": "misc", "amount": 1, "unit": "t", "control_pct_PM10": 95, "capture_pct": 90}
    left = totals(activity_case(row, factors).inventory)
    assert left == approx({"PM10": 6 + 2.7, "PM25": 3 + 2.7})


def test_a_general_control_lets_methane_through_and_each_idle_row_is_named():
    def factor(category, pollutant, tonnes):
        known = {"unit": "t/t", "source": "a test"}
        return known | {"category": category, "pollutant": pollutant, "factor": tonnes}

    factors = [factor("misc", *pair) for pair in (("TOG", 100), ("VOC", 70), ("CH4", 30))]
    rows = [
        {"category": name, "amount": 1, "unit": "t", "control_pct": 90, "control_pct_VOC": 90}
        for name in ("misc", "dump")
    ]
    emissions = activity_case(rows, [*factors, factor("dump", "CH4", 5)])
    assert totals(emissions.inventory) == approx({"TOG": 37, "VOC": 7, "CH4": 35})
    idle = found(emissions, "control-idle")
    assert (len(idle), idle["row"].nunique()) == (2, 1)


def test_a_registers_control_for_mp_serves_every_size_and_an_idle_one_is_named(tmp_path):
    tables = {
        "equipment": [{"equipment": "B", "kind": "boiler", "hours": 5000, **SIZE}],
        "fuels": [{"equipment": "B", "fuel": "coal", "amount": 1000, "unit": "t"}],
    }
    plain = totals(as_read(plant_case(tmp_path, **tables)).inventory)
    controls = [
        {"equipment": "B", "control": name, "pollutant": name, "efficiency_pct": 95}
        for name in ("Material particulado", "H2S")
    ]
    emissions = gridder.process(plant_case(tmp_path, controls=controls, **tables))
    for name in ("TSP", "PM10"):
        assert totals(emissions.inventory)[name] == approx(plain[name] / 20)
    assert "for H2S reaches nothing" in found(emissions, "control-idle")["message"].item()


def test_an_estimate_is_fitted_to_what_the_plant_reported(tmp_path):
    emissions = as_read(
        plant_case(
            tmp_path,
            {"methods": ["reported", "factor"]},
            stacks=[{"stack": "S"}],
            equipment=[{"equipment": "B", "kind": "boiler", "hours": 5000, **SIZE, "stack": "S"}],
            fuels=[{"equipment": "B", "fuel": "coal", "amount": 1000, "unit": "t"}],
            reported=[{"stack": "S", "pollutant": "MP", "amount": 0.5, "unit": "t/yr"}],
        )
    )
    assert [totals(emissions.inventory)[name] for name in ("TSP", "PM10")] == approx([0.5, 0.5])
    assert "PM10" in found(emissions, "estimate-fitted")["pollutant"].tolist()


def test_polygons_cut_a_line_exactly_and_one_after_another():
    road = layer(["LINESTRING (0 0.1, 2 0.1)"], category=["misc"], CO=[20.0])
    rules = [
        {"within": layer([(0, 0, 0.5, 0.2)]), "factor": 0},
        {"within": layer([(0.25, 0, 0.75, 0.2)]), "factor": 3},
    ]
    emissions = gridder.process(case({"name": "r", "file": road, "unit": "t/yr"}, adjust=rules))
    assert field(emissions)[0] == approx([7.5 + 2.5, 10], rel=1e-5)


def test_a_polygon_changes_no_cell_outside_it_on_a_route_that_doubles_back():
    route = layer(["LINESTRING (0 0.1, 2 0.1, 1 0.1)"], category=["misc"], CO=[30.0])
    rules = [{"within": layer([(0, 0, 0.5, 0.2)]), "remove": True}]
    inventory = {"name": "r", "file": route.assign(region="01001"), "unit": "t/yr"}
    assert field(gridder.process(case(inventory, adjust=rules)))[0] == approx([5, 20], rel=1e-5)


def test_a_cut_in_a_part_changes_its_own_species_alone():
    base = species(modelled(DUST | GASES))
    cut = species(modelled(DUST | GASES, [{"pollutant": ["BC", "BENZENE", "CH4"], "factor": 0.1}]))
    for name in ("PEC", "BENZ", "CH4"):
        base[name] /= 10
    assert cut == approx(base, rel=1e-5)


def test_a_cut_in_a_part_says_how_far_the_models_whole_is_from_the_ledgers():
    emissions = modelled({"PM25": 30, "BC": 10}, [{"pollutant": "BC", "factor": 0.1}])
    in_model = 30 - 0.9 * 30 * 0.771241
    assert sum(species(emissions).values()) == approx(in_model, rel=1e-5)
    assert found(emissions, "whole-differs")["tonnes"].tolist() == approx([in_model - 21], 1e-5)
    assert uptake(emissions, "PM25")[0] + uptake(emissions, "BC")[0] == approx(in_model, rel=1e-5)


def test_a_part_that_changes_with_its_whole_stays_in_the_profile():
    rules = [{"factor": 0.5}, {"pollutant": "PM25", "factor": 0.8}]
    emissions = modelled({"PM25": 30, "OC": 5}, rules, derive=["BC"])
    amounts = species(emissions)
    assert (amounts["PEC"], amounts["POC"]) == approx((12 * 0.771241, 12 * 0.175588), rel=1e-5)
    assert found(emissions, "whole-differs").empty


def test_rules_and_profiles_that_miss_their_mark_are_warnings():
    rules = [{"pollutant": ["BC", "CO"], "factor": 0.5}, {"pollutant": "Estireno", "factor": 0.5}]
    emissions = modelled({"PM25": 30, "CO": 1, "VOC": 9, "STYRENE": 2}, rules)
    for code, told in (("rule-partial", ["PM25", 30]), ("part-in-profile", ["STYRENE", -1])):
        assert found(emissions, code)[["pollutant", "tonnes"]].to_numpy().tolist() == [told]
    idle = found(modelled({"CO": 1}, (), ["firewood_pm"]), "profile-idle")
    assert "firewood_pm, which no source uses" in idle["message"].item()


def test_reported_parts_set_their_species_and_the_rest_of_the_profile_takes_the_rest():
    emissions = modelled(DUST | GASES | {"NOX": 46, "NO2": 23}, reported_species=True)
    amounts = species(emissions)
    particles = sum(t for name, t in amounts.items() if name[0] == "P" and name[1] not in "AR")
    assert (amounts["PEC"], amounts["POC"], particles) == approx((10, 5, 60), rel=1e-5)
    assert amounts["PSO4"] == approx(15 * 0.00295 / (1 - 0.771241 - 0.175588), rel=1e-4)
    assert (amounts["CH4"], amounts["BENZ"]) == approx((20 / 16, 5 / 78.1), rel=1e-5)
    assert (amounts["NO"], amounts["NO2"]) == approx((0.5, 0.5), rel=1e-5)
    assert found(emissions, "part-replaced").empty
    assert (uptake(emissions, "BC"), uptake(emissions, "PM25")) == ([10, 0, 0], approx([15, 15, 0]))


def test_the_part_that_profiles_add_for_sources_without_it_is_told():
    tonnes = {"category": ["a", "b"], "PM25": [30, 20], "BC": [10, None]}
    emissions = modelled(tonnes, reported_species=True)
    assert found(emissions, "part-unreported")["tonnes"].tolist() == approx([20 * 0.771241])
    assert species(emissions)["PEC"] == approx(10 + 20 * 0.771241, rel=1e-5)


def test_a_profile_of_the_users_gives_up_its_part_too():
    mine = {"pollutant": "PM25", "species": {"PEC": 0.5, "PSO4": 0.5}}
    keys = {"speciation": {"mine": mine, "idle": mine}, "reported_species": True}
    emissions = modelled({"PM25": 30, "BC": 10}, (), ["mine"], **keys)
    assert species(emissions) == approx({"PEC": 10, "PSO4": 20}, rel=1e-5)
    assert "speciation.idle" in found(emissions, "profile-idle")["message"].item()


def test_a_profile_of_compounds_gives_up_the_part_and_not_all_of_its_species():
    mine = {"compounds": {"toluene": 25, "ethylbenzene": 25, "methanol": 50}}
    keys = {"speciation": {"mine": mine}, "reported_species": True}
    amounts = species(modelled({"VOC": 100, "TOLUENE": 10}, (), ["mine"], **keys))
    assert amounts["MEOH"] == approx(90 * 50 / 75 / 32, rel=2e-3)


def test_without_the_key_the_difference_is_told_and_every_tonne_has_a_fate():
    emissions = modelled(DUST | {"CO2": 7, "NO2": 46, "HG": 2})
    assert found(emissions, "part-replaced")["tonnes"].tolist() == approx(
        [30 * 0.771241 - 10, 30 * 0.175588 - 5], rel=1e-4
    )
    fates = {"TSP": [0, 60, 40], "PM10": [30, 30, 0], "PM25": [30, 0, 0], "BC": [0, 10, 0]}
    for name, tonnes in (fates | {"CO2": [0, 0, 7], "NO2": [46, 0, 0]}).items():
        assert uptake(emissions, name) == approx(tonnes)
    assert found(emissions, "not-in-model")["pollutant"].tolist() == ["HG"]


def test_a_rule_that_the_model_cannot_see_is_a_warning():
    rules = [{"pollutant": name, "factor": 0.95} for name in ("TSP", "TOG", "BC")]
    messages = found(modelled(DUST | GASES, rules), "rule-not-in-model")["message"]
    assert messages.str.extract(r"only (\w+)")[0].tolist() == ["TSP", "TOG"]


def test_the_uptake_is_what_the_files_hold(tmp_path, monkeypatch):
    settings = three_models(tmp_path, formats=["cmaq", "wrfchem"])
    emissions, grams = gridder.run(settings), 0
    for path in tmp_path.glob("cmaq/*_2018*.nc"):
        with netCDF4.Dataset(path) as file:
            fields = [v for v in file.variables.values() if v.units.strip() == "g/s"]
            grams += sum(values[:24].sum(dtype=float) * 3600 for values in fields)
    table = emissions.tables["uptake"].set_index(["model", "pollutant", "fate"])
    assert table.at[("cmaq", "PM25", "read"), "period_tonnes"] == approx(grams / 1e6, rel=1e-4)
    asked = {"facility": "P", "hour": "2018-04-11 12:00"}
    for name, mechanism in (("CO", "cb6r5_ae7"), ("E_CO", "radm2_sorgam"), ("ECJ", "radm2_sorgam")):
        assert emissions.explain(**asked, species=name)["mechanism"].item() == mechanism
    # A writer that forgets the stacks does not get past the account.
    plan = cmaq.plan
    monkeypatch.setattr(cmaq, "plan", lambda *a: [f for f in plan(*a) if "points" not in f.name])
    with pytest.raises(CheckError, match="What the model's files hold"):
        gridder.process(settings)
