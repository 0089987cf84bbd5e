"""A rerun and ``explain`` answer from the last run, but only while a new one would be the same."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import PACKAGE, command, layer

from gridder.machine import cache
from gridder.pipeline import steps

CASE = """
[grid]
crs = "EPSG:32614"
origin = [480000, 2140000]
cell = 1000
columns = 2
rows = 1
[regions]
file = "regions.shp"
key = "code"
[[inventory]]
name = "area"
file = "area.csv"
unit = "t/yr"
[[assign]]
surrogate = "area"
"""
TABLE = "region,category,CO,spare\n01001,misc,12,5\n01002,misc,30,6\n"


@pytest.fixture
def planned(here, monkeypatch):
    """A case in the working folder, and a list that grows each time that it is read."""
    layer([(0, 0, 1, 1), (1, 0, 2, 1)], code=["01001", "01002"]).to_file("regions.shp")
    Path("area.csv").write_text(TABLE)
    Path("case.toml").write_text(CASE)
    times, read = [], steps.read_inputs
    monkeypatch.setattr(steps, "read_inputs", lambda *given: times.append(1) or read(*given))
    return times


def test_a_rerun_says_the_same_without_planning(planned, capsys):
    first = command(capsys, "run", "case.toml")[1].splitlines()
    second = command(capsys, "run", "case.toml")[1].splitlines()
    assert len(planned) == 1
    assert any("spare" in line and line.startswith("Warning") for line in second)
    assert second[:-2] + second[-1:] == first[:-2] + first[-1:]
    record = json.loads(Path("out/run.json").read_text())
    assert record["written"] == [] and "annual.nc" in record["kept"]


def test_a_rerun_loads_no_library_of_geometry(planned, capsys, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(PACKAGE.parent))  # an installed copy is other code
    command(capsys, "run", "case.toml")
    again = [sys.executable, "-X", "importtime", "-m", "gridder", "run", "case.toml"]
    loaded = set(subprocess.run(again, capture_output=True, text=True, check=True).stderr.split())
    assert "pandas" in loaded
    assert not loaded & {"shapely", "pyproj", "scipy", "rasterio"}


def test_explain_gives_the_same_from_memory(planned, capsys):
    asking = ["explain", "case.toml", "--cell", 2, 1]
    fresh = command(capsys, *asking)
    command(capsys, "run", "case.toml")
    assert command(capsys, *asking) == fresh and len(planned) == 2
    Path("area.csv").write_text(TABLE.replace("30", "31"))
    assert "CO: 31 t/yr" in command(capsys, *asking)[1]


def test_every_kind_of_change_is_noticed(planned, capsys, monkeypatch):
    def same_size_and_time():
        status = Path("area.csv").stat()
        Path("area.csv").write_text(TABLE.replace("30", "31"))
        os.utime("area.csv", ns=(status.st_atime_ns, status.st_mtime_ns))

    def damaged_memory():
        for path in (cache.folder() / "runs").iterdir():
            path.write_bytes(path.read_bytes()[:200])

    changes = [
        same_size_and_time,
        lambda: Path("case.toml").write_text(CASE.replace('"area"\nfile', '"other"\nfile')),
        lambda: Path("new.txt").touch(),
        lambda: Path("out/ledger.csv").unlink(),
        lambda: Path("out/run.json").unlink(),
        damaged_memory,
        lambda: monkeypatch.setenv("GRIDDER_LANGUAGE", "es"),
    ]
    command(capsys, "run", "case.toml")
    for count, change in enumerate(changes, start=2):
        change()
        assert [command(capsys, "run", "case.toml")[0] for _ in range(2)] == [0, 0]
        assert len(planned) == count
    ledger = pd.read_csv("out/ledger.csv")
    assert ledger.groupby("inventory")["tonnes"].sum().to_dict() == {"other": 43}
