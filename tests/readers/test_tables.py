"""Tables as people save them give the same inventory as a clean one, or a clear error."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from support import as_read, case, fates, faults, found

import gridder
from gridder.machine import limits
from gridder.readers import opening

CLEAN = "region,category,NOX,PM25\n01001,Combustión,1234.5,0.25\n01002,Tráfico,12.75,3\n"
EXPECTED = [
    ("01001", "Combustión", "NOX", 1234.5),
    ("01001", "Combustión", "PM25", 0.25),
    ("01002", "Tráfico", "NOX", 12.75),
    ("01002", "Tráfico", "PM25", 3),
]
ROWS = [
    ["region", "category", "NOX", "PM25"],
    [1001, "Combustión", 1234.5, 0.25],
    [1002, "Tráfico", 12.75, 3],
]


@pytest.fixture
def settings(tmp_path):
    def build(content, name="a.csv", **options):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return case({"name": "a", "file": tmp_path / name, "unit": "t/yr"} | options)

    return build


def rows_of(settings):
    table = as_read(settings).inventory[["region", "category", "pollutant", "tonnes"]]
    return sorted((*row[:3], round(row[3], 9)) for row in table.itertuples(index=False))


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850")
        ),
        CLEAN.encode().replace("á".encode(), b"\xe1"),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1\xa0234"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("01001", "1001.0").replace("01002", '="01002"'),
        "Inventario 2018\nNOx\n\n"
        + CLEAN.replace("\n01002", "\n,,,\n01002")
        + "\nFuente: SEMARNAT, 2018\n",
        CLEAN + "Total,,1247.25,3.25\n",
        CLEAN + ",,1247,3.25\n",
        CLEAN + "01,Combustión,1234.5,0.25\n",
        CLEAN.replace("\n01002", "\n01001,Subtotal,1234.5,0.25\nregion,category,NOX,PM25\n01002"),
        CLEAN.replace("region,category,NOX,PM25", "CVEGEO,Categoría,  NOₓ,PM_2_5"),
        "CVE Estado,CVE Municipio,Sector,NOx (kg/año),Valor_PM25\n"
        "1,1,Combustión,1234500,.25\n1,2,Tráfico,12750,3",
        "region,category,NOX,PM25\n,,(kg/yr),t\n"
        "01001,Combustión,1234500,0.25\n01002,Tráfico,12750,3\n",
        ",,kg/año,\nregion,category,NOX,PM25\n"
        "01001,Combustión,1234500,250\n01002,Tráfico,12750,3000\n",
        "Región;Categoría;Contaminante;Emisión;Unidad\n"
        "1001;Combustión;NOx;1,2345;Gg\n1001;Combustión;PM2.5;250;kg/año\n"
        "1002;Tráfico;Óxidos de nitrógeno;12,75;Mg/año\n1002;Tráfico;pm25;3;\nTotal;;;267;",
    ],
    ids=lambda content: "form",
)
def test_every_form_gives_the_same_inventory(settings, content):
    assert rows_of(settings(content)) == EXPECTED


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "parquet", "zip"])
def test_every_format_gives_the_same_inventory(settings, tmp_path, suffix):
    path, table = tmp_path / f"a.{suffix}", pd.DataFrame(ROWS[1:], columns=ROWS[0])
    if suffix == "xlsx":
        workbook(path, [["Léame"]], [["Inventario"], [], *([None, *row] for row in ROWS)])
    elif suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Hoja1")
        for r, row in enumerate(ROWS):
            for c, value in enumerate(row):
                sheet.write(r, c, value)
        book.save(path)
    elif suffix == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.csv", CLEAN)
    elif suffix == "ods":
        table.to_excel(path, index=False)
    else:
        table.to_parquet(path)
    assert rows_of(settings(None, path.name)) == EXPECTED


def test_a_workbooks_own_numbers_are_never_ambiguous(settings, tmp_path):
    workbook(tmp_path / "a.xlsx", [["region", "category", "CO"], ["01001", "x", 1.234]])
    assert rows_of(settings(None, "a.xlsx"))[0][3] == 1.234


def test_a_label_merged_down_belongs_to_each_row(settings, tmp_path):
    book = workbook(
        tmp_path / "a.xlsx", [["region", "category", "CO"], [1001, "x", 1], [1002, None, 2]]
    )
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "a.xlsx")
    assert [row[1] for row in rows_of(settings(None, "a.xlsx"))] == ["x", "x"]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(settings, tmp_path, cell):
    workbook(tmp_path / "a.xlsx", [*ROWS, [1002, "x", cell, 1]])
    assert f"row 4: 'NOX' holds '{cell}'" in faults(settings(None, "a.xlsx"))


def test_two_sheets_with_tables_need_a_choice(settings, tmp_path):
    workbook(tmp_path / "a.xlsx", ROWS[:2], ROWS)
    assert 'sheet = "its name"' in faults(settings(None, "a.xlsx"))
    assert rows_of(settings(None, "a.xlsx", sheet="sheet1")) == EXPECTED


@pytest.mark.parametrize(("decimal", "tonnes"), [(".", 1.234), (",", 1234)])
def test_an_ambiguous_mark_names_the_setting_that_decides(settings, decimal, tonnes):
    content = "region;category;CO\n01001;x;1.234\n"
    assert 'decimal = ","' in faults(settings(content))
    assert rows_of(settings(content, decimal=decimal))[0][3] == tonnes


def test_in_a_comma_separated_file_a_point_is_decimal_and_that_is_said(settings):
    emissions = gridder.process(settings("region,category,CO\n01001,x,1.234\n"))
    assert fates(emissions)["on_grid"] == 1.234
    assert found(emissions, "decimal-mark")["severity"].tolist() == ["warning"]


@pytest.mark.parametrize(("ton", "tonnes"), [("metric", 10), ("short", 9.0718474)])
def test_ton_names_the_setting_that_decides(settings, ton, tonnes):
    content = "region,category,CO\n01001,x,10\n"
    assert 'ton = "metric"' in faults(settings(content, unit="ton/año"))
    assert rows_of(settings(content, unit="ton/año", ton=ton))[0][3] == tonnes


def test_words_for_no_value_are_reported(settings):
    emissions = gridder.process(settings("region,category,CO,SO2\n01001,x,N/A,1\n01002,x,2,ND\n"))
    assert emissions.inventory["tonnes"].tolist() == [1, 2]
    assert found(emissions, "no-value")["row"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN.replace("12.75", "12,75"), "row 3: The row has more cells than the header"),
        (CLEAN.replace("12.75", '"12,75"'), "row 3: 'NOX' holds '12,75'"),
        (CLEAN.replace("12.75", "inf"), "row 3: 'NOX' holds 'inf'"),
        (CLEAN.replace("12.75", "-1"), "row 3: The amount is negative"),
        (CLEAN.replace("Combustión", '"Combustión'), "row 2: The quotes do not pair up"),
        (CLEAN.replace("Tráfico", ""), "row 3: The row has no category"),
        (CLEAN.replace("Tráfico", "2.20102E+09"), "row 3: A spreadsheet has rounded the category"),
        (CLEAN.replace("01002", ""), "row 3: The row has neither a region nor coordinates"),
        (CLEAN.replace("PM25", "nox"), "Both 'NOX' and 'nox' are NOX"),
        (CLEAN.replace("NOX", "NOX (m3)"), "neither a mass nor a mass per time"),
        ("a,b\n1,2\n", "No column is recognised as a pollutant"),
        ("", "The file is empty"),
        (CLEAN.replace("Tráfico", "Трафик").replace("ó", "o").encode("cp1251"), "encoding"),
        (b"PK\x03\x04 not a workbook", "The workbook cannot be read"),
    ],
)
def test_faults_give_the_row_and_the_cause(settings, content, expected):
    assert expected in faults(settings(content))


def test_pitfall_12_a_missing_or_unknown_unit_is_an_error(settings):
    assert "The amounts have no unit" in faults(settings(CLEAN, unit=None))
    assert "The unit 'arrobas' is not known" in faults(settings(CLEAN, unit="arrobas"))


def test_a_plant_called_total_is_not_a_total(settings):
    content = (
        "facility,region,category,CO\nTotal Lubricantes,01001,x,5\nOtra,01001,x,7\nSuma,01001,x,2\n"
    )
    assert fates(gridder.process(settings(content)))["on_grid"] == 14


def test_a_total_that_does_not_add_up_is_left_out_with_a_warning(settings):
    emissions = gridder.process(settings(CLEAN + "Total,,2000,3.25\n"))
    assert fates(emissions, "NOX")["on_grid"] == 1247.25
    assert set(found(emissions, "total-row")["severity"]) == {"warning"}


def test_filtered_rows_are_in_the_ledger(settings):
    emissions = gridder.process(settings(CLEAN, exclude={"category": "trafico"}))
    assert fates(emissions, "NOX") == {"on_grid": 1234.5, "off_grid": 0, "excluded": 12.75}
    assert "No row has 'z'" in faults(settings(CLEAN, where={"category": "z"}))


def test_odd_headers_and_ids_are_named_in_the_case(settings, tmp_path):
    (tmp_path / "ids.csv").write_text("id,nombre\n1,Combustión\n2,Tráfico\n", "utf-8")
    content = "CLAVE,tipo,Oxidos,Finas\nA,01,1234.5,0.25\nB,2,12.75,3\n"
    options = {
        "columns": {"region": "clave", "category": "tipo", "NOX": "Oxidos"},
        "pollutants": {"Finas": "PM2.5"},
        "lookup": {"tipo": tmp_path / "ids.csv", "region": {"A": "01001", "B": 1002}},
    }
    assert rows_of(settings(content, **options)) == EXPECTED


def test_an_unknown_column_of_numbers_is_reported(settings):
    emissions = gridder.process(settings("region,category,CO,Dioxinas\n01001,x,1,2\n"))
    assert "Dioxinas" in found(emissions, "column-not-used")["message"].item()


@pytest.mark.parametrize("limit", ["TABLE_BYTES", "TABLE_ROWS"])
def test_a_table_past_a_limit_is_refused(settings, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "over the limit of 2" in faults(settings(CLEAN))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_stray_far_cell_is_refused_by_name(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "EMPTY_CELLS", 500)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["AB30"] = "CO", " "
    book.save(tmp_path / "far.xlsx")
    sheet = "".join(
        f'<table:table-row><table:table-cell table:number-columns-repeated="{gap}"/>'
        '<table:table-cell office:value-type="string"/></table:table-row>'
        for gap in (1, 999)
    )
    with zipfile.ZipFile(tmp_path / "far.ods", "w") as archive:
        archive.writestr("content.xml", f"<table:table >{sheet}</table:table>")
    said = faults(case({"name": "a", "file": tmp_path / f"far.{suffix}"}))
    assert {"xlsx": "as far as AB30", "ods": "as far as ALL2"}[suffix] in said


def test_a_large_file_is_measured_in_pieces_and_then_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "_PIECE", 2)
    content, path = b"01001,x,1\n" * 100, tmp_path / "a.csv.gz"
    path.write_bytes(gzip.compress(content))
    assert opening.read_bytes(path, is_table=True) == content
    monkeypatch.setattr(limits, "TABLE_ROWS", 99)
    with pytest.raises(gridder.InputError, match="100 rows are over"):
        opening.read_bytes(path, is_table=True)
    monkeypatch.setattr(limits, "TABLE_BYTES", 500)
    with pytest.raises(gridder.InputError, match="1,000 unpacked bytes"):
        opening.read_bytes(path)
