"""One register as a workbook, a GeoPackage and a PostGIS database."""

import re
import shutil
import sqlite3
import subprocess
import sys
import time
import uuid
import zipfile
from base64 import b64decode
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pandas as pd
import psycopg
import pyogrio
import pytest
from postgres import PASSWORD, server
from pytest import approx
from support import as_read, command, faults, found, in_qgis, regions, totals

import gridder
from gridder.accounts.findings import Findings
from gridder.commands import registers
from gridder.commands.registers import place_of
from gridder.register.database import grant
from gridder.register.storage import read_register, sample

STORED = Path(__file__).parents[1] / "stored"
TALLER = "UPDATE stacks SET height_m = 25 WHERE stack = 'CH-1'"
REFUSED = (sqlite3.IntegrityError, psycopg.IntegrityError)


@pytest.fixture(scope="module")
def port():
    with server() as number:
        with psycopg.connect(address(number, "postgres"), autocommit=True) as owner:
            for login in ("ana", "luis", "lectora"):
                owner.execute(f"CREATE ROLE {login} LOGIN PASSWORD '{PASSWORD}'")
        yield number


def address(port, name, login="owner"):
    return f"postgresql://{login}:{PASSWORD}@127.0.0.1:{port}/{name}"


def as_login(register, login):
    return register.replace("//owner:", f"//{login}:")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """A folder with the sample as a workbook and a GeoPackage, for each test to copy."""
    folder = tmp_path_factory.mktemp("originals")
    registers.write_template(folder / "plants.xlsx", "es")
    registers.create(folder / "plants.gpkg", folder / "plants.xlsx", Findings())
    return folder


@pytest.fixture(scope="module")
def original_database(port, originals):
    with psycopg.connect(address(port, "postgres"), autocommit=True) as owner:
        owner.execute("CREATE DATABASE original")
    place = place_of(address(port, "original"))
    registers.create(place, originals / "plants.xlsx", Findings())
    for login, role in (("ana", "editor"), ("luis", "editor"), ("lectora", "reader")):
        grant(place, login, role)
    return "original"


@pytest.fixture(scope="module")
def by_workbook(originals):
    return inventory(originals / "plants.xlsx")


@pytest.fixture
def do(capsys, tmp_path, monkeypatch, originals):
    """Run a command that must succeed, in a folder that holds the sample in both forms."""

    def run(*arguments):
        status, printed = command(capsys, *arguments)
        assert status == 0, printed
        return printed

    monkeypatch.chdir(tmp_path)
    shutil.copy(originals / "plants.xlsx", tmp_path)
    shutil.copy(originals / "plants.gpkg", "sample.gpkg")
    return run


@pytest.fixture
def geopackage(do, originals):
    return shutil.copy(originals / "plants.gpkg", "plants.gpkg")


@pytest.fixture
def postgis(do, port, original_database):
    name = f"r{uuid.uuid4().hex}"
    with psycopg.connect(address(port, "postgres"), autocommit=True) as owner:
        owner.execute(f"CREATE DATABASE {name} TEMPLATE {original_database}")
    return address(port, name)


@pytest.fixture(params=["geopackage", "postgis"])
def register(request):
    return request.getfixturevalue(request.param)


def connect(register):
    if register.endswith(".gpkg"):
        return sqlite3.connect(register)
    return psycopg.connect(register, options="-c search_path=register,public")


def sql(register, statement):
    """Run a statement as any other program would."""
    with closing(connect(register)) as connection:
        cursor = connection.execute(statement)
        rows = cursor.fetchall() if cursor.description else None
        connection.commit()
    return rows


def records(register):
    tables = read_register(place_of(str(register)), Findings())
    return {
        name: table.drop(columns=["file", "row"]).to_csv(index=False)
        for name, table in tables.items()
    }


def settings(register, **keys):
    entry = {"name": "plants", "register": str(register), **keys}
    own = regions({"15104": (-5, 15, 5, 25), "09015": (0, 5, 5, 10)})
    return {"grid": {"cell": 9000}, "regions": own, "inventory": entry}


def inventory(register, **keys):
    return as_read(settings(register, **keys)).inventory.drop(columns=["file", "row"])


def edited(**cells):
    """A copy of the sample with cells replaced, as ``Sheet=(old value, new value)``."""
    book = openpyxl.load_workbook("plants.xlsx")
    for sheet, (old, new) in cells.items():
        cell = next(cell for row in book[sheet] for cell in row if cell.value == old)
        cell.value = new
    book.save("edited.xlsx")
    return "edited.xlsx"


def altered(*statements):
    """A GeoPackage of the sample with some changes. It is ten times as quick to read."""
    shutil.copy("sample.gpkg", "altered.gpkg")
    for statement in statements:
        sql("altered.gpkg", statement)
    return "altered.gpkg"


def test_every_store_gives_the_same_inventory(register, by_workbook):
    pd.testing.assert_frame_equal(inventory(register), by_workbook, check_exact=True)


@pytest.mark.parametrize(
    ("register", "language"), [("geopackage", "es"), ("postgis", "en")], indirect=["register"]
)
def test_import_and_export_lose_nothing(do, register, language):
    sql(register, "UPDATE facilities SET notes = '=1+1; \"ñ\" 007', registry = '00123'")
    sql(register, "UPDATE stacks SET height_m = 18.1234567890123, notes = 'N/A'")
    do("register", "export", register, "back.xlsx", "--language", language)
    assert records("back.xlsx") == records(register)
    assert "has all this already" in do("register", "import", register, "back.xlsx")
    assert not any(
        cell.data_type == "f"
        for row in openpyxl.load_workbook("back.xlsx").worksheets[2]
        for cell in row
    )


def test_an_import_shows_its_changes_first_and_can_be_repeated(do, register, monkeypatch):
    before, book = records(register), altered(TALLER)
    monkeypatch.setattr("gridder.cli.display.confirmed", lambda _: False)
    assert "'CH-1': height_m from 18 to 25" in do("register", "import", register, book)
    assert records(register) == before
    for _ in range(2):
        do("register", "import", register, book, "--yes")
    assert records(register) == records(book) != before
    assert sql(register, "SELECT count(*) FROM history WHERE action = 'update'") == [(1,)]


def test_a_faulty_import_changes_nothing(capsys, geopackage):
    register = geopackage  # the workbook is refused before any store is opened
    before, book = records(register), edited(Chimeneas=(18, 25), Controles=(92, 349))
    status, printed = command(capsys, "register", "import", register, book, "--yes")
    assert (status, "Controles, row 2" in printed, "349" in printed) == (1, True, True)
    assert records(register) == before


def test_the_database_itself_keeps_keys_relations_and_ranges(register):
    before = records(register)
    for statement in (
        "UPDATE controls SET efficiency_pct = 349",
        "UPDATE controls SET device = 'magic'",
        "UPDATE facilities SET name = NULL",
        "UPDATE stacks SET stack = 'CH-1'",
        "UPDATE equipment SET stack = 'CH-9'",
        "DELETE FROM stacks",
        "INSERT INTO stacks (year, facility, stack) VALUES (2018, 'NADIE', 'A')",
        "INSERT INTO fuels (year, facility, fuel, amount, unit) VALUES (2018, 'EJEMPLO', "
        "'natural_gas', 1, 'm3')",
    ):
        with pytest.raises(REFUSED):
            sql(register, statement)
    assert records(register) == before
    sql(register, "UPDATE facilities SET facility = 'OTRA'")
    assert records(register) == {k: v.replace("EJEMPLO", "OTRA") for k, v in before.items()}
    sql(register, "DELETE FROM facilities")
    assert all(text.count("\n") == 1 for text in records(register).values())


def test_a_year_starts_from_the_last_and_its_amounts_stay_marked(
    do, geopackage, postgis, by_workbook
):
    before = records(geopackage)
    for register in (geopackage, postgis):
        do("register", "start-year", register, 2019)
        sql(register, "UPDATE fuels SET amount = 2 * amount WHERE year = 2019")
    assert records(postgis) == (after := records(geopackage))
    assert all(after[name].startswith(text) for name, text in before.items())
    assert "2018, 2019" in faults(settings(geopackage))
    new = as_read(settings(geopackage, year=2019))
    assert totals(new.inventory)["CO"] == approx(2 * totals(by_workbook)["CO"])
    assert "measurement" not in set(new.inventory["method"])
    assert len(found(new, "plant-copied")) == 3


def test_the_report_sets_calculated_beside_reported(do, geopackage):
    do("register", "report", geopackage, "--out", "report.xlsx", "--language", "en")
    assert_reports_the_sample("report.xlsx")


def assert_reports_the_sample(path):
    sheets = pd.read_excel(path, sheet_name=None, header=3, engine="calamine")
    assert {"Facilities", "Materials", "Products", "Equipment", "Controls", "Stacks"} < set(sheets)
    emissions = sheets["Emissions"].set_index("Pollutant")
    # AP-42's 84 lb of CO in a million cubic feet, which SEDEMA prints as 1,344 kg per million m3.
    assert emissions.loc["CO", "Calculated"] == approx(1.6 * 1.344)
    reported = sample()["reported"].query("pollutant == 'NOX'")
    assert emissions.loc["NOX", "Reported"] == approx(reported["amount"].sum())


def test_a_pollutant_typed_in_a_database_is_read_as_in_a_workbook(geopackage):
    before = records(geopackage)
    sql(geopackage, "UPDATE reported SET pollutant = 'Óxidos de nitrógeno' WHERE pollutant = 'NOX'")
    sql(geopackage, "UPDATE tests SET pollutant = 'NOx' WHERE pollutant = 'NOX'")
    assert records(geopackage) == before


def test_a_newer_version_is_refused(register):
    sql(register, "UPDATE register_version SET version = 2")
    assert "newer" in faults(settings(register))


def test_version_1_opens_whole(tmp_path):
    stored = shutil.copy(STORED / "register-1.gpkg", tmp_path)
    tables = records(stored)
    assert records(STORED / "register-1.xlsx") == tables
    counts = {table: text.count("\n") - 1 for table, text in tables.items()}
    assert counts == {t: sql(stored, f"SELECT count(*) FROM {t}")[0][0] for t in counts}
    assert min(counts.values()) > 0
    assert totals(inventory(stored))["CO"] == approx(1.6 * 1.344)


def test_gdal_reads_the_geopackage_and_nothing_is_overwritten(capsys, geopackage):
    stacks = pyogrio.read_dataframe(geopackage, layer="stacks")
    assert (stacks.crs.to_epsg(), stacks.geometry[0].coords[0]) == (4326, (-99.1952, 19.5503))
    before = Path(geopackage).read_bytes()
    assert command(capsys, "register", "create", geopackage)[0] == 1
    assert Path(geopackage).read_bytes() == before


def test_two_editors_at_once_and_a_reader(capsys, do, postgis):
    with connect(as_login(postgis, "ana")) as ana, connect(as_login(postgis, "luis")) as luis:
        ana.execute("UPDATE stacks SET height_m = 20 WHERE stack = 'CH-1'")
        luis.execute(
            "INSERT INTO facilities (year, facility, name, region) VALUES (2018, 'B', 'B', '09015')"
        )
        luis.execute("UPDATE stacks SET height_m = 13 WHERE stack = 'CH-2'")
    reader = as_login(postgis, "lectora")
    changes = (
        "SELECT changed_by, after->>'height_m' FROM history WHERE action = 'update' ORDER BY 1"
    )
    assert sql(reader, changes) == [("ana", "20"), ("luis", "13")]
    assert read_register(place_of(reader), Findings())["stacks"]["height_m"].tolist() == [20, 13]
    for login, statement in (
        (reader, "DELETE FROM tests"),
        (as_login(postgis, "ana"), "DELETE FROM history"),
    ):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            sql(login, statement)
    status, printed = command(capsys, "register", "import", reader, "sample.gpkg", "--yes")
    assert (status, "permission denied" in printed) == (1, True)
    assert "Imported" in do("register", "import", as_login(postgis, "ana"), "plants.xlsx", "--yes")


def test_an_import_killed_halfway_leaves_the_data_as_it_was(do, postgis):
    before, book = records(postgis), altered(TALLER, "UPDATE controls SET efficiency_pct = 93")
    history = sql(postgis, "SELECT count(*) FROM history")
    waiting = "SELECT pid FROM pg_locks WHERE NOT granted"
    sql(
        postgis,
        "CREATE FUNCTION stall() RETURNS trigger SET lock_timeout = 0 LANGUAGE plpgsql AS "
        "'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END'; "
        "CREATE TRIGGER stall BEFORE UPDATE ON controls FOR EACH ROW EXECUTE FUNCTION stall()",
    )
    with connect(postgis) as other:
        # The import writes its stacks, and then has to wait at its controls.
        other.execute("SELECT pg_advisory_xact_lock(1)")
        arguments = ["-m", "gridder", "register", "import", postgis, book, "--yes"]
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        while not (stuck := other.execute(waiting).fetchall()):
            assert process.poll() is None
            time.sleep(0.05)
        written = f"SELECT 1 FROM pg_locks WHERE pid = {stuck[0][0]} AND mode = 'RowExclusiveLock'"
        assert sql(postgis, written + " AND relation = 'stacks'::regclass")
        process.kill()
        process.wait()
    assert (records(postgis), sql(postgis, "SELECT count(*) FROM history")) == (before, history)
    do("register", "import", postgis, book, "--yes")
    assert records(postgis) == records(book)


def test_an_open_edit_is_named_at_once_and_holds_up_no_one(capsys, register, monkeypatch):
    before, book = records(register), altered(TALLER)
    is_file = register.endswith(".gpkg")
    monkeypatch.setattr("gridder.register.database._LOCK_SECONDS", 0.06)
    edits = ["UPDATE stacks SET height_m = 20", "SELECT * FROM controls FOR UPDATE"]
    for edit in edits[: 1 if is_file else 2]:
        with closing(connect(as_login(register, "ana"))) as ana:
            ana.execute(edit)
            # Without --yes: nobody is asked to approve what cannot be done.
            for asked in (("import", register, book), ("start-year", register, 2019)):
                status, printed = command(capsys, "register", *asked)
                assert (status, "The register is locked" in printed) == (1, True), printed
                assert is_file or "open edit of ana" in printed
            assert records(register) == before
    assert command(capsys, "register", "import", register, book, "--yes")[0] == 0


def test_a_writer_that_meets_an_edit_joins_no_queue(capsys, postgis, monkeypatch):
    """Whoever waits for a table's lock makes every later editor wait behind it."""
    saved = []

    def luis_saves(_):
        sql(postgis, "SET lock_timeout = 1000; UPDATE facilities SET staff = staff + 1")
        saved.append(sql(postgis, "SELECT count(*) FROM pg_locks WHERE NOT granted")[0][0])

    monkeypatch.setattr("gridder.register.database.time", SimpleNamespace(sleep=luis_saves))
    with connect(as_login(postgis, "ana")) as ana:
        ana.execute("UPDATE controls SET efficiency_pct = 50")
        assert command(capsys, "register", "start-year", postgis, 2019)[0] == 1
    assert set(saved) == {0}
    assert sql(postgis, "SELECT staff FROM facilities") == [(140 + len(saved),)]


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_workbook_instructs_prompts_and_prints_on_few_pages(tmp_path, language):
    registers.write_template(path := tmp_path / "plants.xlsx", language)
    read_register(path, findings := Findings())
    assert findings.of("warning") == []
    book = openpyxl.load_workbook(path)
    first, *tables, _ = book.worksheets
    assert book.active is first
    links = [cell.hyperlink.location for row in first for cell in row if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]
    for sheet in tables:
        rules = sheet.data_validations.dataValidation
        prompted = [c for c in sheet[1] for r in rules if f"{c.column_letter}2" in r and r.prompt]
        assert prompted == list(sheet[1]), sheet.title
        assert sheet.print_title_rows == "$1:$1"
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert sum(sheet.page_setup.fitToWidth or 1 for sheet in book) <= 20


def test_no_result_names_a_login_or_a_host_however_the_address_is_written(postgis, monkeypatch):
    port, name = re.search(r":(\d+)/(\w+)", postgis).groups()
    keys = f"host=127.0.0.1 port={port} dbname={name} user=lectora password={PASSWORD}"
    Path("services").write_text("\n".join(["[lectora]", *keys.split()]))
    monkeypatch.setenv("PGSERVICEFILE", "services")
    for written in (
        as_login(postgis, "lectora"),
        f"postgres:///{name}?{keys.replace(' ', '&')}",
        keys,
        keys.replace("host=", "host = 'localhost' hostaddr="),
        "service=lectora",
    ):
        files = read_register(place_of(written), Findings())["stacks"]["file"]
        assert set(files) == {f"PostGIS {name}, stacks"}


def test_no_password_is_written_or_shown(capsys, do, postgis, tmp_path):
    do("register", "forms", postgis, "forms.qgz")
    gridder.run(
        settings(postgis)
        | {"output": {"folder": "out", "formats": ["gis", "report"], "maps": "CO"}}
    )
    texts = [faults(settings(postgis + "x")), faults(settings(postgis, year=1999))]
    texts += [command(capsys, "register", "create", postgis)[1]]
    texts.append(do("register", "report", postgis, "--language", "en"))
    assert_reports_the_sample("register-report.xlsx")
    texts.append(faults(settings(postgis, colour="red")))
    assert not any(PASSWORD in text for text in texts)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {"run.json", "forms.qgz", "report.html"} <= {path.name for path in files}
    for path in files:
        parts = [path.read_bytes()]
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                parts += map(archive.read, archive.namelist())
        parts += map(b64decode, re.findall(rb'base64,([^"]+)"', parts[0]))
        assert not any(PASSWORD.encode() in part for part in parts), path
        if path.parent.name == "maps" or "report" in path.name:
            assert not any(re.search(rb"127\.0\.0\.1|owner[@:]", part) for part in parts), path
    assert "PostGIS r" in Path("out/report.html").read_text("utf-8")


def test_real_qgis_saves_a_plant_with_a_stack_and_refuses_349(do, register):
    do("register", "forms", register, "forms.qgz")
    seen = in_qgis(
        "forms_in_qgis.py", Path("forms.qgz").absolute(), PGUSER="ana", PGPASSWORD=PASSWORD
    )
    assert list(seen.pop("layers").values()) == [True] * 11
    assert list(seen.pop("relations").values()) == [True] * 15
    assert [step for step, allowed in seen.items() if not allowed] == ["349"]
    tables = read_register(place_of(register), Findings())
    new = {name: table.query("facility == 'NUEVA'") for name, table in tables.items()}
    assert new["facilities"]["name"].tolist() == ["Planta ñ"]
    assert new["stacks"][["longitude", "latitude", "height_m"]].to_numpy().tolist() == [
        [-99.1001, 19.4002, 30]
    ]
    assert new["controls"]["efficiency_pct"].tolist() == [34.9]
