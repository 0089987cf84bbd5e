"""The example case of the first release, as users have it in their folders."""

import shutil
from pathlib import Path

import pytest

import gridder

# What the release itself gave, for pollutants whose factors have not been corrected since.
RELEASED = {
    ("area", "CO2"): 7_681_261.833,
    ("area", "NH3"): 39_520.817,
    ("onroad", "NOX"): 158_583.003,
    ("onroad", "PM25"): 9_985.393,
    ("onroad", "VOC"): 131_191.600,
    ("onroad", "CO2E"): 57_810_010.273,
    ("tula", "SO2"): 158_326,
}


def test_the_first_releases_example_still_runs(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored/example-1", tmp_path / "example")
    ledger = gridder.process(folder / "case.toml").ledger
    assert ledger.query("fate != 'on_grid'")["tonnes"].sum() == 0
    tonnes = ledger.groupby(["inventory", "pollutant"])["tonnes"].sum()
    assert tonnes[[*RELEASED]].tolist() == pytest.approx([*RELEASED.values()], rel=1e-6)
