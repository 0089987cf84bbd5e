"""Files with the headers that MCIP 5.5 and CAMx 7.20 wrote for two invented Mercator domains."""

import netCDF4
import numpy as np

RADIUS = 6_370_000
# WRF's domain was centred on 20 N, 100 W, with a true latitude of 20.
MCIP_GRIDDESC = (
    "' '\n'SYS'\n7 0 0 -100 -100 0\n' '\n'TRIAL'\n'SYS' -126000 2162131 36000 36000 7 6 1"
)
_MCIP = {
    "GDTYP": 7, "P_ALP": 0.0, "P_BET": 0.0, "P_GAM": -100.0, "XCENT": -100.0, "YCENT": 0.0,
    "XORIG": -126000.0, "YORIG": 2162131.0, "XCELL": 36000.0, "YCELL": 36000.0,
    "NCOLS": 7, "NROWS": 6, "GDNAM": "TRIAL_CROSS",
}  # fmt: skip
_CAMX = {
    "CPROJ": 5, "GDTYP": 7, "IUTM": 0, "P_ALP": 0.0, "P_BET": 4.6, "XCENT": -74.1, "YCENT": 4.6,
    "XORIG": -40500.0, "YORIG": -45000.0, "XCELL": 9000.0, "YCELL": 9000.0, "NCOLS": 9, "NROWS": 10,
}  # fmt: skip


def mercator(columns, rows, cell, longitude, latitude, true_latitude):
    """The longitudes and latitudes of a domain's points, by WRF's formulas."""
    step = cell / RADIUS / np.cos(np.radians(true_latitude))
    x, y = np.meshgrid(*((np.arange(n) - (n - 1) / 2) * step for n in (columns, rows)))
    y += np.log(np.tan(np.radians(45 + latitude / 2)))
    return np.array([longitude + np.degrees(x), np.degrees(2 * np.arctan(np.exp(y))) - 90])


def mcip_file(path, true_latitude=20, names=("LON", "LAT"), coordinates=None, **changes):
    header = _MCIP | changes
    if coordinates is None:
        coordinates = mercator(header["NCOLS"], header["NROWS"], 36000, -100, 20, true_latitude)
    fields = {name: field[None, None] for name, field in zip(names, coordinates, strict=False)}
    return _write(path, header, fields)


def camx_file(path, coordinates=(), **changes):
    fields = dict(zip(("longitude", "latitude"), coordinates, strict=False))
    return _write(path, _CAMX | changes, fields)


def _write(path, header, fields):
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        file.setncatts({k: np.int32(v) if isinstance(v, int) else v for k, v in header.items()})
        for name, values in fields.items():
            along = ("TSTEP", "LAY", "ROW", "COL")[-values.ndim :]
            for dimension, size in zip(along, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            file.createVariable(name, "f4", along)[:] = values
    return path
