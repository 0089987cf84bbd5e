"""Global files of 0.1 degrees onto MEXICO_9KM for a day, against only reading them.

The files are in EDGAR's shape, with made-up values. They are the hardest case: not compressed, so
that reading is quick, and with no empty pixel. Each figure is the CPU time of a whole process.
Twenty files must take at most 12 times their reading, and 150 must stay under 1.5 GB.
"""

from __future__ import annotations

import sys
import tempfile
from itertools import islice, product
from pathlib import Path

import numpy as np
from timing import Measured, measure, verdict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from world import centres, edgar

SUBSTANCES = {
    "NOx": 9,
    "CO": 20,
    "NMVOC": 9,
    "SO2": 5,
    "NH3": 2,
    "PM10": 6,
    "PM2.5": 4,
    "BC": 1,
    "OC": 2,
}
SECTORS = """TRO TNR_Ship ENE IND RCO REF_TRF PRO_FFF TNR_Other NMM CHE IRO NFE PRU_SOL MNM AGS AWB
    SWD_INC"""
READING = """
import glob, sys, time, netCDF4
for name in glob.glob(sys.argv[1] + "/*.nc"):
    with netCDF4.Dataset(name) as file:
        file["emissions"][:].sum()
print(time.process_time())
"""
RUNNING = """
import sys, time, gridder
gridder.run(sys.argv[1])
print(time.process_time())
"""
CASE = """
grid = { name = "MEXICO_9KM" }
period = { start = 2018-04-11, end = 2018-04-11 }
inventory = { name = "edgar", gridded = "edgar" }
output = { formats = ["cmaq"], reported_species = true }
"""


def write_set(folder: Path, count: int) -> None:
    lon, lat = centres(-180, 180), centres(-90, 90)
    values = np.random.default_rng(1).lognormal(size=(len(lat), len(lon))).astype("f4")
    for sector, substance in islice(product(SECTORS.split(), SUBSTANCES), count):
        edgar(folder, substance, sector, values * SUBSTANCES[substance], 2018, lon, lat)


def run(count: int) -> tuple[Measured, Measured]:
    """Return the reading of some files, and a first run of them."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_set(folder / "edgar", count)
        (folder / "case.toml").write_text(CASE)
        reading = measure(sys.executable, "-c", READING, folder / "edgar")
        return reading, measure(
            sys.executable, "-c", RUNNING, folder / "case.toml", GRIDDER_CACHE=folder / "cache"
        )


def main() -> None:
    for count in (20, 150):
        reading, whole = run(count)
        read, ran = float(reading.printed), float(whole.printed)
        print(f"{count} files: read in {read:.1f} s, run in {ran:.1f} s, {whole.gigabytes:.2f} GB")
        if count == 20:
            print(f"  {ran / read:.1f} times their reading: {verdict(ran / read, 12)}")
        else:
            print(f"  under 1.5 GB: {verdict(whole.gigabytes, 1.5)}")


if __name__ == "__main__":
    main()
