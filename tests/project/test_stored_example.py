"""The first release's example case and a run folder of its making, as users have them."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import gridder
from gridder import shipped

STORED = Path(__file__).parents[1] / "stored"
# The release's own tonnes a year. Its CO2E of area sources held 134,875.903 t of biomass's CO2.
TONNES = {
    ("area", "CO2"): 7_681_261.833,
    ("area", "CO2E"): 8_342_695.470 - 134_875.903,
    ("area", "NOX"): 10_027.843,
    ("area", "NH3"): 39_520.817,
    ("onroad", "NH3"): 3_613.790,
    ("onroad", "PM25"): 9_985.393,
    ("onroad", "VOC"): 131_191.600,
    ("onroad", "CO2E"): 57_810_010.273,
    ("tula", "SO2"): 158_326,
}
COLUMNS = (
    "inventory region facility stack category pollutant tonnes file row longitude latitude "
    "height_m diameter_m temperature_k velocity_m_s flow_m3_s activity activity_unit fuel item "
    "density_kg_m3 activity_source mode days_per_year heating_value_mj_m3 hours_per_year power_hp "
    "weight_t wet_days season_days process method factor factor_unit source rating factor_row "
    "factor_value reduction of of_share of_source mix model_year fleet_share part surrogate "
    "reported_region share sector adjustment temporal timezone speciation release "
)
# From its files for CMAQ: the sum of the day's rates, and their mean hour, row and column.
SPECIES = {
    "NO": (2886.756, 14.64329, 68.20167, 63.63209),
    "NH3": (1944.214, 11.81957, 63.56086, 67.32277),
    "SO2": (2026.961, 12.17377, 128.2055, 46.22664),
    "PAR": (9085.465, 13.06563, 64.01187, 64.55163),
    "FACD": (0.04662, 16.38168, 42.75251, 60.36103),
    "PCL": (61.4102, 16.13348, 67.91439, 66.94771),
    "PEC": (5075.141, 14.97437, 64.39131, 64.87544),
    "PMC": (13130.16, 15.04632, 63.38217, 66.77883),
}


def test_the_first_releases_example_differs_only_by_the_listed_corrections(tmp_path):
    case = shutil.copytree(STORED / "example-1", tmp_path / "example") / "case.toml"
    shutil.copy(shipped.BOUNDARIES / "landcover.tif", case.parent)
    case.write_bytes(case.read_bytes() + (STORED / "example-1-undone.toml").read_bytes())
    emissions = gridder.process(case)
    assert emissions.ledger.query("fate != 'on_grid'")["tonnes"].sum() == 0
    tonnes = emissions.ledger.groupby(["inventory", "pollutant"])["tonnes"].sum()
    assert tonnes[[*TONNES]].tolist() == pytest.approx([*TONNES.values()], rel=1e-6)
    assert list(emissions.inventory) == COLUMNS.split()
    assert ",".join(emissions.tables["fuel_sales"]) == "fuel,region,unit,sold,implied,ratio,agrees"
    for name, field in emissions.hourly(species=SPECIES).items():
        rates = field.to_numpy().astype(float)
        means = [np.average(steps, weights=rates) for steps in np.indices(rates.shape)]
        assert [rates.sum(), *means] == pytest.approx(SPECIES[name], rel=1e-6), name


def test_a_run_folder_of_the_first_release_is_compared_and_run_again(tmp_path):
    folder = shutil.copytree(STORED / "run-1", tmp_path / "case")
    old = folder / "written"
    for entry in map(json.loads, (old / ".gridder-journal").read_text().splitlines()):
        os.utime(old / entry["name"], ns=(entry["modified"],) * 2)  # git keeps no times
    out = shutil.copytree(old, folder / "out")
    gridder.run(folder / "case.toml")
    record, stored = (json.loads((run / "run.json").read_text()) for run in (out, old))
    assert record["set_aside"] == record["removed"] == []
    assert set(record["written"]) >= set(stored["written"]) and set(record) >= set(stored)
    both = gridder.compare(old, out).by_region
    assert both["a"].tolist() == both["b"].tolist() and sorted(both["a"]) == [36.5, 73, 365, 730]
    for name in ("annual.nc", "hourly/emissions_20180411.nc"):
        with xr.open_dataset(old / name) as then, xr.open_dataset(out / name) as now:
            xr.testing.assert_allclose(then, now, rtol=1e-6)
    assert (out / "inventory.csv").read_bytes() == (old / "inventory.csv").read_bytes()
