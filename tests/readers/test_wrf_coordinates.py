"""A WRF file's own coordinates overrule its attributes."""

import netCDF4
import numpy as np
import pytest

from gridder import InputError
from gridder.accounts.findings import Findings
from gridder.readers.grids import read_grid_file

NESTS = ["mexico_lambert/wrfinput.nc", "south_america_mercator/geo_em.d03.nc"]
WHOLE = np.s_[:, :]


def real(data, name):
    with netCDF4.Dataset(data / "geo/grids" / name) as file:
        suffix = "_M" * ("XLAT_M" in file.variables)
        return file.__dict__, np.array([np.squeeze(file[n + suffix][:]) for n in ("XLONG", "XLAT")])


def read(folder, attributes, coordinates):
    with netCDF4.Dataset(folder / "wrf.nc", "w") as file:
        file.setncatts(attributes)
        for name, size in zip(("south_north", "west_east"), coordinates.shape[1:], strict=True):
            file.createDimension(name, size)
        for name, values in zip(("XLONG", "XLAT"), coordinates, strict=True):
            file.createVariable(name, "f4", ("south_north", "west_east"))[:] = values
    findings = Findings()
    return read_grid_file(folder / "wrf.nc", None, None, findings), findings.items


@pytest.mark.parametrize("name", NESTS)
@pytest.mark.parametrize(
    ("kept", "stale"),
    [
        (np.s_[3:40, 20:], {}),
        (np.s_[5:-5, 5:-5], {}),  # the centre stays
        (WHOLE, {"CEN_LAT": 0.3, "CEN_LON": -0.2}),
        (WHOLE, {"DX": 1000, "DY": 1000}),
    ],
)
def test_a_stale_header_is_corrected_and_told(data, tmp_path, name, kept, stale):
    attributes, coordinates = real(data, name)
    coordinates = coordinates[:, kept[0], kept[1]]
    header = attributes | {key: attributes[key] + error for key, error in stale.items()}
    grid, (finding,) = read(tmp_path, header, coordinates)
    assert (finding.code, finding.file) == ("wrf-header-corrected", "wrf.nc")
    np.testing.assert_allclose(grid.centres(), coordinates, rtol=0, atol=1e-4)
    assert grid.wrf["DX"] == pytest.approx(attributes["DX"], rel=1e-4)
    assert grid.wrf["WEST-EAST_GRID_DIMENSION"] == coordinates.shape[2] + 1
    assert not read(tmp_path, grid.wrf, coordinates)[1]


@pytest.mark.parametrize("name", NESTS)
def test_a_sound_file_is_not_warned_of_and_an_irregular_one_is_refused(data, tmp_path, name):
    attributes, coordinates = real(data, name)
    assert not read(tmp_path, attributes, coordinates)[1]
    with_gap = coordinates.copy()
    with_gap[:, 4, 4] = np.nan
    for broken in (coordinates[:, ::-1], 0 * coordinates, with_gap):
        with pytest.raises(InputError, match="from its own coordinates"):
            read(tmp_path, attributes, broken)


def test_a_lat_lon_domain_is_placed_by_its_coordinates_unless_its_pole_is_rotated(tmp_path):
    coordinates = np.array(np.meshgrid(-75.95 + 0.1 * np.arange(30), 3.05 + 0.1 * np.arange(20)))
    header = {"MAP_PROJ": 6, "DX": 11117.7, "DY": 11117.7}
    grid, findings = read(tmp_path, header, coordinates)
    assert (grid.bounds, findings) == (pytest.approx((-76, 3, -73, 5), abs=1e-4), [])
    coordinates[1] += 0.01 * np.arange(30)
    with pytest.raises(InputError, match="rotated pole"):
        read(tmp_path, header, coordinates)
