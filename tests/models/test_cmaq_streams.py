"""CMAQ's streams, rules and mask, against real runs of MCIP and CMAQ 5.5."""

import re
import shutil
import subprocess

import netCDF4
import numpy as np
import pandas as pd
import pytest
from model_files import mcip_file
from real_runs import MONDAY, cmaq_case
from support import case, entry, faults, found, regions, require

import gridder
from gridder.allocate.species.mechanisms import shipped_splits
from gridder.models.cmaq_streams import Feed, labelled
from gridder.models.inspection import inspect_file

# The kilograms that CMAQ's own budget gave for the day, with the smoke stream and our rules.
BUDGET = {"CO": 2111.829, "SO2": 2346.476, "NH3": 23.46476, "NOX": 110.18239 * 46 / 30 + 18.77181}
PARTICLES, GLYOXAL, METHYLGLYOXAL, PCVOC = 1584.968, 68.61035, 96.56649, 116.7073
CONTROL = """&Desid_Scaling
 Desid_Rules_nml =
 ! 'EVERYWHERE', 'ALL', 'GLY', 'GLY', 'GAS', 1., 'UNIT', 'a',
 'EVERYWHERE', 'ALL'         , 'MGLY', 'MGLY' , 'GAS', 1. , 'UNIT', 'a',
 'EVERYWHERE', 'GR_RES_FIRES', 'ALL' , 'PCVOC', 'GAS', 0.0, 'MASS', 'o',
 'EVERYWHERE', 'GR_RES_FIRES', 'ALL' , 'ALL'  , 'ALL', 0.5, 'UNIT', 'm',
 'EVERYWHERE', 'PT_NONEGU', 'PMOCN2', 'AROCN2OXY2', 'FINE', 0.4, 'MASS', 'a',
/
"""


def run(folder, **settings):
    return gridder.run(cmaq_case(folder, mcip_file(folder / "GRIDCRO2D"), **settings))


@pytest.fixture(scope="module")
def with_smoke(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmaq")
    return run(folder, biomass_stream=True), folder / "out/cmaq"


def taken(folder, species, *stems):
    """What CMAQ makes of a day's records by interpolating between them, in moles or grams."""
    total = 0.0
    for stem in stems:
        with netCDF4.Dataset(folder / f"{stem}_20180115.nc") as file:
            total += np.trapezoid(file[species][:].sum(axis=(1, 2, 3), dtype=float), dx=3600)
    return total


def burned(pollutant, category, fuel, tonnes):
    """An inventory that knows its fuels, as only an estimated one does."""
    rows = {"region": "01001", "category": category, "fuel": fuel, "amount": tonnes, "unit": "t"}
    factors = {"category": category, "pollutant": pollutant, "factor": 1000, "unit": "kg/t"}
    return {"name": "a", "activity": pd.DataFrame(rows), "factors": pd.DataFrame(factors)}


def labels(folder):
    return re.findall(r"EMIS_LAB_\d+ (\w+)", (folder / "run_script.csh").read_text())


def added_rules(folder):
    require(shutil.which("awk"), "awk")
    texts = [CONTROL]
    for _ in range(2):
        (folder / "control").write_text(texts[-1])
        command = ["awk", "-f", "desid_rules.awk", "control", "control"]
        texts.append(subprocess.check_output(command, cwd=folder, text=True))
    assert texts[2] == texts[1]  # a second day adds nothing
    new = [line for line in texts[1].splitlines() if line not in CONTROL.splitlines()]
    return [re.sub(r"[ ']|,$", "", line) for line in new]


def test_the_uptake_is_cmaqs_own_budget(with_smoke):
    emissions, folder = with_smoke
    uptake = emissions.tables["uptake"]
    read = uptake[uptake["fate"] == "read"].set_index("pollutant")["period_tonnes"] * 1000
    assert read[list(BUDGET)].to_dict() == pytest.approx(BUDGET, rel=1e-6)
    acid = taken(folder, "SULF", "points") * 0.098
    assert acid == pytest.approx(BUDGET["SO2"] * 0.015467, rel=1e-5)  # EPA's figure for oil
    assert read["PM25"] + acid == pytest.approx(PARTICLES, rel=1e-5)
    ledger = emissions.ledger.groupby("pollutant")["period_tonnes"].sum()
    assert uptake.groupby("pollutant")["period_tonnes"].sum().to_dict() == pytest.approx(
        ledger.to_dict()
    )


def test_only_fossil_fuel_is_on_streams_that_get_pcsoa(with_smoke):
    emissions, folder = with_smoke
    assert labels(folder) == ["GRIDDED_EMIS", "GR_RES_FIRES", "POINTS_EMIS", "PT_OTHFIRES"]
    organics = sum(taken(folder, name, "gridded", "points") for name in ("POC", "PNCOM"))
    assert organics / 1000 * 6.579 == pytest.approx(PCVOC, rel=1e-5)
    assert taken(folder, "CO", "gridded") == 0  # the stoves' other pollutants go with their smoke
    assert found(emissions, "smoke-as-fossil").empty


def test_the_rules_recover_what_epas_leave_out(with_smoke):
    emissions, folder = with_smoke
    assert taken(folder, "GLY", "gridded_biomass") * 0.058 == pytest.approx(GLYOXAL, rel=1e-5)
    assert taken(folder, "MGLY", "gridded_biomass") * 0.072 == pytest.approx(METHYLGLYOXAL, 1e-5)
    assert set(found(emissions, "species-ignored")["pollutant"]) == {"IVOC", "NVOL", "UNR"}
    assert added_rules(folder) == ["EVERYWHERE,ALL,GLY,GLY,GAS,1.,UNIT,a"]  # the user had MGLY's
    assert "setenv CTM_EMISCHK N" in (folder / "run_script.csh").read_text()


def test_on_mercator_the_header_is_mcips_and_the_stack_is_in_its_true_cell(with_smoke):
    folder = with_smoke[1]
    assert "7 0.0 0.0 -100.0 -100.0 0.0" in (folder / "GRIDDESC").read_text()
    with netCDF4.Dataset(folder / "stack_groups_biomass.nc") as file:
        assert (file.P_ALP, file.XORIG, file.YORIG) == (0, -126000, 2162131)
        x, y = file["XLOCA"][:].item() - file.XORIG, file["YLOCA"][:].item() - file.YORIG
    assert (x // 36000, y // 36000) == (5, 5)  # where CMAQ emitted; by the header alone, column 6
    points = inspect_file(folder / "points_biomass_20180115.nc")
    place = np.ravel(points.grid.project(-99.15, 20.75))
    assert points.stacks.loc[0, ["x", "y"]].tolist() == pytest.approx(place, abs=1)


def test_a_case_that_does_not_ask_keeps_its_files_whole_and_is_warned(tmp_path, with_smoke):
    warning = found(run(tmp_path), "smoke-as-fossil")
    assert warning[["pollutant", "tonnes"]].to_numpy().tolist() == [["PM25", 600]]
    assert labels(tmp_path / "out/cmaq") == ["GRIDDED_EMIS", "POINTS_EMIS"]
    assert taken(tmp_path / "out/cmaq", "POC", "gridded") == pytest.approx(
        taken(with_smoke[1], "POC", "gridded", "gridded_biomass")
    )


def test_what_counts_as_smoke():
    rows = {
        "by default": ("2104008000", "", 1),
        "own profile, wood's category": ("2104008100", "", 2),
        "own profile, wood as fuel": ("2102000000", "wood", 4),
        "named in the case": ("Hornos de pan", "", 8),
        "a Mexican kiln": ("30500311", "", 16),
        "a Colombian kiln, of coal": ("ciiu 2392", "", 32),
        "own profile, gas as fuel": ("2104008200", "lpg", 64),
    }
    category, fuel, tonnes = map(list, zip(*rows.values(), strict=True))
    mine = [category[n] for n in (1, 2, 3, 6)]
    emissions = gridder.process(
        case(
            burned("PM25", category, fuel, tonnes),
            period=MONDAY,
            speciation={"mine": {"pollutant": "PM25", "species": {"POC": 1}}},
            assign=[
                {"surrogate": "area", "temporal": "flat"},
                {"category": mine, "speciation": "mine"},
            ],
            output={"formats": "cmaq", "cmaq": {"biomass_categories": "Hornos*"}},
        )
    )
    assert found(emissions, "smoke-as-fossil")["tonnes"].sum() == pytest.approx(31)


def test_labels_differ_in_the_32_characters_that_cmaq_keeps():
    long = "_vehiculos_de_carga_pesada_a_"
    suffixes = [f"{long}diesel", f"{long}gasolina", "_vehiculos_de_carga_pes_1", "_taxis"]
    assert list(labelled([Feed("gridded", suffix) for suffix in suffixes])) == [
        "GRIDDED_VEHICULOS_DE_CARGA_PES_2",
        "GRIDDED_VEHICULOS_DE_CARGA_PES_3",
        "GRIDDED_VEHICULOS_DE_CARGA_PES_1",
        "GRIDDED_TAXIS",
    ]


def test_each_sectors_smoke_gets_the_rule_of_epas_label_and_not_its_scaling(tmp_path):
    gridder.run(
        case(
            *(entry(name, region="01001", category="2104008000", PM25=1) for name in "ab"),
            period=MONDAY,
            output={
                "folder": tmp_path,
                "formats": "cmaq",
                "cmaq": {"by_sector": True, "biomass_stream": True, "zero_fill": False},
            },
        )
    )
    assert sorted(added_rules(tmp_path / "cmaq")) == [
        f"EVERYWHERE,GR_RES_FIRES_{name},ALL,PCVOC,GAS,0.0,MASS,o" for name in "AB"
    ]


def test_cracmm2_works_as_shipped(tmp_path):
    emissions = run(tmp_path, mechanism="cracmm2", biomass_stream=True)
    assert emissions.findings.query("severity == 'warning'").empty
    uptake = emissions.tables["uptake"].query("fate == 'read'").set_index("pollutant")
    assert uptake.loc[["PM25", "VOC"], "tonnes"].tolist() == pytest.approx([660, 600], rel=1e-3)
    rule = "EVERYWHERE,POINTS_EMIS,PMOCN2,AROCN2OXY2,FINE,0.4,MASS,a"
    assert rule in added_rules(tmp_path / "out/cmaq")


def test_saprc07_has_the_tracer_of_alkanes_that_cb6_has():
    saprc, cb6 = (
        shipped_splits(name).query("species == 'SOAALK'").set_index("profile")["per_gram"].to_dict()
        for name in ("saprc07_ae7", "cb6r5_ae7")
    )
    assert saprc == pytest.approx(cb6)
    assert saprc["4642"] == pytest.approx(0.0007222735 / 240.5)  # EPA's, for firewood


@pytest.mark.parametrize("asked", [True, False])
def test_sulfuric_acid_goes_by_fuel_and_only_if_asked(asked):
    category = ["10100202", "10100222", "2102005000", "2230070000", "misc", "1A1a"]
    settings = case(
        burned("SO2", category, [*[""] * 4, "coal", ""], [1, 10, 60, 7, 3, 40]),
        period=MONDAY,
        output={"sulfuric_acid": asked},
    )
    day = gridder.process(settings).hourly().sum() * 3600 * 365 / 1e6
    assert day["SO2"] * 64 == pytest.approx(121, rel=1e-5)
    by_epa = 4 * 0.022566 + 10 * 0.0245 + 100 * 0.015467
    assert day.get("SULF", 0) * 98 == pytest.approx(by_epa * asked, rel=1e-5)


def test_a_mask_has_each_regions_share_of_each_cell(tmp_path):
    shapes = {"01001": (0, 0, 1.25, 1), "01002": (1.25, 0, 2, 0.5), "01003": (5, 0, 6, 1)}
    settings = case(
        entry(region="01001", CO=1),
        regions=regions(shapes) | {"groups": {"Valle": ["01001", "01002"]}},
        period=MONDAY,
        output={
            "folder": tmp_path,
            "formats": "cmaq",
            "cmaq": {"mask": ["municipalities", "valle"]},
        },
    )
    gridder.run(settings)
    with netCDF4.Dataset(tmp_path / "cmaq/mask.nc") as file:
        assert (file.TSTEP, file["TFLAG"][:].any()) == (0, False)
        shares = {name: file[name][0, 0, 0].tolist() for name in list(file.variables)[1:]}
    assert shares == {"R01001": [1, 0.25], "R01002": [0, 0.375], "VALLE": [1, 0.625]}
    settings["output"]["cmaq"]["mask"] = "state"
    assert "Did you mean 'states'" in faults(settings)
