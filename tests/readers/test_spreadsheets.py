"""Workbooks as people keep them: percentages, titles with units, several sheets and years."""

import ctypes
import tomllib
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx
from support import as_read, case, command, entry, found, plant_case, regions, totals

import gridder
from gridder.machine import netcdf_access

HEAD = ["Entidad", "Municipio", "NOx"]
TLALPAN, TOLUCA = ["Ciudad de México", "Tlalpan"], ["México", "Toluca"]
SULFUR = pd.DataFrame([{"category": "misc", "pollutant": "SO2", "factor": "20*S", "unit": "kg/t"}])

pytestmark = pytest.mark.usefixtures("here")


def workbook(**sheets):
    with pd.ExcelWriter("book.xlsx") as book:
        for name, rows in sheets.items():
            pd.DataFrame(map(pd.Series, rows)).to_excel(
                book, sheet_name=name, header=False, index=False
            )
    return "book.xlsx"


def drawn(capsys, *arguments):
    status, printed = command(capsys, "map", *arguments, "--format", "svg")
    assert status == 0, printed
    return pd.read_csv("maps/map_tonnes.csv")["NOX"].sum(), printed


@pytest.mark.parametrize(
    ("value", "shown"), [(0.038, "0.0%"), (0.038, 10), (3.8, '0.0"%"'), ("3,8 %", "@")]
)
def test_a_percentage_is_what_its_cell_shows(value, shown):
    with xlsxwriter.Workbook("fuel.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["region", "category", "amount", "unit", "Azufre (%)"])
        sheet.write_row(1, 0, ["01001", "misc", 1000, "t"])
        sheet.write(1, 4, value, book.add_format({"num_format": shown}))
    emissions = as_read(case({"name": "a", "activity": "fuel.xlsx", "factors": SULFUR}))
    assert totals(emissions.inventory) == approx({"SO2": 76})


def test_a_registers_percentages(tmp_path):
    material = {"material": "Thinner", "amount": 10, "unit": "t", "voc_pct": 0.55}
    settings = plant_case(tmp_path, materials=[material])
    assert len(found(as_read(settings), "looks-like-fraction")) == 1
    book = openpyxl.load_workbook("plants.xlsx")
    book["materials"]["F2"].number_format = "0%"
    book.save("plants.xlsx")
    assert totals(as_read(settings).inventory)["VOC"] == approx(5.5)


@pytest.mark.parametrize(
    ("title", "tonnes"),
    [
        ("Cifras en miles de toneladas", 8000),
        ("En toneladas por día", 2920),
        ("Emisiones en kg/año", 0.008),
        ("Inventario, en toneladas", 8),
    ],
)
def test_the_unit_of_a_title(capsys, title, tonnes):
    book = workbook(Datos=[[title], HEAD, [*TLALPAN, 8]])
    command(capsys, "init", book)
    assert "CHECK: read from the file's titles" in Path("case.toml").read_text("utf-8")
    assert totals(as_read("case.toml").inventory) == approx({"NOX": tonnes})


def test_several_sheets(capsys):
    book = workbook(
        Móviles=[["Miles de toneladas"], HEAD, [*TLALPAN, 5]], Área=[HEAD, [*TOLUCA, 7]]
    )
    assert '--sheet "its name"' in command(capsys, "map", book)[1]
    assert drawn(capsys, book, "--sheet", "Móviles", "--sheet", "área")[0] == 5007
    command(capsys, "init", book)
    entries = tomllib.loads(Path("case.toml").read_text("utf-8"))["inventory"]
    assert [one["sheet"] for one in entries] == ["Móviles", "Área"]


def test_a_sheet_that_is_not_read_is_named(capsys):
    book = workbook(Datos=[HEAD, [*TLALPAN, 5]], Otra=[["Lugar", "Cuánto"], ["Toluca", 999]])
    assert "Only the sheet Datos was read, and not Otra" in drawn(capsys, book)[1]


def test_years_and_subtotals_are_not_added_up(capsys):
    kinds = [("Taxis", 1), ("Autobuses", 2), ("Todas las fuentes", 3)]
    rows = [
        [year, kind, *TLALPAN, n * t] for n, year in ((1, 2018), (10, 2020)) for kind, t in kinds
    ]
    book = workbook(Datos=[["Año", "Categoría", *HEAD], *rows])
    assert '--where "Año=2020"' in command(capsys, "map", book)[1]
    assert drawn(capsys, book, "--where", "Año=2020")[0] == 30


def test_a_doubtful_mark_and_ones_own_boundaries(capsys):
    book = workbook(Datos=[["CVEGEO", "NOx (t/año)"], ["01001", "5.200"]])
    shapes = regions({"01001": (0, 0, 1, 1)})["file"].rename(columns={"code": "CVEGEO"})
    shapes.to_crs(4326).to_file("own.shp")
    Path("own.prj").unlink()
    assert '--decimal ","' in command(capsys, "map", book, "--boundaries", "own.shp")[1]
    tonnes, printed = drawn(capsys, book, "--boundaries", "own.shp", "--decimal", ",")
    assert (tonnes, "Its crs was taken to be" in printed) == (5200, True)


def test_colombias_keys_and_usual_names(capsys, mirrored):
    book = workbook(Datos=[["Código DANE", "NOx"], ["05001", 5]])
    assert "the codes are of CO" in command(capsys, "map", book, "--country", "MX")[1]
    cities = [
        ["Bogotá D.C.", "Bogotá", 1],
        ["Bolívar", "Cartagena", 2],
        ["Norte de Santander", "Cúcuta", 4],
    ]
    assert (
        drawn(capsys, workbook(Datos=[["Departamento", *HEAD[1:]], *cities]), "--area", "13001")[0]
        == 2
    )
    assert "unknown-region" not in Path("maps/map_findings.csv").read_text("utf-8")


def test_one_inventory_in_two_files_is_suspected():
    Path("state.csv").write_text("region,category,CO,NOX,SO2\n01,a,9,6,3\n")
    Path("towns.csv").write_text("region,category,CO,NOX,SO2\n01001,b,4,4,1\n01002,b,5,2,2\n")
    entries = [{"name": name, "file": f"{name}.csv", "unit": "t"} for name in ("state", "towns")]
    assert (
        "same totals as state.csv"
        in found(gridder.process(case(*entries)), "file-repeated")["message"].item()
    )


def test_a_failed_run_shows_the_warning_that_explains_it(capsys):
    rows = [[*TLALPAN, 1, -99.2, 19.25], [*TOLUCA, 1, 99.65, 19.29]]
    command(capsys, "init", workbook(Datos=[[*HEAD, "Longitud", "Latitud"], *rows]))
    status, printed = command(capsys, "run", "case.toml")
    assert (status, "row 3" in printed, "lost its minus sign" in printed) == (1, True, True)


def test_on_windows_netcdf_gets_a_folders_short_name(tmp_path, monkeypatch):
    def short_name(name, buffer, _):
        buffer.value = name.replace("José", "JOS~1")
        return len(buffer.value)

    def plain_names_only(name, *arguments, **options):
        if not name.isascii():
            raise PermissionError(13, "Permission denied")
        return library(name, *arguments, **options)

    library, kernel = netCDF4.Dataset, SimpleNamespace(GetShortPathNameW=short_name)
    Path("José").mkdir()
    Path("JOS~1").symlink_to("José")
    monkeypatch.setattr(netcdf_access, "_ON_WINDOWS", True)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(netCDF4, "Dataset", plain_names_only)
    settings = case(entry(region="01001", CO=1))
    gridder.run(settings | {"output": {"folder": "José"}})
    assert Path("José/annual.nc").exists()
    with pytest.raises(gridder.InputError, match="without accents"):
        gridder.run(settings | {"output": {"folder": "Peña"}})
