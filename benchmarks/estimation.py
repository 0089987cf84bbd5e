"""100,000 rows of activity, from their file to inventory rows, with the shipped factors."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from timing import verdict

from gridder.accounts.findings import Findings
from gridder.inventory_kinds.activity import Activity
from gridder.readers.context import Context
from gridder.readers.places.boundaries import read_regions
from gridder.settings.space import RegionSettings

ROWS = 100_000


def main() -> None:
    random, findings = np.random.default_rng(1), Findings()
    regions = read_regions(RegionSettings(country="MX"), findings)
    columns = {
        "region": random.choice(regions.codes, ROWS),
        "category": random.choice(["10100401", "10200402", "DI-Industrial", "GN-CyS"], ROWS),
        "amount": random.uniform(1, 1e4, ROWS),
        "sulfur_pct": random.uniform(0.1, 4, ROWS),
        "control_pct": random.uniform(2, 99, ROWS),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuel.csv")
        pd.DataFrame(columns).to_csv(path, index=False)
        started = time.perf_counter()
        (rows,) = Activity(name="fuel", activity=[path], unit="m3").read(
            Context(regions, None, findings)
        )
        seconds = time.perf_counter() - started
    findings.raise_errors()
    print(
        f"{ROWS:,} activities gave {len(rows):,} rows in {seconds:.1f} s (target 5: "
        f"{verdict(seconds, 5)})"
    )


if __name__ == "__main__":
    main()
