"""A clean table of each kind, dressed in random habits, gives its totals or names the cause."""

import os
import random
import re
from dataclasses import dataclass, field

import pandas as pd
import pytest
from pytest import approx
from tables_in_use import TOWNS, Read, saved

from gridder.language.advice import settings_in

pytestmark = pytest.mark.usefixtures("here")

DRAWS = int(os.environ.get("GRIDDER_TEST_DRAWS", 6))
KINDS = ["Autos", "Buses", "Taxis"]
GRAMS_A_KM = {"Autos": 1.0, "Buses": 10.0, "Taxis": 2.0}
FACTORS = pd.DataFrame({"category": KINDS, "unit": "g/km", "NOX": list(GRAMS_A_KM.values())})
LINKS = pd.DataFrame({"link": ["A"], "region": "06003", "length_km": 2})


@dataclass
class Sheet:
    """A table whose last columns are its amounts, and how it is given to a case."""

    head: list
    rows: list
    amounts: int
    expected: dict
    key: str
    entry: dict
    by: str = "pollutant"
    over: list = field(default_factory=list)
    under: list = field(default_factory=list)


def figure(chance):
    return round(chance.uniform(10, 999), 2)


def wide(chance):
    rows = [["Colima", t, k, figure(chance), figure(chance)] for t in TOWNS.values() for k in KINDS]
    expected = {"NOX": sum(row[3] for row in rows), "CO": sum(row[4] for row in rows)}
    head = ["Entidad", "Municipio", "Categoría", "NOx (t/año)", "CO (t/año)"]
    return Sheet(head, rows, 2, expected, "file", {})


def long(chance):
    sheet = wide(chance)
    names = ((3, "Óxidos de nitrógeno"), (4, "CO"))
    sheet.rows = [[*row[:2], name, row[2], row[n]] for n, name in names for row in sheet.rows]
    sheet.head = [*sheet.head[:2], "Contaminante", "Categoría", "Emisión (t/año)"]
    sheet.amounts = 1
    return sheet


def across(chance):
    rows = [["Colima", town, *(figure(chance) for _ in KINDS)] for town in TOWNS.values()]
    head = ["Entidad", "Municipio", *(f"{kind} (t/año)" for kind in KINDS)]
    return Sheet(
        head, rows, 3, {"NOX": sum(sum(row[2:]) for row in rows)}, "file", {"pollutant": "NOx"}
    )


def plants(chance):
    rows = [["Comala", f"Planta {n}", "Taxis", figure(chance), figure(chance)] for n in range(5)]
    expected = {"NOX": sum(row[3] for row in rows), "CO": sum(row[4] for row in rows)}
    head = ["Municipio", "Establecimiento", "Categoría", "NOx (t/año)", "CO (t/año)"]
    return Sheet(head, rows, 2, expected, "file", {})


def activity(chance):
    rows = [["Colima", town, kind, figure(chance)] for town in TOWNS.values() for kind in KINDS]
    expected = {"NOX": sum(row[3] * GRAMS_A_KM[row[2]] for row in rows) / 1e6}
    head = ["Entidad", "Municipio", "Categoría", "Cantidad (km)"]
    return Sheet(head, rows, 1, expected, "activity", {"factors": FACTORS})


def fleet(chance):
    rows = [[fuel, kind, figure(chance)] for fuel in ("Gasolina", "Diésel") for kind in KINDS]
    mean = sum(row[2] * GRAMS_A_KM[row[1]] for row in rows) / sum(row[2] for row in rows)
    traffic = pd.DataFrame({"region": ["06003"], "amount": 1e6, "unit": "km"})
    entry = {"activity": traffic, "factors": FACTORS}
    return Sheet(["Combustible", "Categoría", "Vehículos"], rows, 1, {"NOX": mean}, "fleet", entry)


def counts(chance):
    rows = [["A", hour, kind, figure(chance)] for hour in range(24) for kind in KINDS]
    expected = {"NOX": sum(row[3] * GRAMS_A_KM[row[2]] for row in rows) * 2 * 365 / 1e6}
    entry = {"links": LINKS, "factors": FACTORS}
    return Sheet(["Tramo", "Hora", "Categoría", "Aforo"], rows, 1, expected, "counts", entry)


def indicator(chance):
    rows = [["Colima", town, figure(chance)] for town in TOWNS.values()]
    whole = sum(row[2] for row in rows)
    expected = {code: row[2] / whole for code, row in zip(TOWNS, rows, strict=True)}
    entry = {"file": pd.DataFrame({"region": ["06"], "category": "Taxis", "NOx (t)": 1})}
    return Sheet(
        ["Entidad", "Municipio", "Empleos"], rows, 1, expected, "indicator", entry, "region"
    )


def factors(chance):
    rows = [[kind, "g/km", figure(chance), figure(chance)] for kind in KINDS]
    expected = {"NOX": sum(row[2] for row in rows), "CO": sum(row[3] for row in rows)}
    traffic = pd.DataFrame({"region": "06003", "category": KINDS, "amount": 1e6, "unit": "km"})
    return Sheet(
        ["Categoría", "Unidad", "NOx", "CO"], rows, 2, expected, "factors", {"activity": traffic}
    )


def moves(chance):
    rows = [[int(code), 3, kind, figure(chance)] for code in TOWNS for kind in (21, 42)]
    head = ["countyID", "pollutantID", "sourceTypeID", "emissionQuant"]
    return Sheet(head, rows, 1, {"NOX": sum(row[3] for row in rows)}, "moves", {"unit": "t"})


def subtotals(sheet, chance):
    """Give each run of rows that differ only in their last label a total, under any name."""
    if sheet.key in ("factors", "moves") or "Establecimiento" in sheet.head:
        return
    last, label = -sheet.amounts - 1, chance.choice(["Total", "Subtotal", "Todas", "Conjunto"])
    rows, on_top = [], chance.random() < 0.5
    for shared in dict.fromkeys(tuple(row[:last]) for row in sheet.rows):
        own = [row for row in sheet.rows if tuple(row[:last]) == shared]
        sums = [round(sum(column), 2) for column in zip(*(r[last + 1 :] for r in own), strict=True)]
        rows += [[*shared, label, *sums], *own] if on_top else [*own, [*shared, label, *sums]]
    sheet.rows = rows


def another_year(sheet, chance):
    if sheet.key == "factors":
        return
    header = "yearID" if sheet.key == "moves" else chance.choice(["Año", "Escenario"])
    older = [
        [*row[: -sheet.amounts], *(2 * n for n in row[-sheet.amounts :])] for row in sheet.rows
    ]
    sheet.rows = [[2016, *row] for row in older] + [[2018, *row] for row in sheet.rows]
    sheet.head = [header, *sheet.head]


def in_kilograms_by_a_group_header(sheet, chance):
    if sheet.head[-1].endswith("(t/año)"):
        start = len(sheet.head) - sheet.amounts
        sheet.head = [header.removesuffix(" (t/año)") for header in sheet.head]
        sheet.rows = [[*row[:start], *(round(1000 * n) for n in row[start:])] for row in sheet.rows]
        sheet.over.append([""] * start + [chance.choice(["kg/año", "Emisiones (kg al año)"])])


def odd_header_for_towns(sheet, chance):
    sheet.head = [chance.choice(["Ciudad", "Lugar"]) if h == "Municipio" else h for h in sheet.head]


def marks(sheet, chance):
    for row in chance.sample(sheet.rows, 2):
        row[-1] = f"{row[-1]}{chance.choice(['*', '¹', ' (2)', ' a/'])}"


def decimal_commas(sheet, chance):
    for row in sheet.rows:
        row[-sheet.amounts :] = (str(cell).replace(".", ",") for cell in row[-sheet.amounts :])


def remarks(sheet, chance):
    sheet.head = [*sheet.head, "Observaciones"]
    sheet.rows = [[*row, chance.choice(["", "", "revisado"])] for row in sheet.rows]


def pages(sheet, chance):
    sheet.rows.insert(chance.randrange(1, len(sheet.rows) - 1), sheet.head)


def titles(sheet, chance):
    sheet.over[:0] = [["Secretaría de Medio Ambiente"], ["Cuadro 7. Resultados"], []]
    sheet.under += [[], ["Nota: la leña se midió en kg por día."], ["Fuente: elaboración propia"]]


def capitals(sheet, chance):
    sheet.rows = [[c.upper() if c in TOWNS.values() else c for c in row] for row in sheet.rows]


HABITS = [
    subtotals, another_year, in_kilograms_by_a_group_header, odd_header_for_towns, marks,
    decimal_commas, remarks, pages, titles, capitals,
]  # fmt: skip


@pytest.mark.parametrize(
    "kind", [wide, long, across, plants, activity, fleet, counts, indicator, factors, moves]
)
def test_habits_change_no_total(kind):
    for seed in range(DRAWS):
        chance = random.Random(f"{kind.__name__} {seed}")
        sheet, worn = kind(chance), [habit for habit in HABITS if chance.random() < 0.45]
        for habit in worn:
            habit(sheet, chance)
        rows = [*sheet.over, sheet.head, *sheet.rows, *sheet.under]
        rows = [row + [""] * (len(sheet.head) - len(row)) for row in rows]
        entry = sheet.entry | {sheet.key: saved(rows, chance.choice(["t.csv", "t.xlsx"]))}
        result, about = Read(entry), (seed, [habit.__name__ for habit in worn])
        if another_year in worn and kind is not factors:
            assert re.search("2016, 2018.*would be added up", result.said("error")), about
            (fault,) = (f for f in result.findings.of("error") if "2016" in f.message)
            result = Read(entry | dict(settings_in(fault.remedy)))
        assert not result.said("error"), about
        tonnes = {name: t for name, t in result.tonnes(sheet.by).items() if name in sheet.expected}
        assert tonnes == approx(sheet.expected, rel=1e-9), about
        own = result.account[result.account["file"].str.startswith("t.")]
        assert own["numbers"].sum() == sum(
            bool(re.match(r"\d[\d.,]*\D{0,2}(\d\)|/)?$", str(cell))) for row in rows for cell in row
        ), about
