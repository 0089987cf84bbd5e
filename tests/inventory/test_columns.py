"""The inventory's columns are declared once, and no code asks whether one is there."""

import ast
import re

import pandas as pd
import pytest

from gridder.estimate.library import parameters_of, shipped_factors
from gridder.inventory.columns import column, declarations, declared

TABLES = r"(self\.|allocation\.)?(rows|sources|points|parts|activity|inventory)"


def test_every_column_of_the_demo_is_declared(demo):
    inputs_of_formulas = set(parameters_of(shipped_factors()))
    for name in set(demo.inventory) - inputs_of_formulas:
        assert declared(name).written != "never"


def test_a_column_that_no_step_has_filled_is_blank_and_typed():
    rows = pd.DataFrame({"tonnes": [1.0, 2.0]}, [5, 7])
    assert column(rows, "release").to_dict() == {5: "", 7: ""}
    assert column(rows, "share").isna().all() and column(rows, "share").dtype == float
    with pytest.raises(KeyError):
        column(rows, "relaese")


def may_be_a_probe(node):
    if isinstance(node, ast.Call):
        return getattr(node.func, "attr", "") == "get"
    return isinstance(node, ast.Compare) and isinstance(node.left, ast.Constant)


def test_no_code_probes_for_a_column(syntax):
    names = "|".join(map(re.escape, declarations()))
    probe = re.compile(rf"{TABLES}\.get\(.*|'({names})' (not )?in {TABLES}")
    assert [
        f"{path}:{node.lineno}"
        for path, node in syntax
        if may_be_a_probe(node)
        and path.parts[0] != "register"
        and probe.fullmatch(ast.unparse(node))
    ] == []
