"""SMOKE's own inputs against what SMOKE 5.2.1 made of them."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from national import smoke_case

import gridder


def test_the_small_case_in_every_cell_hour_and_species(data, tmp_path):
    folder = data / "smoke_small"
    emissions = gridder.run(smoke_case(folder, tmp_path, "2018-05-01"))
    with (
        netCDF4.Dataset(folder / "expected.nc") as theirs,
        netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180501.nc") as ours,
    ):
        assert set(ours.variables) == set(theirs.variables)
        for name, expected in theirs.variables.items():
            assert ours[name].units.strip() == expected.units.strip()
            np.testing.assert_allclose(ours[name][:], expected[:], rtol=1e-5, err_msg=name)
    # What SMOKE leaves out with a warning, where a surrogate sums to under 1, is in the ledger.
    assert emissions.ledger.query("fate == 'off_grid'")["tonnes"].min() > 0


def test_the_national_case_in_every_value_given(data, tmp_path):
    folder = data / "smoke_national"
    gridder.run(smoke_case(folder, tmp_path, "2018-04-11"))
    totals, cells = (pd.read_csv(folder / f"expected{name}.csv.gz") for name in ("", "_cells"))
    path = tmp_path / "out/cmaq/gridded_20180411.nc"
    with netCDF4.Dataset(path) as ours:
        assert set(ours.variables) == {"TFLAG", *totals["species"]}
        for name, expected in totals.groupby("species"):
            field, sample = ours[name][:, 0].filled(), cells[cells["species"] == name]
            assert ours[name].units.strip() == expected["units"].iloc[0]
            assert field.sum(axis=(1, 2), dtype=float) == pytest.approx(
                expected["value"].to_numpy(), rel=1e-5, abs=0
            )
            np.testing.assert_allclose(
                field[sample["hour"], sample["row"] - 1, sample["col"] - 1],
                sample["value"],
                rtol=1e-5,
            )
    path.unlink()
