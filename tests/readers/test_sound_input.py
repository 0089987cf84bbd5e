"""Ordinary tables that resemble faulty ones. Every total is worked by hand."""

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from support import layer
from tables_in_use import Read, read, saved

from gridder.accounts.findings import Findings
from gridder.estimate.details import details
from gridder.readers.geodata import read_layer
from gridder.readers.sources import account_for_surrogate
from gridder.readers.tables import period_in, read_table
from gridder.settings.space import SurrogateSettings
from gridder.settings.table_options import TableOptions

pytestmark = pytest.mark.usefixtures("here")

HEAD = "Municipio,Categoría,"


@pytest.mark.parametrize(
    ("title", "column"), [("", "Horas"), ("Tasas promedio\n", "Horas de operación")]
)
def test_a_rate_lasts_all_year_unless_its_hours_are_sure(title, column):
    rows = f"{title}{HEAD}NOx (kg/h),{column}\nComala,Hornos,2,2400"
    assert "taken to last all year" in (unsure := read(rows)).said("warning")
    assert unsure.tonnes() == approx({"NOX": 17.52})
    assert read(rows, units={column: "hours/year"}).quietly() == approx({"NOX": 4.8})


@pytest.mark.parametrize(
    ("rows", "tonnes"),
    [
        ("NOx (t/año)\nComala,Taxis,5\n\nNota: el NOx sin dato se marca como N/D", 5),
        ("CO (t/año)\nComala,Taxis,5\n\nNota: el CO está calificado como C", 5),
        ("NOx* (t/año)\nComala,Taxis,5\n\n* Calculado con consumos en kg/día", 5),
        ("Contaminante,Emisión (kg/año)\nComala,Hornos,Magnesio (Mg),2", 0.002),
        ("CO (t/año)\nComala,Taxis,120\nTecomán,Taxis,9999.37", 10119.37),
        ("Estatus,CO (t/año)\nComala,Hornos,Activa,5\nTecomán,Hornos,Clausurada,0", 5),
        ("Situación,CH4 (t/año)\nComala,Rellenos sanitarios,Clausurado,5", 5),
        ("Medio de transporte,Frecuencia de reporte,CO (t)\nComala,Barcos,Agua,Mensual,5", 5),
        ("Mes,CO (t)\nComala,Incendios,Marzo,5\nTecomán,Incendios,Abril,3", 8),
    ],
)
def test_sound_tables_are_read_quietly(rows, tonnes):
    assert sum(read(HEAD + rows).quietly().values()) == approx(tonnes)


def test_a_total_vouches_for_the_categories_across():
    rows = "Emisiones de NOx (t/año)\nMunicipio,Taxis,Trapiches,Total\nComala,1.5,1200,1201.5"
    assert read(rows).quietly() == approx({"NOX": 1201.5})


def test_categories_may_be_named_as_towns_are():
    rows = "Entidad,Categoría,NOx (t/año)\nColima,Calera,1.5\nColima,Taxis,2.5\nColima,Las Minas,3"
    assert read(rows).quietly("category") == approx({"Calera": 1.5, "Taxis": 2.5, "Las Minas": 3})


def test_a_grand_total_may_stand_beside_unlabelled_subtotals():
    result = read(
        """Municipio,Categoría,NOx (t/año),CO (t/año)
        Comala,Fuentes móviles,3.1,4.2
        Comala,Autos,1.05,1.7
        Comala,Taxis,2.05,2.5
        Comala,Fuentes de área,5.3,7.4
        Comala,Ladrilleras,2.2,3.3
        Comala,Quemas,3.1,4.1
        Total,,8.4,11.6"""
    )
    assert result.tonnes() == approx({"NOX": 8.4, "CO": 11.6})
    assert "do not add up" not in result.said("warning")


def test_a_merged_code_is_a_label():
    rows = [["Categoría", "Municipio", "NOx (t/año)"], ["2G", "Comala", 5], ["", "Tecomán", 3]]
    book = openpyxl.load_workbook(saved(rows, "e.xlsx"))
    book.active.merge_cells("A2:A3")
    book.save("e.xlsx")
    assert Read({"file": "e.xlsx"}).quietly("category") == {"2G": 8}


def test_a_letter_in_the_header_gives_the_hemisphere():
    rows = read("Categoría,Longitud O,Latitud N,NOx (t/año)\nHornos,103.85,19,5").rows
    assert rows[["longitude", "latitude"]].to_numpy().tolist() == [[-103.85, 19]]


def test_titles_that_speak_of_a_whole_year():
    for end in ("del Río Mayo", "por quemas, temporada 2022", "de mayo de 2021 a abril de 2022"):
        assert not period_in(f"Emisiones {end}")


def test_working_days_do_not_shorten_a_yearly_factor_and_sheep_are_no_slip_for_cattle():
    rows = HEAD + "Cantidad,Unidad,Días laborables\nComala,Ganado bovino,100,cabezas,250"
    kinds = ["Ganado bovino", "Ganado ovino"]
    factors = pd.DataFrame({"category": kinds, "unit": "kg/cabeza/año", "NH3": [10, 1]})
    stated = {"Días laborables": "days/year"}
    assert read(rows, key="activity", factors=factors, units=stated).quietly() == approx({"NH3": 1})


def test_a_row_without_a_mix_takes_the_fleet_without_one():
    activity = HEAD + "Actividad (km/año)\nComala,Autos,1000000"
    factors = pd.DataFrame(
        {"category": "Autos", "fuel": ["gasoline", "diesel"], "NH3 (g/km)": [1, 3]}
    )
    fleet = saved(
        """Entidad,Mezcla,Categoría,Combustible,Año modelo,Vehículos
        Colima,,Autos,gasolina,"2,010",75
        Colima,6,Autos,diésel,"2,015",25""",
        "f.csv",
    )
    result = read(activity, key="activity", factors=factors, fleet=fleet)
    assert result.tonnes() == approx({"NH3": 1})
    assert result.rows["model_year"].tolist() == [2010]
    assert "Entidad" not in result.said("warning")


@pytest.mark.parametrize(
    ("name", "unit", "value"),
    [
        ("silt_g_m2", "g/m2", 36),
        ("wind_m_s", "km/h", 10),
        ("liquid_k", "°C", 309.15),
        ("nitrogen_kg", "kg/cabeza/año", 36),
        ("monthly_rain_mm", "mm/mes", 36),
        ("decay_per_year", "1/año", 36),
    ],
)
def test_an_input_s_header_may_state_its_unit(name, unit, value):
    frame, findings = pd.DataFrame({f"Dato ({unit})": [36]}), Findings()
    table = read_table(frame, {name: ["dato"]}, TableOptions(), findings)
    assert details(table, [name])[name].item() == approx(value)
    assert not findings.of("warning")


def test_a_surrogate_may_have_a_brand_called_total_and_years_of_building():
    columns = {"w": [9, 8, 7], "marca": ["A", "Total", "B"], "año": [2010, 2015, 2015]}
    file, findings = layer([(n, 0, n + 1, 1) for n in range(3)], **columns), Findings()
    settings = SurrogateSettings.model_validate({"file": file, "weight": "w"})
    found = read_layer(file, {}, settings, findings)
    found.table.numbers("w")
    account_for_surrogate(found.table, found.shapes, settings)
    assert not findings.of("warning")


def _shared_out(unit):
    totals = {"Comala": 138.24, "Tecomán": 765.73, "Armería": 692.12, "Manzanillo": 244.46}
    shares = {"Autos": 0.5, "Taxis": 0.3, "Motos": 0.2}
    rows = (f"|{t},{c},{n * s:.2f}" for t, n in totals.items() for c, s in shares.items())
    return f"{HEAD}NOx ({unit}){''.join(rows)}"


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        (_shared_out("t"), 1840.55),
        (_shared_out("kg/día"), 1840.55 * 0.365),
        (f"{HEAD}NOx (t)|Comala,A,12.37|Comala,B,45.21|Comala,C,57.58", 115.16),
        (f"{HEAD}Días,NOx (t)|Comala,A,Todos los días,3|Comala,B,Lunes,1|Comala,C,Martes,2", 6),
        (f"{HEAD}Vigencia,NOx (t)|Comala,A,2024,30|Comala,A,2026,33", 63),
        (f"{HEAD}NOx (t)|,Con control,|Comala,A,30|,Sin control,|Comala,A,33", 63),
        (f"{HEAD}NOx (t)|Comala,A,30|06003,A,30|Tecomán,A,3", 63),
    ],
)
def test_a_guess_is_a_warning_and_changes_no_tonne(text, tonnes):
    result = read(text.replace("|", "\n"))
    assert result.tonnes() == approx({"NOX": tonnes}, abs=0.02)
    assert result.said("warning")


@pytest.mark.parametrize(
    ("text", "region"),
    [
        ("Avenida,NOx (t)|Hidalgo,5", "06007"),
        ("Ruta,NOx (t)|Comala,5", "06007"),
        ("Elaboró,NOx (t)|Juárez,5", "06"),
        ("Entidad,Cuenca,NOx (t)|Colima,Armería,5", "06"),
    ],
)
def test_a_name_that_is_also_a_place_moves_no_row(text, region):
    assert read(text.replace("|", "\n"), category="A", region=region).tonnes("region") == {
        region: 5
    }


@pytest.mark.parametrize(
    ("column", "per", "tonnes"),
    [
        ("Semanas laborables", "año", 1),
        ("Semanas de operación", "año", 26 * 7 / 365),
        ("Semanas laborables", "semana", 26),
    ],
)
def test_working_weeks_are_no_season(column, per, tonnes):
    factors = pd.DataFrame({"category": ["A"], "unit": f"kg/empleados/{per}", "VOC": 10})
    rows = f"{HEAD}Cantidad,Unidad,{column}\nComala,A,100,empleados,26"
    result = read(rows, key="activity", factors=factors, units={column: "weeks/year"})
    assert result.tonnes() == approx({"VOC": tonnes})


def test_layers_of_other_shapes_are_other_sources():
    boxes = ([(n, 0, n + 1, 1)] for n in range(2))
    files = [layer(box, categoria=["Obras"], PM10=[3.0 + box[0][0]]) for box in boxes]
    result = Read(*({"file": file, "unit": "t"} for file in files))
    assert result.quietly() == {"PM10": 7}
