"""Small tables of our own, laid out as some that SEMARNAT, IDEAM, RUNT and CONAPO publish."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from support import case, layer, lonlat
from tables_in_use import REGIONS, read, saved

import gridder
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.advice import settings_in
from gridder.readers.context import Context
from gridder.readers.geodata import read_features
from gridder.readers.places import read_regions
from gridder.readers.sources import read_emissions
from gridder.settings.entry import AmountSettings
from gridder.settings.space import RegionSettings
from gridder.settings.table_options import TableOptions

pytestmark = pytest.mark.usefixtures("here")


def lines(text):
    return text.replace("|", "\n")


def regions_of(country="MX", census=None, **columns):
    count = len(next(iter(columns.values())))
    outlines = layer([(n, 0, n + 1, 1) for n in range(count)], **columns)
    return read_regions(RegionSettings(country=country, file=outlines, census=census), Findings())


def placed(text, regions, **keys):
    """Return the tonnes of each region, and the findings."""
    findings, settings = Findings(), AmountSettings(name="t", category="all", unit="t", **keys)
    rows = read_emissions(Path(saved(lines(text))), settings, Context(regions, None, findings))
    return rows.groupby("region")["tonnes"].sum().to_dict(), findings


SUBSTANCES = "Municipio,Descripción,Aire|Comala,Bióxido de carbono,900|Comala,Metano,7"
PRODUCTS = "Municipio,Producto,Aire|Comala,Amoniaco,4|Tecomán,Metanol,7"
IN_TONNES = {"category": "all", "unit": "t/yr"}


def test_a_column_of_pollutants_is_known_by_its_values():
    assert read(lines(SUBSTANCES), **IN_TONNES).quietly() == {"CO2": 900, "CH4": 7}
    result = read(lines(SUBSTANCES), pollutant="NOX", **IN_TONNES)
    (warning,) = (one for one in result.findings.of("warning") if one.code == "column-unsure")
    assert settings_in(warning.remedy)[0] == ("columns", {"pollutant": "Descripción"})


@pytest.mark.parametrize(
    ("text", "keys", "tonnes"),
    [
        (SUBSTANCES, {"pollutant": "CO2", "where": {"Descripción": "Bió*"}}, {"CO2": 900}),
        (SUBSTANCES.replace("Comala,M", "Tecomán,M"), {"pollutant": "CO2e"}, {"CO2E": 907}),
        (PRODUCTS, {"pollutant": "CO"}, {"CO": 11}),
    ],
)
def test_names_of_pollutants_may_stand_beside_one_that_is_given(text, keys, tonnes):
    assert read(lines(text), **IN_TONNES | keys).quietly() == tonnes


TREE = (
    "Categoría,CO2 (t/año)|1 Energía,160|1.A Quema,160|1.A.1 Industrias,100|1.A.1.ai Luz,70"
    "|1.A.1.c Refinación,30|1.A.1.c.i Coque,12|1.A.1.c.ii Gas,18|1.A.3 Transporte,60"
    "|4 Suelo,45|4(IV).A Incendios,5|4.A Bosques,40|Nacional,205"
)


def test_each_level_of_a_tree_of_categories_counts_once():
    tonnes = read(lines(TREE), region="06003").quietly("row")
    assert tonnes == {5: 70, 7: 12, 8: 18, 9: 60, 11: 5, 12: 40}
    chosen = read(lines(TREE), region="06003", where={"category": ["1 *", "4 *"]})
    assert chosen.quietly() == {"CO2": 205}


def test_a_level_that_does_not_add_up_is_a_warning():
    result = read(lines(TREE.replace("Coque,12", "Coque,42")), region="06003")
    assert "row 6: The row's category holds those of other rows" in result.said("warning")


def test_a_total_and_the_people_are_no_categories():
    text = (
        "Municipio,totalPoblacion,emisionesEnergia,emisionesAgricultura,emisionesTotales"
        "|Comala,21,50.5,20.25,70.75|Tecomán,116,30,61.5,91.5"
    )
    tonnes = read(lines(text), pollutant="CO2e", unit="t/yr").tonnes("region")
    assert tonnes == approx({"06003": 70.75, "06009": 91.5})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("CVE_ENT,CVE_MUN,Municipio,NOx|6,3,Tecomán,5", "calls 06003 (Comala) 'Tecomán'"),
        ("codMunicipio,municipio,NOx|6003,ENVIGADO,5", "calls 06003 (Comala) 'ENVIGADO'"),
        ("CVE_ENT,Entidad,NOx|6,Jalisco,5", "calls 06 'Jalisco'"),
        ("CVE_ENT,Entidad,CVE_MUN,Alcaldía,NOx|6,Col.,3,COM,5|6,Colima,9,TECOMAN,4", ""),
        ("CVE_ENT,CVE_MUN,Delegación,NOx|6,3,Colima,5", ""),
    ],
)
def test_a_second_column_of_names_checks_the_codes(text, said):
    warnings = read(lines(text), **IN_TONNES).said("warning")
    assert said in warnings and bool(said) == bool(warnings)


def test_a_table_may_be_older_than_the_boundaries():
    regions = regions_of(CVEGEO=[f"04{n:03}" for n in range(1, 14)])

    def doubts(*lacking):
        text = "|".join(f"{4000 + n},{n * n}.5" for n in range(1, 14) if n not in lacking)
        found = placed(f"CVEGEO,NOx|{text}", regions)[1].items
        return [(one.severity, one.message) for one in found if one.code == "older-table"]

    ((severity, message),) = doubts(12, 13)
    assert severity == "warning" and "04012" in message and "04013" in message
    assert not doubts() and not doubts(5, 13)


def test_a_code_for_no_data_is_told_by_coming_again():
    text = "Municipio,NOx|Comala,9999|Tecomán,{}|Armería,52310.4"
    assert "often stands for no data" in read(lines(text.format(9999)), **IN_TONNES).said("warning")
    assert read(lines(text.format(812)), **IN_TONNES).quietly() == approx({"NOX": 63121.4})


@pytest.mark.parametrize(
    ("columns", "codes"),
    [
        ({"CVE_ENT": [6, 14], "CVE_MUN": ["003", "003"]}, ["06003", "14003"]),
        ({"CVE_ENT": [6, 14], "CVE_MUN": [6003, 14003]}, ["06003", "14003"]),
        ({"CVE_ENT": ["06", "14"]}, ["06", "14"]),
    ],
)
def test_boundaries_may_have_their_codes_in_parts(columns, codes):
    assert list(regions_of(**columns).codes) == codes


def test_a_state_s_code_is_not_its_municipalities():
    with pytest.raises(InputError, match="column of codes called region"):
        regions_of(CVE_ENT=["06", "06"])


def test_a_census_with_a_column_for_each_year():
    people = pd.DataFrame(
        {"CVE": ["06003"], "Entidad": "Colima", "Municipio": "Comala", "2018": 20, "2019": 22}
    )
    with pytest.raises(InputError, match=r'file = "...", columns = \{ population ='):
        regions_of(CVEGEO=["06003"], census=people)
    chosen = {"file": people, "columns": {"population": "2018"}}
    assert regions_of(CVEGEO=["06003"], census=chosen).table["population"].tolist() == [20]


def test_a_zip_may_have_two_layers_of_one_name():
    with zipfile.ZipFile("vias.zip", "w") as archive:
        for year in (2015, 2020):
            layer([(0, 0, 1, 1)], year=[year]).to_file("vias.geojson")
            archive.write("vias.geojson", f"{year}/vias.geojson")
    with pytest.raises(InputError, match="2 layers"):
        read_features(Path("vias.zip"), TableOptions())
    older = read_features(Path("vias.zip"), TableOptions(layer="2015/vias.geojson/vias"))
    assert older["year"].tolist() == [2015]


@pytest.mark.parametrize(
    ("months", "style"), [(12, "%Y-%m-%d"), (20, "%Y-%m-%d"), (20, "%d/%m/%Y")]
)
def test_dates_of_more_than_a_year(months, style):
    dates = pd.date_range("2023-01-01", periods=months, freq="MS").strftime(style)
    rows = [["Municipio", "Fecha de registro", "NOx (t)"]]
    rows += [[town, day, 1.5 + n] for town in ("Comala", "Armería") for n, day in enumerate(dates)]
    said = read(rows, category="all").said("warning")
    assert ("from 2023-01-01 to 2024-08-01" in said) == (months > 12)
    year = read(rows, category="all", where={"Fecha de registro": "*2023*"})
    assert year.tonnes() == {"NOX": 168}


def test_a_rule_reaches_a_plant_whose_row_names_only_its_state_or_country():
    places = pd.DataFrame([lonlat(x, 0.5) for x in (0.4, 0.6, 1.5)])
    plants = places.assign(country="Mexico", state=["", "06", "06"], NOX=[1, 10, 100])
    entry = {"name": "plants", "file": plants, **IN_TONNES}
    settings = case(entry, regions=REGIONS, adjust=[{"region": "Manzanillo", "factor": 2}])
    settings["assign"] = [{"region": "Manzanillo", "sector": "port"}]
    rows = gridder.process(settings).inventory
    assert rows["tonnes"].tolist() == [2, 20, 100]
    assert rows["sector"].tolist() == ["port", "port", "plants"]
    assert rows["region"].tolist() == ["MX", "06", "06"]


def test_in_colombia_estado_is_a_status():
    regions = regions_of("CO", DIVIPOLA=["05079", "68077"])
    text = "ESTADO,MUNICIPIO,DEPARTAMENTO,NOx|ACTIVO,BARBOSA,ANTIOQUIA,5|ACTIVO,BARBOSA,SANTANDER,2"
    assert placed(text, regions)[0] == {"05079": 5, "68077": 2}


def test_counts_are_no_codes_and_the_country_is_no_state():
    regions = regions_of(CVEGEO=["06001", "06003", "15033"])
    counts = "Entidad,Taxis,Autos|Colima,1,2|Colima,3,5|Colima,4,7|Colima,7,6|México,1033,9"
    assert placed(counts, regions, pollutant="CO")[0] == {"06": 35, "15": 1042}
    assert placed("country,country_long,NOx|MEX,Mexico,5", regions)[0] == {"MX": 5}
