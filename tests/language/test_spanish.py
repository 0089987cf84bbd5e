"""Choosing a language, and what a user reads in Spanish: on the screen and in the report."""

import errno
import html
import os
import pickle
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import typer
from english import english_in
from support import TOWER, case, command, entry

import gridder
from gridder.accounts.findings import Finding, Findings
from gridder.cli import app, display
from gridder.language import choice, retelling
from gridder.language.advice import settings_in
from gridder.language.choice import speaking
from gridder.language.messages import tr, tr_each
from gridder.language.retelling import retold
from gridder.language.spelling import listing, suggest
from gridder.products.names import category_name, named

GRID = '[grid]\ncell = 50000\n[regions]\ncountry = "MX"\n'


@pytest.fixture(autouse=True)
def in_english(monkeypatch):
    monkeypatch.setenv("GRIDDER_LANGUAGE", "en")


def set_only(monkeypatch, variables):
    for name in ("GRIDDER_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    ("variables", "language"),
    [
        ({}, "en"),
        ({"LANG": "es_CO.UTF-8"}, "es"),
        ({"LANG": "et_EE.UTF-8"}, "en"),
        ({"LANG": "es_MX.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "en_US.UTF-8", "LANGUAGE": "ca:es:en"}, "es"),
        ({"LANG": "C.UTF-8", "LANGUAGE": "es"}, "en"),
        ({"LANG": "es_MX.UTF-8", "GRIDDER_LANGUAGE": "en"}, "en"),
        ({"LANG": "es_MX.UTF-8", "GRIDDER_LANGUAGE": ""}, "es"),
        ({"GRIDDER_LANGUAGE": "ES-mx"}, "es"),
        ({"GRIDDER_LANGUAGE": '"Español" '}, "es"),  # cmd.exe keeps quotes and a last space
    ],
)
def test_the_variable_chooses_and_else_the_system(monkeypatch, variables, language):
    set_only(monkeypatch, variables)
    assert tr("Add more.") == {"en": "Add more.", "es": "Agregue más."}[language]


@pytest.mark.parametrize(
    ("identifier", "language"), [(0x080A, "es"), (0x240A, "es"), (0x0409, "en")]
)
def test_windows_is_asked_for_the_language_of_its_menus(monkeypatch, identifier, language):
    kernel = type("Kernel", (), {"GetUserDefaultUILanguage": lambda: identifier})
    set_only(monkeypatch, {})
    monkeypatch.setattr("ctypes.windll", type("Loader", (), {"kernel32": kernel}), raising=False)
    monkeypatch.setattr(choice, "_windows_locale", choice._windows_locale.__wrapped__)
    monkeypatch.setattr("sys.platform", "win32")
    assert choice.current() == language


def test_an_unknown_language_is_told_in_both(monkeypatch, caplog, capsys):
    status, said = command(capsys, "--language", "fr", "data")
    assert status == 2 and "no language 'fr'" in said and "no tiene el idioma 'fr'" in said
    set_only(monkeypatch, {"GRIDDER_LANGUAGE": "klingon", "LANG": "es_MX"})
    assert [tr("Add more."), tr("Add more.")] == ["Agregue más."] * 2
    (record,) = caplog.records
    assert "GRIDDER_LANGUAGE: gridder has no language 'klingon'" in record.getMessage()


@pytest.mark.parametrize(
    ("line", "is_spanish"),
    [
        ("--language es check none.toml", True),
        ("check none.toml --language=ES", True),
        ("factors --language es derive none.csv", True),
        ("factors derive none.csv --language es", False),  # its own option, for its plot
        ("--language es factors derive none.csv --language en", True),
        ("check none.toml", False),
    ],
)
def test_the_option_stands_anywhere_but_leaves_a_commands_own(here, capsys, line, is_spanish):
    status, said = command(capsys, *line.split())
    assert status == 1
    assert ("No existe ese archivo" if is_spanish else "There is no such file") in said


def paths_of(group, path=()):
    yield path
    for name, own in getattr(group, "commands", {}).items():
        yield from paths_of(own, (*path, name))


def test_no_help_has_english(capsys):
    for path in paths_of(typer.main.get_command(app)):
        status, said = command(capsys, *path, "--help", "--language", "es")
        assert status == 0 and said.startswith("Uso: gridder") and "Opciones:" in said
        # Names of commands and options stand first in their lines.
        prose = re.sub(r"(?m)^  [a-z-]+  |<[^>]*>", "", said)
        assert english_in(" ".join(prose.split())) == [], path


@pytest.mark.parametrize(
    "line",
    ["rn", "run", "run a b", "run a --thread", "run a --threads", "run a --threads 0",
     "run a --threads x", "check a --all=1", "inspect a --model z", "init a --start 3",
     "explain a --cell 1"],
)  # fmt: skip
def test_a_wrong_command_line_is_told_in_spanish(capsys, line):
    status, said = command(capsys, *line.split())
    assert status == 2 and re.search(r"(?m)^Error: ", said)
    status, spanish = command(capsys, "--language", "es", *line.split())
    assert status == 2 and english_in(spanish) == []
    assert spanish.splitlines()[-1] != said.splitlines()[-1]


FAULTY_KEYS = """
nme = 1
[grid]
cell = -1
columns = 2.5
origin = [1]
[period]
start = "ayer"
[[inventory]]
file = 3
ton = "larga"
[[assign]]
category = "a"
[output]
formats = ["cmak"]
confidential = "tal vez"
"""
FAULTY_TABLE = """estado,municipio,categoría,NOx (t/año),CO (ton/año),SO2,observador
Jalisco,Zapopam,Taxis,"12,5",1,1,7
Jalisco,Tonalá,Taxis,-3,x,1.5,8
Narnia,Tonalá,,4.5,2,2,9
"""


@pytest.mark.parametrize(
    ("text", "fewest"),
    [
        (FAULTY_KEYS, 9),
        (GRID + '[[inventory]]\nname = "a"\nfile = "tabla.csv"', 6),
        (GRID + "[[inventory]]\nfile = tabla.csv", 1),
        (GRID + '[[inventory]]\nfile = "C:\\datos\\tabla.csv"', 1),
    ],
)
def test_a_faulty_case_shows_no_english(here, capsys, text, fewest):
    Path("tabla.csv").write_text(FAULTY_TABLE, "utf-8")
    Path("caso.toml").write_text(text, "utf-8")
    status, said = command(capsys, "--language", "es", "check", "caso.toml")
    assert status == 1 and said.count("\n- ") >= fewest
    assert english_in(re.sub(r"Las claves de esta sección son: .*", "", said)) == []


def test_init_comments_in_spanish_on_the_same_keys(tmp_path, capsys):
    (table := tmp_path / "tabla.csv").write_text("municipio,valor\n14120,3\n", "utf-8")
    for language in ("en", "es"):
        said = command(capsys, "--language", language, "init", table, "--case", tmp_path / language)
    english, spanish = ((tmp_path / name).read_text("utf-8") for name in ("en", "es"))
    assert "# FALTA: " in spanish and english_in(spanish + said[1].replace(str(tmp_path), "")) == []
    assert tomllib.loads(spanish) == tomllib.loads(english)


def test_a_librarys_error_is_translated_and_an_unknown_one_kept():
    denied = PermissionError(errno.EACCES, os.strerror(errno.EACCES), "in the way.csv")
    with speaking("es"):
        known, unknown = (
            tr("The file cannot be read ({error}).", error=error)
            for error in (denied, ValueError("bad block 7"))
        )
    assert known == "No se puede leer el archivo (error 13, permiso denegado: 'in the way.csv')."
    assert unknown == "No se puede leer el archivo (bad block 7)."


@pytest.mark.parametrize(("typed", "is_yes"), [("s", True), ("Sí", True), ("y", True), ("", False)])
def test_a_question_takes_yes_in_either_language(monkeypatch, typed, is_yes):
    monkeypatch.setattr(typer, "prompt", lambda *_, **__: typed)
    assert display.confirmed("?") is is_yes


def test_no_comma_stands_between_thousands_in_spanish():
    finding = Finding("note", "code", "", tonnes={"CO": 1742.5})
    with speaking("es"):
        assert tr("Stacks: {count:,}", count=4734) == "Chimeneas: 4\u00a0734"
        assert str(finding.as_fault()) == "[t/año: CO 1\u00a0742.5]"
    assert str(finding.as_fault()) == "[t/yr: CO 1,742.5]"


def glued():
    """A remedy of two messages, with a third in a field, that has been through a column."""
    column = tr_each("There are: {known}.", known=pd.Series([listing(["a", "b", "c"], 2)]))
    return (suggest("taxi", ["taxis", "taxy"]) + column).iloc[0]


GLUED = {
    "en": "Did you mean 'taxis' or 'taxy'? There are: a, b and 1 more.",
    "es": "¿Quiso decir 'taxis' o 'taxy'? Hay: a, b y 1 más.",
}


@pytest.mark.parametrize(("first", "then"), [("en", "es"), ("es", "en")])
def test_a_message_is_retold_after_it_was_glued_to_others(first, then):
    with speaking(first):
        text = glued()
    assert (type(text), text, retold(text, then)) == (str, GLUED[first], GLUED[then])


def test_the_users_words_are_not_retold_although_messages_have_them():
    ours = [tr("vehicles"), tr("Regions"), tr("the file")]
    names = listing(["vehicles", "Regions", "copy of the file"])
    said = tr("These columns were not used: {words}.", words=names)
    assert retold(said, "es") == f"Estas columnas no se usaron: {names}."
    assert [retold(word, "es") for word in ours] == ["vehículos", "Regiones", "el archivo"]


def test_a_finding_keeps_its_languages_in_another_process(monkeypatch):
    sent = pickle.dumps(Finding("note", "code", tr("Add more."), glued(), tonnes={"CO": 1.0}))
    monkeypatch.setattr(retelling, "_recent", {})
    with speaking("es"):
        finding = pickle.loads(sent)
    assert (finding.message, finding.remedy) == ("Agregue más.", GLUED["es"])
    assert (finding.told_in("en").remedy, finding.tonnes) == (GLUED["en"], {"CO": 1.0})


def test_a_reworded_remedy_is_reworded_in_every_language():
    findings = Findings()
    with findings.advising(lambda remedy: remedy.replace("ton =", "tons =")):
        findings.note("code", tr("Add more."), tr('If not, give ton = "short".'))
    assert findings.items[0].told_in("es").remedy == 'Si no lo son, indique tons = "short".'


def noisy_case(folder):
    """Defaults, cautions, a rule, a stack that lacks its flow's parts, and unused columns."""
    return case(
        entry(region=["01001", "01002"], category="2104011000", CO=[1, 2], staff=[3, 4]),
        entry("plants", facility="P", category="10200602", CO=5, **TOWER | {"height_m": None}),
        assign=[{"surrogate": "area"}],
        adjust=[{"category": "2104011000", "factor": 0.5}],
        period={"start": "2018-04-11", "end": "2018-04-11"},
        output={"folder": folder, "formats": ["report"], "maps": [], "language": "es"},
    )


def test_a_report_is_in_its_own_language_and_results_are_in_none(tmp_path):
    english = gridder.run(noisy_case(tmp_path))
    with speaking("es"):
        spanish = gridder.process(noisy_case(tmp_path))
    page = (tmp_path / "report.html").read_text("utf-8")
    page = re.sub(r"(?s)<(script|style)\b.*?</\1>", "", page)
    page = html.unescape(re.sub(r"<[^>]+>", "\n", page))
    assert english_in(page) == []
    assert len(spanish.findings["code"].unique()) >= 5
    assert "multiplica por 0.5" in page and "(Combustión doméstica: queroseno)" in page
    worded = ["message", "remedy", "more_rows"]
    pd.testing.assert_frame_equal(
        *(one.findings.drop(columns=worded) for one in (english, spanish))
    )
    pd.testing.assert_frame_equal(english.ledger, spanish.ledger)
    pd.testing.assert_frame_equal(english.inventory, spanish.inventory)
    for ours, theirs in zip(english.findings["remedy"], spanish.findings["remedy"], strict=True):
        assert dict(settings_in(ours)).keys() == dict(settings_in(theirs)).keys()
    assert [retold(text, "es") for text in english.findings["message"]] == list(
        spanish.findings["message"]
    )


def test_the_demos_findings_and_citations_have_no_english_in_spanish(demo):
    texts = demo.findings[["message", "remedy", "more_rows"]].stack().unique()
    assert english_in("\n".join(retold(text, "es") for text in texts)) == []
    cited = named(demo.inventory[["source"]].drop_duplicates(), "es")["source"]
    assert len(cited) > 50
    assert english_in("\n".join(cited).replace("on Energy Information", "")) == []


@pytest.mark.parametrize(
    ("category", "shown"),
    [
        ("2104008000", "2104008000 (Combustión doméstica: leña)"),
        ("0010100401", "0010100401 (Calderas de generación eléctrica: combustóleo)"),
        ("30599999", "30599999 (Productos minerales)"),
        ("EDGAR ENE", "EDGAR ENE (Industria eléctrica)"),
        *((own, own) for own in ("Waste", "2104", "99999999", "311811")),
    ],
)
def test_a_code_has_its_name_beside_it(category, shown):
    assert category_name(category, "es") == shown


def test_profiles_are_named_and_the_users_words_are_left():
    table = pd.DataFrame(
        {
            "surrogate": ["road_traffic", "mis_calles"],
            "speciation": ["co, firewood, firewood_pm", ""],
            "source": ["SEDEMA, area sources, table 5", "Industrial, Waste"],
        }
    )
    assert named(table, "es").to_numpy().tolist() == [
        [
            "Tránsito vehicular (road_traffic)",
            "Leña (firewood, firewood_pm), co",
            "SEDEMA, fuentes de área, tabla 5",
        ],
        ["mis_calles", "", "Industrial, Waste"],
    ]
