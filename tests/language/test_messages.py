"""Every message is a template that Babel extracts, and whose fields are all given."""

import ast
import re
from string import Formatter

import pytest
from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.mofile import write_mo
from support import PACKAGE, case, entry, source_trees

import gridder
from gridder.language.messages import DOMAIN, speaking

KEYWORDS = {"tr": None, "tr_each": None, "mark": None, "tr_count": (1, 2)}
# The calls that show text to the user, and which of their arguments it is.
SPEAKERS = {
    **dict.fromkeys(["InputError", "CheckError", "Fault", "BadParameter", "echo"], slice(0, 2)),
    **dict.fromkeys(["error", "warning", "note", "fault", "doubt"], slice(1, 3)),
    "progress": slice(0, 1),
}


def calls(*names):
    for path, tree in source_trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "id", getattr(node.func, "attr", ""))
                if name in names:
                    yield f"{path}:{node.lineno}", name, node


def has_bare_words(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(
            re.search(r"[A-Za-z]{2,}[ .]", node.value.replace("gridder ", ""))
        )
    parts = (
        ast.iter_child_nodes(node)
        if isinstance(node, ast.JoinedStr | ast.BinOp | ast.IfExp)
        else ()
    )
    return any(map(has_bare_words, parts))


def test_no_message_is_left_unmarked():
    bare = [
        place
        for place, name, call in calls(*SPEAKERS)
        if any(map(has_bare_words, call.args[SPEAKERS[name]]))
    ]
    bare += [
        f"{path}:{node.lineno}"
        for path, tree in source_trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign | ast.AugAssign | ast.keyword)
        and re.match(r"(message|remedy|help)\b", ast.unparse(node))
        and has_bare_words(node.value)
    ]
    assert bare == []


def test_every_field_has_a_name_and_a_value():
    for place, name, call in calls("tr", "tr_each", "tr_count"):
        assert not isinstance(call.args[0], ast.JoinedStr | ast.BinOp), place
        given = {keyword.arg for keyword in call.keywords} | (
            {"count"} if name == "tr_count" else set()
        )
        if isinstance(call.args[0], ast.Constant) and None not in given:
            fields = {
                field
                for _, field, _, _ in Formatter().parse(call.args[0].value)
                if field is not None
            }
            assert fields == given, place


def test_babel_extracts_and_compiles_a_catalogue_that_is_then_spoken(tmp_path):
    catalogue = Catalog("eo")
    for _, _, template, _, _ in extract_from_dir(PACKAGE, keywords=KEYWORDS):
        forms = template if isinstance(template, tuple) else (template,)
        marked = tuple(f"«{form}»" for form in forms)
        catalogue.add(template, marked if len(forms) > 1 else marked[0])
    assert len(catalogue) > 900
    (folder := tmp_path / "eo/LC_MESSAGES").mkdir(parents=True)
    with (folder / f"{DOMAIN}.mo").open("wb") as file:
        write_mo(file, catalogue)
    faulty = case(entry(region=["01001", "99999", "01002"], CO=["1", "2", "x"]))
    with speaking("eo", tmp_path), pytest.raises(gridder.InputError) as caught:
        gridder.process(faulty)
    said = [text for fault in caught.value.faults for text in (fault.message, fault.remedy)]
    assert len(said) == 4 and all(text.startswith("«") for text in said)
    assert "«'CO' holds 'x', which is not a number.»" in said
