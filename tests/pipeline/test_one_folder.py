"""Edits, runs, other commands and interruptions in one folder never cost the user a file."""

import json
import os
import random
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen

import netCDF4
import pytest
from support import CRS, SOUTH, WEST, command, layer

import gridder
from gridder.errors import CheckError
from gridder.models import netcdf_writer
from gridder.pipeline import steps
from gridder.pipeline.folder import Folder

GRID = f'{{ crs = "{CRS}", origin = [{WEST}, {SOUTH}], cell = 1000, columns = 2, rows = 1 }}'
SEEDS = range(int(os.environ.get("GRIDDER_TEST_SEEDS", 1)))
EDITOR = """
import sqlite3, sys
layer = sqlite3.connect(sys.argv[1], isolation_level=None)
layer.execute("PRAGMA journal_mode = WAL")
for line in sys.stdin:
    layer.execute("UPDATE roads SET CO = ?", [float(line)])
    print("saved")
"""


class Desk:
    """A user's folder. ``own`` is every content that she saved, and must be able to find."""

    def __init__(self, path, capsys, draw=None):
        self.path, self.capsys, self.draw = path, capsys, draw
        self.out, self.case, self.own = path / "out", path / "case.toml", set()
        self.keys = {"tonnes": 10, "end": 11, "formats": ["cmaq"], "grid": GRID, "file": "a.csv"}
        self.keys |= {"factor": 1, "reported": "false"}
        path.mkdir(exist_ok=True)
        self.save()

    def save(self, **keys):
        self.keys |= keys
        row = f"-99.185,19.358,10100401,0,{self.keys['tonnes']},5,1"
        header = "longitude,latitude,category,height_m,CO,PM25,BC"
        (self.path / "a.csv").write_text(f"{header}\n{row}\n")
        self.case.write_text(
            "grid = {grid}\nperiod = {{ start = 2018-04-11, end = 2018-04-{end} }}\n"
            'inventory = {{ name = "a", file = "{file}", unit = "t/yr" }}\n'
            'assign = {{ temporal = "flat" }}\n'
            'adjust = [{{ scenario = "half", factor = 0.5 }}, '
            '{{ pollutant = "BC", factor = {factor} }}]\n'
            "[output]\nformats = {formats}\nreported_species = {reported}\n"
            "cmaq = {{ zero_fill = false }}\n".format(**self.keys)
        )
        self.inputs = {path: path.read_bytes() for path in (self.path / "a.csv", self.case)}

    def command(self, *arguments):
        return command(self.capsys, *arguments)

    def files(self):
        paths = (path for path in self.out.rglob("[!.]*") if path.is_file())
        return {path.relative_to(self.out).as_posix(): path.read_bytes() for path in paths}

    def edit_table(self):
        self.save(tonnes=self.draw.choice([10, 20, 30]))

    def edit_species(self):
        self.save(factor=self.draw.choice([1, 0.5]), reported=self.draw.choice(["true", "false"]))

    def edit_period(self):
        self.save(end=self.draw.choice([11, 12, 13]))

    def edit_formats(self):
        self.save(formats=self.draw.sample(["cmaq", "hourly", "camx"], self.draw.randint(1, 2)))

    def save_her_own_file(self):
        path = self.out / self.draw.choice(["notes.txt", "ledger.csv", "cmaq/gridded_20180412.nc"])
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            self.own.discard(path.read_bytes())
        path.write_text(f"mine {self.draw.random()}")
        self.own.add(path.read_bytes())

    def delete_a_result(self):
        if names := [name for name, content in self.files().items() if content not in self.own]:
            (self.out / self.draw.choice(sorted(names))).unlink()

    def run(self):
        before = set(self.files())
        status, printed = self.command("run", self.case)
        assert status == 0, printed
        record = json.loads((self.out / "run.json").read_text())
        gone = before - set(self.files())
        assert {n for n in gone if f"set-aside/{n}" not in self.files()} <= set(record["removed"])
        assert ("Removed" in printed) == bool(record["removed"])

    def run_scenario(self):
        gridder.run(self.case, scenario="half")

    def add_intervals(self):
        before = set(self.files()) - {"run.json"}
        assert self.command("uncertainty", self.case, "--draws", 100)[0] == 0
        assert before <= set(self.files())

    def convert_a_day(self):
        before = self.files()
        days = [name for name in before if name.startswith("cmaq/gridded")]
        for name in [name for name in days if before[name] not in self.own][:1]:
            folder = self.draw.choice([self.out, self.out / "cmaq"])
            self.command("convert", self.out / name, "--out", folder)
        results = {name: content for name, content in before.items() if name.endswith(".nc")}
        assert results.items() <= self.files().items()

    def run_with_a_file_open(self):
        if (self.out / "inventory.csv").exists():
            mark, before = self.out / "~$inventory.csv", self.files()
            self.save(tonnes=self.keys["tonnes"] + self.draw.random())
            mark.touch()
            assert "open in another program" in self.command("run", self.case)[1]
            mark.unlink()
            assert self.files() == before

    def run_and_interrupt(self):
        """Stop while the earlier files are being removed, or the new ones named."""
        owner, name = self.draw.choice([(Folder, "commit"), (Path, "unlink")])
        step, left = getattr(owner, name), [self.draw.randrange(5)]

        def failing(*arguments, **keys):
            left[0] -= 1
            if left[0] == -1:
                raise KeyboardInterrupt
            step(*arguments, **keys)

        with pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
            patch.setattr(owner, name, failing)
            gridder.run(self.case)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_history_ends_equal_to_a_clean_run(seed, tmp_path, capsys):
    desk = Desk(tmp_path / "desk", capsys, random.Random(seed))
    moves = [desk.edit_table, desk.edit_period, desk.edit_formats, desk.save_her_own_file] * 2
    moves += [desk.edit_species, desk.run, desk.delete_a_result, desk.run_scenario]
    moves += [desk.add_intervals, desk.convert_a_day, desk.run_with_a_file_open]
    moves += [desk.run_and_interrupt] * 2
    for move in [desk.run, *desk.draw.sample(moves, len(moves)), desk.run]:
        move()
        assert desk.own <= set(desk.files().values()), move.__name__
        assert all(path.read_bytes() == content for path, content in desk.inputs.items())
    clean = Desk(tmp_path / "clean", capsys)
    clean.save(**desk.keys)
    clean.run()
    found, expected = desk.files(), clean.files()
    # The intervals add their own notes to the findings, and the record has times.
    for name in set(expected) - {"run.json", *(["findings.csv"] * ("uncertainty.csv" in found))}:
        assert found[name] == expected[name], name
    assert not list(desk.out.rglob("*.gridder-partial*"))
    days = [name for name in set(found) - set(expected) if name.endswith(".nc")]
    days = [n for n in days if found[n] not in desk.own and not n.startswith(("half", "set-aside"))]
    if days:  # left from a longer period or another format, and so still right
        clean.save(end=13, formats=["cmaq", "hourly", "camx"])
        clean.run()
        assert all(found[name] == clean.files()[name] for name in days)


@pytest.fixture
def desk(tmp_path, capsys):
    desk = Desk(tmp_path, capsys)
    desk.run()
    return desk


def test_intervals_for_a_changed_case_leave_the_earlier_run_whole(desk):
    before = desk.files()
    desk.save(tonnes=20)
    assert "out of date" in desk.command("uncertainty", desk.case, "--draws", 100)[1]
    assert before.items() <= desk.files().items()
    assert set(desk.files()) - set(before) == {"uncertainty.csv", "uncertainty_inputs.csv"}


def test_a_file_that_a_run_read_is_neither_removed_nor_written_over(desk, monkeypatch):
    monkeypatch.chdir(desk.path)
    desk.save(grid='{ file = "out/cmaq/../cmaq/GRIDDESC" }')
    assert "over this input" in desk.command("run", "case.toml")[1]
    desk.save(formats=["hourly"])
    printed = desk.command("run", "case.toml")[1]
    assert "out of date: cmaq/gridded_20180411.nc, cmaq/run_script.csh." in printed
    desk.save(grid=GRID)
    desk.run()
    assert (desk.out / "cmaq/GRIDDESC").exists()


def test_an_open_file_stops_a_run_before_anything_is_removed(desk, monkeypatch):
    def is_stopped():
        before = desk.files()
        status, printed = desk.command("run", desk.case)
        return (status, "open in another program" in printed, desk.files()) == (1, True, before)

    def as_windows_does(path, _):
        if path.name == "ledger.csv":
            raise PermissionError

    desk.save(tonnes=20)
    for mark in ("~$ledger.csv", ".~lock.ledger.csv#", "ledger.csv-wal"):
        (desk.out / mark).touch()
        assert is_stopped(), mark
        (desk.out / mark).unlink()
    monkeypatch.setattr(Path, "rename", as_windows_does)
    assert is_stopped()


def test_a_run_that_fails_says_what_it_had_removed(desk, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    desk.save(tonnes=20, formats=["netcdf"])
    monkeypatch.setattr(Folder, "commit", full_disk)
    status, printed = desk.command("run", desk.case)
    assert (status, "cmaq/gridded_20180411.nc" in printed) == (1, True)


def test_another_command_leaves_the_days_of_an_unfinished_run(desk):
    (desk.out / "run.json").unlink()
    before, day = desk.files(), desk.out / "cmaq/gridded_20180411.nc"
    assert desk.command("convert", day, "--out", desk.out)[0] == 0
    assert before.items() < desk.files().items()


def total_co(desk):
    with netCDF4.Dataset(desk.out / "annual.nc") as file:
        return file["CO"][:].sum()


def test_a_saved_edit_of_an_open_geopackage_is_run(tmp_path, capsys):
    desk = Desk(tmp_path, capsys)
    road = layer(["LINESTRING (0.1 0.1, 0.9 0.1)"], category=["misc"], CO=[100.0], BC=[1.0])
    road.to_file(desk.path / "roads.gpkg", SPATIAL_INDEX="NO")
    desk.save(file="roads.gpkg", formats=["netcdf"])
    # SQLite's locks tell only between processes, so the editor is one of its own.
    editing = [sys.executable, "-uc", EDITOR, desk.path / "roads.gpkg"]
    with Popen(editing, stdin=PIPE, stdout=PIPE, text=True) as editor:
        for tonnes in (200, 900):
            print(tonnes, file=editor.stdin, flush=True)
            assert editor.stdout.readline() == "saved\n"
            desk.run()
            assert total_co(desk) == pytest.approx(tonnes)


def test_a_table_saved_during_a_run_is_not_called_up_to_date(tmp_path, capsys, monkeypatch):
    def save_then_plan(*arguments, plan=steps.plan_formats):
        time.sleep(0.02)
        desk.save(tonnes=20)
        return plan(*arguments)

    desk = Desk(tmp_path, capsys)
    desk.save(formats=["netcdf"])
    with monkeypatch.context() as patch:
        patch.setattr(steps, "plan_formats", save_then_plan)
        assert "saved during the run" in desk.command("run", desk.case)[1]
    desk.run()
    assert total_co(desk) == pytest.approx(20)


@pytest.mark.parametrize("fault", ["start", "record"])
def test_a_field_written_to_the_wrong_bytes_does_not_read_back(fault, tmp_path, monkeypatch):
    def shifted(file, starts=netcdf_writer.variable_starts):
        return {name: start + 4 for name, start in starts(file).items()}

    def without_the_times(path, dimensions, variables, fill=netcdf_writer._fill_records):
        fill(path, dimensions, [one for one in variables if one.name != "TFLAG"])

    if fault == "start":
        monkeypatch.setattr(netcdf_writer, "variable_starts", shifted)
    else:
        monkeypatch.setattr(netcdf_writer, "_fill_records", without_the_times)
    with pytest.raises(CheckError, match="back as it was written"):
        gridder.run(Desk(tmp_path, None).case)
