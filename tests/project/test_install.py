"""Pitfall 26: the built wheel, installed outside the checkout, runs the demo."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]


def run(*arguments, folder):
    done = subprocess.run([*map(str, arguments)], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_wheel_is_small_and_runs_the_demo_anywhere(tmp_path):
    run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        ROOT,
        folder=tmp_path,
    )
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.stat().st_size < 25e6
    home = tmp_path / "env"
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    # The dependencies are borrowed, to stay offline. CI also installs them from nothing.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = Path(paths["scripts"], "python")
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--ignore-installed",
        wheel,
        folder=tmp_path,
    )
    assert str(home) in run(
        python, "-c", "from gridder import shipped; print(shipped.PROFILES)", folder=tmp_path
    )
    run(Path(paths["scripts"], "gridder"), "demo", folder=tmp_path)
    out = tmp_path / "gridder-demo/out"
    assert (out / "cmaq/gridded_20180411.nc").exists()
    ledger = pd.read_csv(out / "ledger.csv").set_index(["inventory", "pollutant", "fate"])["tonnes"]
    assert ledger["tula", "SO2", "on_grid"] == pytest.approx(109_237, abs=1)
    assert ledger.xs("off_grid", level="fate").sum() == 0
