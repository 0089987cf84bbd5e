"""Kills, full disks, second runs and clusters: never a partial file, and never a stale one."""

import errno
import json
import os
import shutil
import subprocess
import sys
import threading
import time
import tracemalloc
from collections import namedtuple

import netCDF4
import pandas as pd
import pytest
from distributed import LocalCluster
from support import command, layer

import gridder
from gridder.allocate import stream
from gridder.machine import workers
from gridder.models import cmaq
from gridder.models.inspection import inspect_file
from gridder.pipeline.folder import locked_folder

CASE = """
[grid]
crs = "EPSG:32614"
origin = [470000, 2140000]
cell = 500
columns = {side}
rows = {side}
[period]
start = 2018-04-{start}
end = 2018-04-{end}
{period}
[regions]
country = "MX"
{town}
[[inventory]]
name = "area"
file = "area.csv"
unit = "t/yr"
[output]
formats = ["cmaq", "netcdf"]
"""
TOWN = layer([(-9.3, 0.7, 20, 30)], CVEGEO=["09002"])
IN_TOWN = 'file = "town.parquet"\n[[assign]]\nsurrogate = "area"'
CLUSTER = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}


def write_case(folder, start=11, end=13, side=8, tonnes=10, period="", in_town=True):
    """Mexico City's cars: in one small town of our own, or else by the shipped geography."""
    folder.mkdir(exist_ok=True)
    TOWN.to_parquet(folder / "town.parquet")
    (folder / "area.csv").write_text(f"region,category,CO,VOC\n09,2201001330,{tonnes},3\n")
    keys = {"start": f"{start:02}", "end": end, "side": side, "period": period}
    (folder / "case.toml").write_text(CASE.format(**keys, town=IN_TOWN if in_town else ""))
    return folder / "case.toml"


def run(case):
    gridder.run(case)
    return json.loads((case.with_name("out") / "run.json").read_text("utf-8"))


def days_in(folder):
    return sorted(path.name[-5:-3] for path in folder.glob("out/cmaq/gridded_*.nc"))


def contents(folder):
    out = folder / "out"
    return {path.name: path.read_bytes() for path in (*out.glob("cmaq/*"), *out.glob("*.csv"))}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_second_run_redoes_exactly_what_is_missing_damaged_or_new(tmp_path):
    run(write_case(tmp_path))
    assert run(write_case(tmp_path))["written"] == []
    (tmp_path / "out/cmaq/gridded_20180411.nc").unlink()
    os.truncate(tmp_path / "out/cmaq/gridded_20180412.nc", 5000)
    assert run(write_case(tmp_path))["written"] == [
        f"cmaq/gridded_201804{day}.nc" for day in (11, 12)
    ]
    longer = run(write_case(tmp_path, start=12, end=14))
    assert [name for name in longer["written"] if "gridded" in name] == ["cmaq/gridded_20180414.nc"]
    assert days_in(tmp_path) == ["11", "12", "13", "14"]


def test_files_of_an_earlier_case_never_pass_for_current_and_others_files_are_kept(tmp_path):
    run(write_case(tmp_path))
    (tmp_path / "out/cmaq/notes.txt").write_text("mine")
    (tmp_path / "out/ledger.csv").write_text("edited")
    record = run(write_case(tmp_path, end=11, tonnes=20))
    assert (record["kept"], days_in(tmp_path)) == ([], ["11"])
    assert (tmp_path / "out/cmaq/notes.txt").read_text() == "mine"
    assert (tmp_path / "out/set-aside/ledger.csv").read_text() == "edited"


def test_an_input_is_never_written_over(tmp_path):
    case = write_case(tmp_path)
    (tmp_path / "area.csv").rename(tmp_path / "inventory.csv")
    case.write_text(case.read_text().replace("area.csv", "inventory.csv") + 'folder = "."')
    with pytest.raises(gridder.InputError, match="over this input"):
        gridder.run(case)


def test_a_run_killed_mid_write_leaves_only_whole_files_and_resumes(tmp_path):
    case = write_case(tmp_path, start=1, end=12, side=90)
    process = subprocess.Popen([sys.executable, "-m", "gridder", "run", case])
    try:
        wait_for(lambda: days_in(tmp_path) and list(tmp_path.glob("out/cmaq/.*partial")))
    finally:
        process.kill()
        process.wait()
    done = days_in(tmp_path)
    assert 0 < len(done) < 12
    assert not (tmp_path / "out/run.json").exists()
    for path in tmp_path.glob("out/cmaq/gridded*"):
        assert inspect_file(path).amounts["XYLMN"].sum() > 0
    assert [name[-5:-3] for name in run(case)["kept"] if "gridded" in name] == done
    assert len(days_in(tmp_path)) == 12
    assert not list(tmp_path.rglob("*partial"))
    shutil.rmtree(tmp_path / "out")


def test_a_full_disk_gives_a_clear_error_and_no_partial_file(capsys, tmp_path, monkeypatch):
    def fill_up(*arguments):
        arguments[-1].write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cmaq, "write_day", fill_up)
    status, printed = command(capsys, "run", write_case(tmp_path))
    assert (status, "No space left" in printed, days_in(tmp_path)) == (1, True, [])
    assert not list(tmp_path.rglob("*partial"))


def test_a_run_that_cannot_fit_says_so_before_it_starts(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(100_000))
    with pytest.raises(gridder.InputError, match="The run needs about"):
        gridder.run(write_case(tmp_path))
    assert not list(tmp_path.glob("out/[!.]*"))


def test_two_runs_cannot_share_a_folder(tmp_path):
    case = write_case(tmp_path)
    with locked_folder(tmp_path / "out"):
        second = subprocess.run(
            [sys.executable, "-m", "gridder", "run", case], capture_output=True, text=True
        )
    assert (second.returncode, "Another run is writing" in second.stderr) == (1, True)


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(tmp_path):
    here, there = (
        write_case(tmp_path / name, start=1, end=16, side=40) for name in ("here", "there")
    )
    # The first worker is a process, which is killed once it has written a day. The next is ours.
    with LocalCluster(processes=False, protocol="tcp", threads_per_worker=1, **CLUSTER) as cluster:
        worker = ["-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        options = ["--host=127.0.0.1", "--nthreads=1", "--no-dashboard"]
        victim = subprocess.Popen([sys.executable, *worker, *options], stderr=subprocess.DEVNULL)
        unfinished = []

        def replace_it():
            try:
                wait_for(lambda: days_in(there.parent))
                victim.kill()
                unfinished.append(len(days_in(there.parent)) < 16)
            finally:
                cluster.scale(1)

        killer = threading.Thread(target=replace_it)
        killer.start()
        try:
            gridder.run(there, scheduler=cluster.scheduler_address)
        finally:
            victim.kill()
            victim.wait()
        killer.join()
    gridder.run(here, threads=1)
    assert unfinished == [True]
    assert contents(there.parent) == contents(here.parent)


def test_a_scheduler_without_workers_says_so(capsys, monkeypatch):
    monkeypatch.setattr(workers, "_WORKER_SECONDS", 0.1)
    with LocalCluster(**CLUSTER) as cluster, workers.workers_at(cluster.scheduler_address):
        assert "has no workers yet" in capsys.readouterr().err


def test_pitfall_25_memory_does_not_grow_with_the_period(capsys, tmp_path, monkeypatch):
    # A field too large for one piece is written in several. This run also fills every cache.
    with monkeypatch.context() as patch:
        patch.setattr(stream, "_PIECE_VALUES", 20_000)
        gridder.run(write_case(tmp_path / "pieces", end=11, side=100, in_town=False))
    peaks = {}
    for name, end in (("day", 11), ("week", 17)):
        case = write_case(tmp_path / name, end=end, side=100, in_town=False)
        tracemalloc.start()
        gridder.run(case, threads=1)
        peaks[name] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    written = sum(path.stat().st_size for path in case.parent.glob("out/cmaq/*.nc"))
    assert peaks["week"] < 1.1 * peaks["day"] < written / 7
    assert f"about {written / 1e6:,.0f}." in command(capsys, "check", case)[1]
    assert contents(tmp_path / "pieces") == contents(tmp_path / "day")
    shutil.rmtree(tmp_path)


def test_representative_days_come_with_their_calendar(tmp_path):
    run(write_case(tmp_path, start=1, end=30, period="representative = true"))
    calendar = pd.read_csv(tmp_path / "out/calendar.csv").set_index("day")["uses"]
    assert (len(calendar), calendar[20180404], len(days_in(tmp_path))) == (30, 20180425, 7)
    run(write_case(tmp_path / "plain", end=11))
    with (
        netCDF4.Dataset(tmp_path / "plain/out/cmaq/gridded_20180411.nc") as own,
        netCDF4.Dataset(tmp_path / f"out/cmaq/gridded_{calendar[20180411]}.nc") as stand_in,
    ):
        assert (own["CO"][:] == stand_in["CO"][:]).all()
