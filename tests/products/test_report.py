"""The report: its numbers, users' text, confidentiality, and the page in a real browser."""

import ast
import pickle
import re
import shutil
import string
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import case, entry, grid, layer, lonlat, require

import gridder
from gridder import shipped
from gridder.pipeline import steps
from gridder.products.phrases import Words

PACKAGE = Path(gridder.__file__).parent
SCRIPT = "</script><script>console.error('ran')</script>"
FORMULA, MATH = "=1+1", r"$\bad{$"
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def plants(name, facilities, category, tonnes, x=0.5):
    points = pd.DataFrame([lonlat(x, 0.1 + 0.1 * at) for at in range(len(facilities))])
    return entry(name, facility=facilities, category=category, NOX=tonnes, **points.to_dict("list"))


def publish(folder, settings, **output):
    output = {"folder": folder, "formats": "report", "language": "en"} | output
    gridder.run(settings | {"output": output})
    return folder


def sheet(folder, name):
    return pd.read_excel(
        folder / "report.xlsx", name, header=3, index_col=0, engine="openpyxl", dtype={"Code": str}
    )


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Three regions, the last off the grid, and text that a careless writer would run."""
    boxes = [(0, 0, 1, 1), (1, 0, 2, 1), (2, 0, 4, 1)]
    codes = ["01001", "01002", "01003"]
    settings = case(
        entry("homes", region=codes, NOX=[10, 20, 30], CO=[1000, 2345, 500]),
        entry(SCRIPT, region="01002", category=FORMULA, CO=4321),
        plants("industry", [SCRIPT, FORMULA, MATH], "kilns", [100, 200, 40]),
        name=SCRIPT + MATH,
        regions={"file": layer(boxes, code=codes, name=[MATH, SCRIPT, FORMULA]), "key": "code"},
        period={"start": "2018-04-11", "end": "2018-04-11"},
        temporal={"dawn": {"hour": [0] * 6 + [1] + [0] * 17, "weekday": [1] * 5 + [0, 0]}},
        assign=[
            {"surrogate": "area", "temporal": "flat"},
            {"category": "kilns", "temporal": "dawn"},
        ],
    )
    return publish(tmp_path_factory.mktemp("report"), settings)


def test_totals_are_the_sums_of_the_input(report):
    assert sheet(report, "Pollutants")["Emissions (t/yr)"].tolist() == [400, 8166]
    sectors = sheet(report, "Sectors")["NOₓ"].dropna().to_dict()
    assert sectors == {"homes": 60, "industry": 340, "Total": 400}
    assert sheet(report, "Shares").at["industry", "NOₓ"] == pytest.approx(85)
    regions = sheet(report, "Municipalities")["CO"].to_dict()
    assert regions == {"01001": 1000, "01002": 6666, "01003": 500, "Total": 8166}
    assert sheet(report, "Largest plants")["Plant"].tolist() == [FORMULA, SCRIPT, MATH]
    ledger = sheet(report, "Ledger").loc["CO"].tolist()
    assert ledger == pytest.approx([8166, 7666, 500, 0, 7666 / 365], abs=1e-3)
    assert sheet(report, "Findings")["Finding"].iloc[0] == "Emissions off the grid"


def test_cycles_are_in_local_time_and_species_in_moles(report):
    cycles = sheet(report, "Cycles")["NOₓ"]
    hours, days = cycles["Hour of the day"].tolist(), cycles["Day of the week"].tolist()
    assert hours[5:8] == pytest.approx([15 / 24, 85 + 15 / 24, 15 / 24], abs=0.01)
    assert days == pytest.approx([17 + 15 / 7] * 5 + [15 / 7] * 2, abs=0.03)
    amounts = sheet(report, "Species")["Amount"]
    assert [amounts["CO"], amounts["NOₓ"].sum()] == pytest.approx([8166 / 28, 400 / 46], rel=1e-3)


def test_users_text_stays_text(report):
    book = openpyxl.load_workbook(report / "report.xlsx")
    cells = [cell for page in book for row in page for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert "<script>console" not in (report / "report.html").read_text("utf-8")
    for kind in ("regions", "grid"):
        drawing = (report / f"maps/NOX_{kind}.svg").read_text("utf-8")
        assert MATH in drawing and "<script" not in drawing


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program, "Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS)


def test_a_reader_picks_and_hovers_in_chromium(report, browser):
    page, problems, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    address = (report / "report.html").as_uri()
    page.goto(address)

    def tip(code):
        page.hover(f'[data-code="{code}"]')
        return page.inner_text("#map-tip").replace("\u202f", "").split("\n")

    assert tip("01001") == [MATH, "350 t/yr"]
    page.select_option("#map-pollutant", label="Carbon monoxide (CO)")
    assert tip("01002") == [SCRIPT, "6666 t/yr"]
    assert page.get_attribute('[data-code="01002"]', "fill") == "#8c2d04"
    assert "kilns" not in page.inner_text("#table-largest_categories")
    page.select_option("#map-sector", label=SCRIPT)
    assert (tip("01002")[1], tip("01001")[1]) == ("4321 t/yr", "No data")
    page.select_option("#map-sector", label="homes")
    page.select_option("#map-unit", index=1)
    assert tip("01003")[1] == "250 t/km²/yr"
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """In Spanish: twenty pollutants, figures of ten digits, and names that have no spaces."""
    names = ["NOX", "SO2", "CO", "NH3", "CO2", "CH4", "N2O", "Dibenzofuranos_policlorados_totales"]
    names += [f"Toxic {letter}" for letter in "ABCDEFGHIJKL"]
    long = "Fabricación_de_productos_" * 4
    boxes, codes = [(0, 0, 1, 1), (1, 0, 2, 1)], ["01001", "19001"]
    settings = case(
        entry(
            long,
            region=codes * 20,
            category=["2104008000", long] * 20,
            pollutant=np.repeat(names, 2),
            tonnes=[1.2e9, 3e-7] * 4 + [44_000, 44_000] * 16,
        ),
        plants("industria", [long], "10100401", [5]),
        regions={
            "file": layer(boxes, code=codes, name=[long, "Tula"]),
            "key": "code",
            "country": "MX",
        },
    )
    return publish(tmp_path_factory.mktemp("wide"), settings, language="es", maps="NOX")


@pytest.mark.parametrize(("media", "pixels"), [("screen", 1366), ("print", 672)])
def test_every_table_fits_a_laptop_and_a_sheet_of_a4(report, wide, browser, media, pixels):
    """A4 is 210 mm wide and the margins take 32, which leaves 672 pixels of 96 to the inch."""
    page = browser.new_page(viewport={"width": pixels, "height": 768}, offline=True)
    page.emulate_media(media=media)
    for folder in (report, wide):
        page.goto((folder / "report.html").as_uri())
        overflows = page.evaluate("""() => {
            document.querySelectorAll("tbody").forEach((rows) => { rows.hidden = false; });
            return [...document.querySelectorAll("table")].map((table) =>
                [table.parentElement.id, table.offsetWidth - table.parentElement.clientWidth]);
        }""")
        assert len(overflows) > 10
        assert [name for name, excess in overflows if excess > 0] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= pixels
    shown = page.locator("#table-categories th.n").all_text_contents()
    assert shown == sheet(wide, "Categorías").columns.tolist()
    assert len(shown) == 20


def test_a_bare_scc_has_its_name_in_the_reports_language(wide):
    page = (wide / "report.html").read_text("utf-8")
    for code, word in (("2104008000", "leña"), ("10100401", "combustóleo")):
        (name,) = [name for name in sheet(wide, "Categorías").index if name.startswith(code)]
        assert word in name.lower()
        assert set(re.findall(f">({code}[^<]*)<", page)) == {name}


def test_a_confidential_report_merges_few_plants_and_names_none(tmp_path):
    alone = tmp_path / "secret-file.csv"
    pd.DataFrame([{"facility": "Secret E", "category": "secret-trade", "NOX": 5}]).assign(
        region="01002", source="Secret E's permit"
    ).to_csv(alone, index=False)
    settings = case(
        entry("homes", region="01001", NOX=1),
        plants("industry", [f"Secret {n}" for n in "ABCD"], "bricks", [10, 20, 30, 40]),
        # Five rows, but three plants that emit: one has two stacks, and one is idle.
        plants("industry", [f"Secret {n}" for n in "FFGHI"], "secret-glass", [1, 2, 3, 4, 0], 1.5),
        {"name": "secret-inventory", "file": alone, "unit": "t/yr"},
    )
    out = publish(tmp_path / "out", settings, confidential=True)
    categories = sheet(out, "Categories")["NOₓ"].to_dict()
    assert categories == {"bricks": 100, "Other (merged)": 15, "misc": 1, "Total": 116}
    with zipfile.ZipFile(out / "report.xlsx") as book:
        published = [book.read(name).decode() for name in book.namelist()]
    published += [p.read_text("utf-8") for p in (out / "report.html", *out.glob("maps/*.svg"))]
    assert not [text[:80] for text in published if "secret" in text.lower()]
    assert "total 1.00 t/yr" in (out / "maps/NOX_grid.svg").read_text("utf-8")
    assert "few-plants" in (out / "findings.csv").read_text("utf-8")


def test_departments_are_not_called_municipalities(tmp_path):
    origin = {"crs": "EPSG:4326", "origin": [-75, 4], "cell": 1, "columns": 2, "rows": 1}
    settings = case(entry(region="11", CO=5), grid=origin, regions={"country": "CO"})
    out = publish(tmp_path, settings)
    assert sheet(out, "States")["CO"].to_dict() == {"Bogotá, D.C.": 5, "Total": 5}
    assert "by department" in (out / "maps/CO_regions.svg").read_text("utf-8")
    assert "by municipality" not in (out / "report.html").read_text("utf-8")


def test_without_regions_or_period_and_in_another_process(tmp_path):
    output = {"folder": tmp_path, "formats": "report"}
    stack = entry("plant", NOX=0, **lonlat(0.5, 0.5))
    plan = steps.plan({"grid": grid(), "inventory": [stack], "output": output})
    for file in plan.files:
        pickle.loads(pickle.dumps(file.write))(tmp_path / f"{Path(file.name).name}.part")
    assert {path.stem for path in tmp_path.iterdir() if ".csv" not in path.name} == {
        "NOX_grid.png", "NOX_grid.svg", "report.html", "report.xlsx",
    }  # fmt: skip
    page = (tmp_path / "report.html.part").read_text("utf-8")
    assert page.count("el caso no define un periodo") == 2
    assert "No hay mapa municipal" in page


def test_both_languages_have_every_phrase_with_the_same_fields():
    def fields(text):
        return text and {part[1] for part in string.Formatter().parse(text)} - {None}

    for name in ("maps", "report"):
        table = shipped.read(PACKAGE / f"products/translations/{name}.csv")
        assert [row.key for row in table.itertuples() if fields(row.en) != fields(row.es)] == []


def test_every_warning_and_note_has_a_title(syntax):
    calls = [
        node
        for _, node in syntax
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("warning", "note")
    ]
    codes = {getattr(call.args[0], "value", "") for call in calls if call.args}
    codes = {code for code in codes if re.fullmatch(r"[a-z0-9-]+", str(code))}
    assert "off-grid" in codes
    assert sorted(code for code in codes if f"finding_{code}" not in Words("es")) == []
