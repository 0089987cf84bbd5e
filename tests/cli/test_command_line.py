"""The commands, as a user meets them."""

import hashlib
import json
import subprocess
import sys
import tomllib

import pandas as pd
import pytest
import xarray as xr
from support import case, command, faults, layer

import gridder

CASE = """\
name = "prueba"
[grid]
cell = 2000
[regions]
country = "MX"
[[inventory]]
name = "área"
file = 'datos\\area.csv'
unit = "t/yr"
[[assign]]
surrogate = "area"
"""
TABLE = "region,facility,category,CO\n09002,=1+1,Fundición,10\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "datos").mkdir()
    (tmp_path / "datos/area.csv").write_text(TABLE, "utf-8")
    (tmp_path / "case.toml").write_text(CASE, "utf-8")
    return tmp_path


def test_a_run_writes_its_record_and_closes_with_the_balance(capsys, folder):
    status, printed = command(capsys, "run", folder / "case.toml")
    assert status == 0
    assert ["CO", "10", "10", "0", "0"] in [line.split() for line in printed.splitlines()]
    out = folder / "out"
    assert list(pd.read_csv(out / "ledger.csv")) == [
        "inventory",
        "pollutant",
        "fate",
        "tonnes",
        "period_tonnes",
    ]
    inventory = pd.read_csv(out / "inventory.csv", dtype=str).fillna("")
    assert inventory.iloc[0, :9].tolist() == [
        "área",
        "09002",
        "'=1+1",
        "",
        "Fundición",
        "CO",
        "10",
        "area.csv",
        "2",
    ]
    record = json.loads((out / "run.json").read_text("utf-8"))
    digest = hashlib.sha256((folder / "datos/area.csv").read_bytes()).hexdigest()
    assert record["inputs"][(folder / "datos/area.csv").as_posix()] == f"sha256:{digest}"
    assert record["case"]["output"]["mechanism"] == "cb6r5_ae7"


def test_every_fault_is_listed_at_once_and_nothing_is_written(capsys, folder):
    (folder / "datos/area.csv").write_text(TABLE + "09999,,x,3\n09003,,x,mucho\n", "utf-8")
    more = 'temporal = "trafic"\n[[inventory]]\nname = "b"\nfile = "datos/aera.csv"\n'
    period = '[period]\nstart = 2018-01-01\nend = 2018-01-01\n[output]\nformats = "CMAQ"\n'
    (folder / "case.toml").write_text(CASE + more + period, "utf-8")
    status, printed = command(capsys, "run", folder / "case.toml")
    assert status == 1
    for fault in (
        "area.csv, row 3",
        "area.csv, row 4",
        "Did you mean 'area.csv'",
        "Did you mean 'traffic'",
    ):
        assert fault in printed
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("cell", "cel"), "[grid] has the unknown key 'cel'. Did you mean 'cell'?"),
        (
            ("unit =", "unti ="),
            "[[inventory]] number 1 has the unknown key 'unti'. Did you mean 'unit'",
        ),
        (("[[assign]]", "[surrogates.file]\nwieght = 1\n[[assign]]"), "Did you mean 'weight'"),
        (("'datos\\area.csv'", '"C:\\Users"'), "row 8: This is not valid TOML"),
        (('"MX"', '"PE"'), "It should be 'MX' or 'CO'"),
        (("cell = 2000", "cell = 2000\ncolumns = 3"), "[grid] lacks crs, origin, rows"),
        (("cell = 2000", "cell = 0.01"), "over the limit"),
        (("[grid]", '[output]\nformats = ["cmaq"]\n[grid]'), "has no [period]"),
    ],
)
def test_faults_in_the_case(capsys, folder, change, expected):
    (folder / "case.toml").write_text(CASE.replace(*change, 1), "utf-8")
    status, printed = command(capsys, "run", folder / "case.toml")
    assert (status, expected in printed) == (1, True), printed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad(capsys, folder, encoding):
    (folder / "case.toml").write_text(CASE, encoding, newline="\r\n")
    assert command(capsys, "run", folder / "case.toml")[0] == 0
    assert xr.load_dataset(folder / "out/annual.nc")["sector"].item() == "área"


def test_bad_usage_is_status_2(capsys):
    assert command(capsys, "run")[0] == 2


def test_help_loads_no_heavy_library():
    script = "import sys, gridder.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_check_shows_assignments_and_size_and_writes_nothing(capsys, folder):
    status, printed = command(capsys, "check", folder / "case.toml")
    assert status == 0
    assert ["área", "Fundición", "area"] in [line.split() for line in printed.splitlines()]
    assert "MB" in printed
    assert not (folder / "out").exists()


def test_the_demo_never_overwrites_edits(capsys, tmp_path):
    (tmp_path / "case.toml").write_text("mine")
    assert command(capsys, "demo", tmp_path)[0] == 1
    assert (tmp_path / "case.toml").read_text() == "mine"


def test_init_writes_a_case_that_runs(capsys, tmp_path):
    table = (
        "Estado;Municipio;Categoría;NOx\nCDMX;Tlalpan;Mía;1,5\nMéxico;Toluca;Taxis;2\nCantidades "
        "en toneladas\n"
    )
    (tmp_path / "Emisiones 2018.csv").write_text(table, "cp1252")
    layer(["POINT (0 0)"], POBTOT=[3]).to_file(tmp_path / "towns.gpkg")
    case = tmp_path / "new/case.toml"
    assert (
        command(capsys, "init", tmp_path / "*.csv", tmp_path / "towns.gpkg", "--case", case)[0] == 0
    )
    written = tomllib.loads(case.read_text("utf-8"))
    assert written["regions"] == {"country": "MX"}
    assert written["surrogates"]["towns"]["weight"] == "POBTOT"
    assert written["assign"][0]["category"] == ["Mía"]
    assert command(capsys, "run", case)[0] == 0
    assert xr.load_dataset(case.parent / "out/annual.nc")["NOX"].sum() == pytest.approx(3.5)
    assert "The file exists" in command(capsys, "init", tmp_path / "towns.gpkg", "--case", case)[1]


def test_init_knows_activity_and_takes_the_outputs_wanted(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gas.csv").write_text(
        "Municipio,Estado,Categoría,Cantidad (m3)\nTlalpan,CDMX,10200602,1000000\n", "utf-8"
    )
    assert "--start" in command(capsys, "init", "gas.csv", "--format", "camx")[1]
    assert "Choose among" in command(capsys, "init", "gas.csv", "--format", "qgis")[1]
    assert (
        command(capsys, "init", "gas.csv", "--format", "CAMx,netcdf", "--start", "2018-04-11")[0]
        == 0
    )
    emissions = gridder.run("case.toml")
    assert emissions.annual()["CO"].sum() == pytest.approx(1.344)
    assert (tmp_path / "out/camx/gridded_20180411.nc").exists()


def test_a_fault_is_listed_once_and_a_map_without_places_says_so(capsys, tmp_path):
    (tmp_path / "a.csv").write_text("Lugar,category,NOx (t/yr)\nEl centro,Taxis,3\n")
    assert (
        "No column is recognised as the municipality"
        in command(capsys, "map", tmp_path / "a.csv")[1]
    )
    said = faults(case({"name": "a", "file": tmp_path / "a.csv"}))
    assert said.count("neither a region nor coordinates") == 1
