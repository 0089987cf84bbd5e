"""The Spanish catalogue is whole, and keeps all that a user must type or a message must fill in."""

import ast
import io

import pytest
from babel.messages import Catalog, pofile

from gridder.commands.map.municipal_table import PHRASES
from gridder.language import catalogue, update


@pytest.fixture(scope="module")
def spanish():
    return update.read("es")


def test_every_message_is_translated_faithfully_and_none_is_left_over(spanish, syntax):
    """`python -m gridder.language.update` brings the catalogue up to date."""
    wanted = update.templates(node for _, node in syntax if isinstance(node, ast.Module))
    assert len(wanted) > 2000
    assert list(update.faults(spanish, wanted)) == []
    assert {entry.id for entry in spanish if entry.id} - set(wanted) == set()


def pairs_of(entries):
    return {
        source: text
        for entry in entries
        if entry.id and not entry.fuzzy
        for source, text in (
            zip(entry.id, entry.string, strict=True)
            if entry.pluralizable
            else [(entry.id, entry.string)]
        )
        if text
    }


def test_our_reader_agrees_with_babels(spanish):
    assert catalogue.translations("es") == pairs_of(spanish)


def test_our_reader_takes_what_an_editor_writes():
    """Wrapped lines, comments, escapes, and entries that are unfinished or obsolete."""
    entries = Catalog("es")
    entries.add('Write "C:\\a" on a line\nthat is long enough to wrap.', 'Escriba "C:\\a"\tasí, ñ.')
    entries.add(("{count} row", "{count} rows"), ("{count} fila", "{count} filas"), [("a.py", 1)])
    entries.add("Guessed {x}.", "Adivinado {x}.", flags=["fuzzy"], previous_id=["Guess {x}."])
    entries.add("Blank.", "", user_comments=['msgid "no"'])
    entries.obsolete["Old."] = Catalog().add("Old.", "Viejo.")
    pofile.write_po(written := io.BytesIO(), entries, width=24, include_previous=True)
    assert len(pairs_of(entries)) == 3
    assert catalogue.parse(written.getvalue().decode()) == pairs_of(entries)


@pytest.mark.parametrize(
    ("source", "text", "fault"),
    [
        ("No {name}.", "Sin {nombre}.", "other fields"),
        ("No {name}.", "Nada.", "other fields"),
        ("No {name!r}.", "Sin {name}.", "other fields"),
        ("{size:,.1f} MB", "{size:.1f} MB", "other fields"),
        ("No {name}.", "Sin {name.", "unpaired braces"),
        ('Set unit = "t/yr".', 'Escriba unit = "t/año".', "altered"),
        ('Set unit = "t/yr".', 'Escriba unidad = "t/yr".', "altered"),
        ('Set unit = "t/yr".', "Escriba unit = “t/yr”.", "altered"),
        ("Set find_totals = false.", "Escriba find_totals = falso.", "altered"),
        ('Use where = {{ a = "{b}" }}.', 'Use where = {{ b = "{b}" }}.', "altered"),
        ("Give --country.", "Indique --pais.", "altered"),
        ("Add an [[assign]].", "Agregue un [[asignar]].", "altered"),
        ("See `gridder inspect`.", "Vea `gridder inspeccionar`.", "altered"),
        ("See findings.csv.", "Vea hallazgos.csv.", "altered"),
        ("Add length_km.", "Agregue longitud_km.", "altered"),
        ("Did you mean it? ", "¿Quiso decir eso?", "other spaces"),
        ("Add it.", "", "untranslated"),
    ],
)
def test_a_bad_translation_is_found(source, text, fault):
    entries = Catalog("es")
    entries.add(source, text)
    (found,) = update.faults(entries, [source])
    assert fault in found


def test_an_update_adds_new_messages_and_marks_reworded_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "LOCALE", tmp_path)
    entries = Catalog("es")
    for source, text in {"Keep it.": "Déjelo.", "Mend the header.": "Corríjalo.", "Z": "Z"}.items():
        entries.add(source, text)
    with catalogue.path_of("es").open("wb") as file:
        pofile.write_po(file, entries)
    wanted = ["Mend the headers.", "Keep it.", "Unlike any other."]
    found = list(update.faults(update.update("es", wanted), wanted))
    assert found == ["fuzzy: 'Mend the headers.'", "untranslated: 'Unlike any other.'"]
    written = catalogue.path_of("es").read_text("utf-8")
    assert catalogue.parse(written) == {"Keep it.": "Déjelo."}
    update.update("es", wanted[::-1])
    assert catalogue.path_of("es").read_text("utf-8") == written


def test_the_phrases_that_map_rewords_are_translated_alike_everywhere():
    spanish = catalogue.translations("es")
    for phrase in PHRASES:
        having = [source for source in spanish if phrase in source]
        assert len(having) > 1
        assert [source for source in having if spanish[phrase] not in spanish[source]] == []
