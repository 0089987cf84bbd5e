"""Every message is a template that can be extracted, and whose fields are all given."""

import ast
import re
from string import Formatter

# The calls that show text to the user, and which of their arguments it is.
SPEAKERS = {
    **dict.fromkeys(["InputError", "CheckError", "Fault", "BadParameter", "echo"], slice(0, 2)),
    **dict.fromkeys(["error", "warning", "note", "fault", "doubt"], slice(1, 3)),
    "progress": slice(0, 1),
}


def calls(syntax, *names):
    for path, node in syntax:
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


def test_no_message_is_left_unmarked(syntax):
    bare = [
        place
        for place, name, call in calls(syntax, *SPEAKERS)
        if any(map(has_bare_words, call.args[SPEAKERS[name]]))
    ]
    bare += [
        f"{path}:{node.lineno}"
        for path, node in syntax
        if isinstance(node, ast.Assign | ast.AugAssign | ast.keyword)
        and has_bare_words(node.value)
        and re.match(r"(message|remedy|help)\b", ast.unparse(node))
    ]
    assert bare == []


def test_every_field_has_a_name_and_a_value(syntax):
    for place, name, call in calls(syntax, "tr", "tr_each", "tr_count"):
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
