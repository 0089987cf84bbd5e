"""Totals, repeats, places, units and marks, judged by what a table holds."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx
from tables_in_use import Read, read, saved

pytestmark = pytest.mark.usefixtures("here")

HEAD = "Municipio,Categoría,NOx (t/año),CO (t/año)\n"
MOBILE = "Manzanillo,Autos,110,1500\nManzanillo,Taxis,200,800\n"
AREA = "Manzanillo,Hogares,40,70\nManzanillo,Ladrilleras,250,25\n"
OF_MOBILE, OF_AREA = "Manzanillo,Móviles,310,2300\n", "Manzanillo,De área,290,95\n"
ALL = {"NOX": 600, "CO": 2395}


@pytest.mark.parametrize(
    "body",
    [
        OF_MOBILE + MOBILE + OF_AREA + AREA,
        MOBILE + OF_MOBILE + AREA + OF_AREA,
        OF_MOBILE.upper() + MOBILE + OF_AREA.upper() + AREA,
        OF_MOBILE + MOBILE + OF_AREA.replace("95", "") + AREA,
        "Manzanillo,Antropogénicas,600,2395\n" + OF_MOBILE + MOBILE + OF_AREA + AREA,
        MOBILE + "Manzanillo,Global,600,2395\n" + AREA,
        MOBILE + AREA + "Zona costera,Conjunto,600,2395\n",
        ",Móviles,310,2300\n" + MOBILE + ",De área,290,95\n" + AREA,
        MOBILE + AREA + "Manzanillo,Total¹,600,2395\n",
    ],
)
def test_a_row_that_equals_the_sum_of_others_is_a_total(body):
    result = read(HEAD + body)
    assert result.tonnes() == ALL
    nox = result.account.query("taken_for == 'NOX'").set_index("fate")["sum"]
    assert nox["used"] == 600
    assert nox["total"] in (600, 1200)


def test_a_heading_with_one_row_under_it_goes_with_the_other_headings():
    natural = "Manzanillo,Naturales,7,0\nManzanillo,Suelos,7,0\n"
    body = OF_MOBILE + MOBILE + natural + OF_AREA + AREA
    assert read(HEAD + body).tonnes() == {"NOX": 607, "CO": 2395}


def test_headings_in_a_long_table():
    lines = [line.split(",") for line in (OF_MOBILE + MOBILE + OF_AREA + AREA).splitlines()]
    rows = [[*line[:2], name, line[n]] for n, name in ((2, "NOx"), (3, "CO")) for line in lines]
    head = ["Municipio", "Categoría", "Contaminante", "Emisión (t/año)"]
    assert read([head, *rows]).tonnes() == ALL


def test_a_label_in_a_column_that_is_not_used():
    text = """Municipio,Fuente,NOx (t/año)
    Manzanillo,Fijas,100\nManzanillo,Móviles,200\nManzanillo,Total,300
    Tecomán,Fijas,50\nTecomán,Móviles,250\nTecomán,Total,300"""
    assert read(text, category="all").quietly() == {"NOX": 600}
    assert read(text, category="all", where={"Fuente": "Total"}).quietly() == {"NOX": 600}


def test_a_total_counts_if_the_case_leaves_its_parts_out():
    body = OF_MOBILE + MOBILE + OF_AREA + AREA
    assert read(HEAD + body, where={"Categoría": ["Móviles", "De área"]}).quietly() == ALL
    assert read(HEAD + body, exclude={"Categoría": "Taxis"}).tonnes()["NOX"] == 400


def test_a_sum_that_may_be_chance_is_kept_with_a_warning():
    text = HEAD + "Comala,A,1,10\nComala,B,2,20\nComala,C,3,30"
    result = read(text)
    assert result.tonnes() == {"NOX": 6, "CO": 60}
    assert "row 4: The row equals the sum of the rows 2, 3" in result.said("warning")
    assert read(text, find_totals=False).quietly()["NOX"] == 6


def test_a_municipality_is_never_the_sum_of_others():
    text = HEAD + "Comala,A,113,1501\nArmería,A,204,802\nTecomán,A,317,2303"
    assert read(text).quietly() == {"NOX": 634, "CO": 4606}


def test_chance_seldom_warns_and_takes_no_tonne():
    random, warned = np.random.default_rng(15), 0
    for _ in range(40):
        amounts = random.lognormal(3, 1.5, random.integers(4, 60)).round(1)
        rows = [["Comala", f"kind {n}", amount] for n, amount in enumerate(amounts)]
        result = read([["Municipio", "Categoría", "NOx (t/año)"], *rows])
        assert result.tonnes()["NOX"] == approx(amounts.sum())
        warned += bool(result.said("warning"))
    assert warned <= 2


def test_a_column_that_adds_up_the_pollutants_is_a_total():
    result = read(HEAD.strip() + ",Todo\nComala,A,1,10,11\nTecomán,A,2,30,32")
    assert result.quietly() == {"NOX": 3, "CO": 40}
    assert result.account.query("column == 'Todo'")["fate"].item() == "total"


def test_a_sheet_that_adds_up_the_others():
    head = ["Municipio", "NOx (t/año)", "CO (t/año)"]
    book = saved(
        [],
        "e.xlsx",
        Móviles=[head, ["Comala", 11, 150], ["Tecomán", 20, 80]],
        Área=[head, ["Comala", 4, 7], ["Tecomán", 25, 2]],
        Resumen=[head, ["Comala", 15, 157], ["Tecomán", 45, 82]],
    )
    result = Read(
        *({"file": book, "sheet": s, "category": s} for s in ("Resumen", "Móviles", "Área"))
    )
    assert result.tonnes() == {"NOX": 60, "CO": 239}
    assert "e.xlsx (Resumen) adds up" in result.said("warning")


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("Periodo", 2016, 2018),
        ("Año del inventario", 2016, 2018),
        ("Escenario", "A", "B"),
        ("Caso", "Base", "Mitigación"),
        ("Corrida", 1, 2),
    ],
)
def test_years_and_scenarios_are_never_added(header, one, other):
    rows = [
        [town, "Taxis", when, n]
        for when, n in ((one, 5), (other, 7))
        for town in ("Comala", "Armería")
    ]
    rows = [["Municipio", "Categoría", header, "NOx (t/año)"], *rows]
    assert f'"{header}" = "{other}"' in read(rows).said("error")
    assert read(rows, where={header: other}).quietly() == {"NOX": 14}


def test_what_else_tells_rows_apart_is_named():
    rows = "Municipio,Categoría,{},NOx (t/año)\nComala,Taxis,Tier 1,5\nComala,Taxis,Tier 3,7"
    assert "differ in 'Método' (Tier 1, Tier 3)" in read(rows.format("Método")).said("warning")
    assert read(rows.format("Método"), ignore="Método").quietly() == {"NOX": 12}
    assert read(rows.format("Combustible")).quietly() == {"NOX": 12}


@pytest.mark.parametrize("second_header", [HEAD, ""])
def test_a_second_table_of_another_year(second_header):
    first = "Emisiones de 2016\n" + HEAD if second_header else HEAD + "Emisiones de 2016\n"
    text = first + MOBILE + "\nEmisiones de 2018\n" + second_header + MOBILE.replace("110", "120")
    assert "table = 2" in read(text, "e.xlsx").said("error")
    assert read(text, "e.xlsx", table=1).quietly()["NOX"] == 310
    second = read(text, "e.xlsx", table=2)
    assert second.quietly()["NOX"] == 320
    assert second.account.groupby("fate")["numbers"].sum()[["used", "left_out"]].tolist() == [4, 4]


def test_pages_of_one_table_are_all_read():
    assert read(HEAD + MOBILE + HEAD + AREA).quietly() == ALL


def test_a_second_table_with_other_headers_is_named():
    text = HEAD + MOBILE + "\n" + HEAD.replace("t/año", "kg/año") + AREA
    assert read(text, "e.xlsx").tonnes()["NOX"] == 310
    assert "table = 2" in read(text, "e.xlsx").said("warning")
    assert read(text, "e.xlsx", table=2).quietly()["NOX"] == approx(0.29)


def test_tables_side_by_side():
    text = "Municipio,NOx (t/año),,Municipio,NOx (t/año)\nComala,5,,Comala,7\nArmería,1,,,"
    assert "side by side" in read(text, category="all").said("error")
    assert [read(text, category="all", table=n).quietly()["NOX"] for n in (1, 2)] == [6, 7]


def test_hidden_copies_are_named():
    rows = [["Municipio", "Categoría", "NOx (t/año)"], ["Comala", "A", 5], ["Comala", "A", 7]]
    book = openpyxl.load_workbook(saved(rows, "e.xlsx", Vieja=rows))
    book["Vieja"].sheet_state, book["Datos"].row_dimensions[3].hidden = "hidden", True
    book.save("e.xlsx")
    said = Read({"file": "e.xlsx"}).said("warning")
    assert "not Vieja (hidden)" in said
    assert "row 3: The row is hidden" in said


def test_a_table_that_was_pasted_twice():
    assert "row 4 (also 5): The row is an exact copy" in read(HEAD + MOBILE * 2).said("warning")


def test_files_of_two_years():
    entries = [{"file": saved(HEAD + MOBILE, f"inem_{year}.csv")} for year in (2016, 2018)]
    assert "different years" in Read(*entries).said("error")


@pytest.mark.parametrize(
    "text",
    [
        "Entidad,Ciudad,NOx\nColima,Manzanillo,100\nColima,Tecomán,10",
        "Entidad,Lugar,NOx\nColima,MANZANILLO,100\nColima,TECOMAN,10",
        "Entidad,ADA,NOx\nColima,6007,100\nColima,6009,10",
        "Edo.,Núm. mpio,NOx\n6,7,100\n6,9,10",
        "Dónde,Cuál,NOx\nColima,Manzanillo,100\nColima,Tecomán,10",
        "Sitio,NOx\nManzanillo,100\nTecomán¹,10",
    ],
)
def test_municipalities_under_any_header(text):
    assert read(text, category="all", unit="t").quietly("region") == {"06007": 100, "06009": 10}


def test_a_states_total_stays_the_states_or_says_why():
    keys = {"category": "all", "unit": "t"}
    assert read("Entidad,Capital,NOx\nColima,Comala,5", **keys).quietly("region") == {"06": 5}
    result = read("Entidad,Localidad,NOx\nColima,El Colomo,5\nColima,Cuyutlán,2", **keys)
    assert "'Localidad' seems to give places within the state" in result.said("warning")


@pytest.mark.parametrize(
    ("over", "head", "cells", "under", "expected"),
    [
        (",,Criterio (t/año),GEI (Gg/año)", "NOx,CO2", "2,3", "", (2, 3000)),
        (",,Emisiones en kg por día,", "NOx,CO2 (t/año)", "2,3", "", (0.73, 3)),
        ("Inventario (miles de toneladas)", "NOx (kg),CO2", "2,3", "", (0.002, 3000)),
        ("Inventario en toneladas", "NOx,CO2", "2,3", "Nota: los factores son en kg/día", (2, 3)),
        ("Inventario", "NOx,CO2", "2,3", "Cantidades en toneladas por día.", (730, 1095)),
        ("Emisiones diarias de 2018 (kg)", "NOx,CO2", "2,3", "", (0.73, 1.095)),
        ("Inventario", "NOx (t/año),CO2 (t/año)", "2 kg/año,3", "", (0.002, 3)),
        ("Inventario", "NOx (t/año)²,CO2 (t/año) (3)", "2,3", "", (2, 3)),
        ("Inventario", "NOx t/año 2018,CO2 (t) 2018", "2,3", "", (2, 3)),
        ("Inventario", "NOx (t/año),CO2 (t CO2e)", "2,3", "", (2, 3)),
    ],
)
def test_a_unit_belongs_to_the_nearest_thing(over, head, cells, under, expected):
    text = f"{over}\nMunicipio,Categoría,{head}\nComala,Taxis,{cells}\n{under}"
    tonnes = read(text, "e.xlsx").quietly()
    assert (tonnes["NOX"], tonnes["CO2"]) == approx(expected)


def test_the_unit_of_another_column_is_not_the_pollutants():
    keys = {"category": "all", "unit": "t", "ignore": "Consumo"}
    assert read(",kg,\nMunicipio,Consumo,NOx\nComala,900,2", **keys).quietly() == {"NOX": 2}
    text = "Municipio,Consumo,Unidad,NOx (t/año)\nComala,900,kg,2"
    assert read(text, category="all").tonnes() == {"NOX": 2}


def test_a_title_that_disagrees_is_a_warning():
    result = read("Emisiones en kg/día\nMunicipio,NOx\nComala,2", category="all", unit="t/yr")
    assert result.tonnes() == {"NOX": 2}
    assert 'unit = "kg/día"' in result.said("warning")
    daily = read("Emisiones diarias\nMunicipio,NOx (kg)\nComala,2", category="all")
    assert '"NOx (kg)" = "kg/day"' in daily.said("warning")


def test_methane_in_co2e_is_not_methane():
    result = read("Municipio,CO2 (t CO2e),CH4 (t CO2e)\nComala,9,56", category="all")
    assert result.tonnes() == {"CO2": 9, "CH4 AS CO2E": 56}


def test_tonnes_a_month_for_each_month():
    rows = [["Comala", month, 2] for month in range(1, 13)]
    assert read([["Municipio", "Mes", "NOx (t/mes)"], *rows], category="all").tonnes() == {
        "NOX": 24
    }


@pytest.mark.parametrize(
    ("typed", "tonnes"),
    [
        *((text, 120) for text in ("120¹", "120*", "120 (2)", "120 a/", "120 1/", "¹120", "120①")),
        *((text, 0) for text in ("IE", "NO, NE", "n.s.", "C", "ND¹", "<LD")),
        ("<0.01", 0.01),
        ("1 200²", 1200),
    ],
)
def test_a_mark_is_never_a_digit(typed, tonnes):
    result = read([["Municipio", "NOx (t/año)"], ["Comala", typed], ["Armería", 7]], category="all")
    assert result.tonnes()["NOX"] == approx(tonnes + 7)
    assert "row 2" in result.said("warning")


def test_powers_of_ten():
    assert read("Municipio,NOx (t/año)\nComala,1.2×10³", category="all").quietly() == {"NOX": 1200}
    assert "not a number" in read("Municipio,NOx (t/año)\nComala,10³", category="all").said("error")


def test_a_digit_that_is_only_formatted_as_raised():
    with xlsxwriter.Workbook("e.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Municipio", "NOx (t/año)"])
        sheet.write(1, 0, "Comala")
        sheet.write_rich_string(1, 1, "120", book.add_format({"font_script": 1}), "1")
    assert Read({"file": "e.xlsx", "category": "all"}).tonnes() == {"NOX": 120}


def test_a_row_that_is_left_out_stops_nothing():
    text = """Municipio,id,Unidad,Latitud,Longitud,NOx
    Atlantis,9,furlongs,north,,about five
    Comala,1,t,,,7"""
    keys = {"exclude": {"Municipio": "Atlantis"}, "lookup": {"id": {1: "Taxis"}}}
    assert read(text, columns={"category": "id"}, **keys).quietly() == {"NOX": 7}


def test_record_numbers_are_no_pollutant():
    text = "No.,Municipio,COV_,COV_ID,NOx\n1,Comala,301,302,5\n2,Armería,302,303,2"
    assert read(text, category="all", unit="t").tonnes() == {"NOX": 7}


def test_an_activity_with_a_factor_of_its_own_is_no_total():
    text = """Municipio,Categoría,Cantidad (t)
    Comala,Almacén,745464\nComala,Cilindros,344566\nComala,Tanques,400898
    Armería,Almacén,10413\nArmería,Cilindros,5466\nArmería,Tanques,4947"""
    factors = pd.DataFrame(
        {"category": ["Almacén", "Cilindros", "Tanques"], "unit": "t/t", "VOC": 1}
    )
    assert read(text, key="activity", factors=factors).quietly()["VOC"] == approx(2 * 755877)
    for parts_only in (factors[1:], factors[:1].assign(category="*")):
        assert read(text, key="activity", factors=parts_only).tonnes()["VOC"] == approx(755877)


def test_two_equal_tables_in_memory_both_count():
    table = pd.DataFrame({"region": ["06003", "06001"], "NOx (t)": [5, 7], "CO (t)": [1, 3]})
    assert Read(*({"file": table, "category": name} for name in "ab")).tonnes()["NOX"] == 24


def test_municipalities_that_were_merged_cells():
    text = """Entidad,Municipio,Categoría,NOx (t)
    Colima,Comala,A,5\nColima,,B,17\nColima,Armería,A,2\nColima,,B,41"""
    assert "row 3 (also 5): The row's municipality is blank" in read(text).said("warning")
