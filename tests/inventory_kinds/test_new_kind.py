"""A kind is one module, and one line registers it."""

import json

import pytest
from stoves import Stoves
from support import case, faults, field

import gridder
from gridder import inventory_kinds


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(inventory_kinds, "KINDS", [*inventory_kinds.KINDS, Stoves])


def test_it_runs_and_is_recorded(tmp_path):
    homes = {"name": "homes", "stoves": 300, "kg_each": 20, "region": "01002"}
    emissions = gridder.run(case(homes, output={"folder": tmp_path}))
    assert field(emissions).tolist() == [[0, pytest.approx(6)]]
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert record["case"]["inventory"][0]["kg_each"] == 20


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"stoves": 3}, "has stoves, and so needs region"),
        ({"stove": 3}, "Did you mean 'stoves'"),
        ({"stoves": "many", "region": "01"}, "stoves cannot be 'many'"),
        ({"stoves": 3, "region": "01", "fleet": "f.csv"}, "has fleet, which stoves does not use"),
        ({"file": "a.csv", "kg_each": 1}, "has kg_each, which file does not use"),
        ({"file": "a.csv", "stoves": 1}, "model_ready, stoves."),
    ],
)
def test_its_keys_are_checked_like_any_others(keys, said):
    assert said in faults(case({"name": "homes", **keys}))
