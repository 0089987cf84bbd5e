"""Each breakage that stops a model, or makes it read wrong numbers, is caught."""

import shutil
import struct

import netCDF4
import numpy as np
import pytest
from support import command, three_models

import gridder
from gridder.models.inspection import inspect_file

CMAQ, POINTS, GROUPS = "cmaq/gridded_20180411.nc", "cmaq/points_20180411.nc", "cmaq/stack_groups.nc"
CAMX, CAMX_POINTS = "camx/gridded_20180411.nc", "camx/points_20180411.nc"
BINARY, WRF = "binary/camx/gridded_20180411.bin", "wrfchem/wrfchemi_d01_2018-04-11_00_00_00"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inspect")
    gridder.run(three_models(folder, wrfchem={"nocolons": True}))
    gridder.run(three_models(folder / "binary", formats="camx", camx={"binary": True}))
    return folder


class Copy:
    """A NetCDF file as plain dicts, to be broken and written again."""

    def __init__(self, path):
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            self.header, self.format = file.__dict__, "NETCDF3_64BIT_OFFSET"
            self.values = {name: variable[:] for name, variable in file.variables.items()}
            self.along = {name: variable.dimensions for name, variable in file.variables.items()}
            self.labels = {name: variable.__dict__ for name, variable in file.variables.items()}

    def rename(self, old, new):
        for table in (self.values, self.along, self.labels):
            table[new] = table.pop(old)
        if "VAR-LIST" in self.header:
            self.header["VAR-LIST"] = self.header["VAR-LIST"].replace(f"{old:16}", f"{new:16}", 1)

    def rename_dimension(self, old, new):
        self.along = {
            name: [new if d == old else d for d in along] for name, along in self.along.items()
        }

    def put(self, name, where, value):
        self.values[name][where] = value

    def reshape(self, name, change, along=None):
        self.values[name], self.along[name] = change(self.values[name]), along or self.along[name]

    def keep_records(self, count):
        self.values = {
            n: v[:count] if self.along[n][0] in ("TSTEP", "Time") else v
            for n, v in self.values.items()
        }

    def save(self, path):
        with netCDF4.Dataset(path, "w", format=self.format) as file:
            for name, values in self.values.items():
                for dimension, length in zip(self.along[name], values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, length)
                file.createVariable(name, values.dtype, self.along[name]).setncatts(
                    self.labels[name]
                )
            file.setncatts(self.header)
            if self.format == "NETCDF4":
                file.setncattr_string("GDNAM", "DEMO")
            for name, values in self.values.items():
                file[name][:] = values


def errors(path):
    return " ".join(finding.message for finding in inspect_file(path).findings.of("error"))


def broken(out, tmp_path, name, breakage):
    copy = Copy(out / name)
    breakage(copy)
    path = tmp_path / name.split("/")[-1]
    copy.save(path)
    return path


def header(**changes):
    return lambda f: f.header.update(changes)


def unit(name, text):
    return lambda f: f.labels[name].update(units=text)


@pytest.mark.parametrize(
    "name",
    [CMAQ, POINTS, GROUPS, CAMX, CAMX_POINTS, BINARY, BINARY.replace("gridded", "points"), WRF],
)
def test_our_own_files_pass(capsys, out, name):
    status, printed = command(capsys, "inspect", out / name)
    assert (status, "Period: 2018-04-11 00:00" in printed) == (0, True), printed


@pytest.mark.parametrize(
    ("name", "tonnes"), [(CMAQ, 2), (POINTS, 1), (CAMX, 2), (CAMX_POINTS, 1), (BINARY, 2), (WRF, 3)]
)
def test_totals_are_the_days_moles(out, name, tonnes):
    assert inspect_file(out / name).amounts["CO"].sum() == pytest.approx(
        tonnes * 1e6 / 28, rel=1e-5
    )


BREAKAGES = [
    (CMAQ, lambda f: f.header.pop("HISTORY"), "missing: HISTORY"),
    (CMAQ, lambda f: f.header.pop("VGTOP"), "missing: VGTOP"),
    (CMAQ, lambda f: f.labels["NO"].pop("var_desc"), "lack units or var_desc: NO"),
    (CMAQ, lambda f: f.labels["NO"].pop("units"), "lack units or var_desc: NO"),
    (CMAQ, lambda f: f.header.update({"VAR-LIST": f.header["VAR-LIST"].rstrip()}), "VAR-LIST has"),
    (
        CMAQ,
        lambda f: f.header.update({"VAR-LIST": " ".join(f.header["VAR-LIST"].split())}),
        "VAR-LIST has",
    ),
    (CMAQ, lambda f: f.rename("XYLMN", "SEVENTEEN_LETTERS"), "'SEVENTEEN_LETTERS' does not fit"),
    (CMAQ, lambda f: f.rename("PMC", "PM2.5"), "'PM2.5' does not fit"),
    (CMAQ, lambda f: f.rename("PEC", "pec"), "pec for PEC"),
    (CMAQ, lambda f: f.header.update(NVARS=f.header["NVARS"] + 1), "NVARS is"),
    (CMAQ, lambda f: f.header.update(NVARS=f.header["NVARS"] - 1), "NVARS is"),
    (CMAQ, lambda f: f.values.pop("TFLAG"), "no TFLAG"),
    (CMAQ, lambda f: f.rename_dimension("TSTEP", "time"), "named TSTEP"),
    (CMAQ, lambda f: setattr(f, "format", "NETCDF4"), "type string, and must be char: GDNAM"),
    (CMAQ, header(XCELL="10000"), "must be numbers: XCELL"),
    (CMAQ, lambda f: f.put("TFLAG", ..., 0), "TFLAG of record 1, variable 1"),
    (CMAQ, lambda f: f.put("TFLAG", np.s_[:, 1:], 0), "TFLAG of record 1, variable 2"),
    (CMAQ, lambda f: f.put("TFLAG", np.s_[1, :, 1], 1), "TFLAG of record 2"),
    (CMAQ, header(TSTEP=0), "TFLAG must be 0, 0"),
    (
        CMAQ,
        lambda f: f.reshape("NO", lambda v: v.swapaxes(2, 3), ("TSTEP", "LAY", "COL", "ROW")),
        "not of time by",
    ),
    (CMAQ, header(FILEDESC="x" * 20000), "overruns"),
    (CMAQ, lambda f: f.reshape("NO", lambda v: v.astype(float)), "not float32"),
    (CMAQ, header(P_ALP=29.5, P_BET=17.5), "P_ALP must not exceed"),
    (CMAQ, header(XCENT=-99.0), "two possible positions"),
    (CMAQ, lambda f: f.keep_records(24), "needs 25 records"),
    (CMAQ, lambda f: f.put("NO", 3, -1e-3), "NO has negative"),
    (CMAQ, lambda f: f.put("NO", 3, np.nan), "NO has NaN"),
    *(
        (CMAQ, unit("PEC", text), "misreads")
        for text in ("mol/hr", "g/min", "g/km2/s", "Mg/s", "tons/hr", "")
    ),
    (CMAQ, unit("NO", "g/s"), "take it as moles/s"),
    (GROUPS, lambda f: f.rename("XLOCA", "X"), "lack XLOCA"),
    *(
        (CAMX, lambda f, name=name: f.header.pop(name), f"missing: {name}")
        for name in ("ITZON", "CPROJ", "IUTM", "GDTYP", "SDATE")
    ),
    (CAMX, lambda f: f.values.pop("ETFLAG"), "no ETFLAG"),
    (CAMX, lambda f: f.header.pop("CAMx_NAME"), "must be EMISSIONS"),
    (CAMX, header(CAMx_NAME="EMISSIONS".ljust(80)), "padded"),
    (CAMX, lambda f: f.put("ETFLAG", -1, (2018101, 0)), "Record 24"),
    (CAMX, lambda f: f.keep_records(23), "cover 23 hours"),
    (CAMX, lambda f: f.put("TFLAG", np.s_[..., 0], 18101), "YYYYDDD"),
    (CAMX, header(NVARS=999), "NVARS exceeds"),
    (CAMX, lambda f: f.rename_dimension("COL", "x"), "missing: COL"),
    (CAMX, header(XCELL=10.0), "in metres"),
    (CAMX, header(XORIG=1024000.0625), "over 1 cm"),
    (CAMX, header(CPROJ=0), "lat-lon"),
    (CAMX, header(CPROJ=4, P_ALP=1.0), "true latitude"),
    (CAMX, lambda f: f.put("NO", 0, -1), "negative"),
    (CAMX, lambda f: f.rename("PEC", "PNA"), "PNA is a gas"),
    (CAMX, lambda f: f.rename("XYL", "NINE_LONG"), "over 8 characters"),
    (CAMX, unit("NO", "moles/s"), "for each interval"),
    (
        CAMX_POINTS,
        lambda f: f.reshape("CO", lambda v: v[:, None, None], ("TSTEP", "LAY", "ROW", "COL")),
        "not of time by COL",
    ),
    (CAMX_POINTS, lambda f: f.put("stkspeed", 0, 15), "metres a second"),
    (CAMX_POINTS, lambda f: f.values.pop("stktemp"), "lack stktemp"),
    (WRF, header(TITLE="emissions"), "TITLE"),
    (WRF, lambda f: f.header.pop("MMINLU"), "no MMINLU"),
    (WRF, lambda f: f.labels["E_NO"].pop("FieldType"), "FieldType = 104, and will be zero: E_NO"),
    (
        WRF,
        lambda f: f.reshape("E_NO", lambda v: v[:, 0], ("Time", "south_north", "west_east")),
        "not floats of time",
    ),
    (WRF, lambda f: f.reshape("E_NO", lambda v: v.astype("i4")), "not floats of time"),
    (WRF, lambda f: f.reshape("Times", lambda v: v[:, :16]), "19 wide"),
    (WRF, lambda f: f.put("Times", np.s_[:, 9], b"2"), "named for 2018-04-11_00"),
    (
        WRF,
        lambda f: f.header.update({"WEST-EAST_GRID_DIMENSION": 4}),
        "4 x 3 cells and the attributes 3 x 3",
    ),
    (WRF, lambda f: f.rename("E_NO", "E_no"), "no for NO"),
    (WRF, unit("E_NO", "kg m-2 s-1"), "converts no unit"),
]


@pytest.mark.parametrize(
    ("name", "breakage", "expected"), BREAKAGES, ids=[f"{n[:4]}-{e}" for n, _, e in BREAKAGES]
)
def test_a_breakage_is_caught(out, tmp_path, name, breakage, expected):
    assert expected in errors(broken(out, tmp_path, name, breakage))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        *((name, lambda f: None) for name in (CMAQ, CAMX, WRF)),
        (CMAQ, lambda f: f.header.pop("EXEC_ID")),
        (CMAQ, unit("PEC", "kg/s")),
        (CMAQ, lambda f: f.put("TFLAG", -1, (2018101, 240000))),
        (CMAQ, lambda f: f.rename_dimension("ROW", "y")),
        (CAMX, lambda f: f.put("ETFLAG", -1, (2018101, 235959))),
        (CAMX, lambda f: f.put("ETFLAG", -1, (2018101, 240000))),
    ],
)
def test_what_the_models_tolerate_passes(out, tmp_path, name, change):
    assert errors(broken(out, tmp_path, name, change)) == ""


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda b: b[:4][::-1] + b[4:], "little-endian"),
        (lambda b: b[:-9], "cut short"),
        (lambda b: b.replace(struct.pack(">i", 18101), struct.pack(">i", 2018101)), "YYDDD"),
        (lambda b: b.replace(b"C   O       ", b"X   O       ", 1), "header's order"),
    ],
)
def test_a_broken_binary_file(out, tmp_path, change, expected):
    (tmp_path / "a.bin").write_bytes(change((out / BINARY).read_bytes()))
    assert expected in errors(tmp_path / "a.bin")


def test_a_misspelt_species_is_named_and_a_fault_is_status_1(capsys, out, tmp_path):
    path = broken(out, tmp_path, CMAQ, lambda f: f.rename("XYLMN", "XYL"))
    assert "XYL." in command(capsys, "inspect", path)[1]
    status, printed = command(capsys, "inspect", path, "--model", "camx")
    assert (status, "no ETFLAG" in printed) == (1, True)


def test_a_truncated_file_and_a_pair_that_disagrees(out, tmp_path):
    (tmp_path / "cut.nc").write_bytes((out / CMAQ).read_bytes()[:-40000])
    assert "shorter than its header" in errors(tmp_path / "cut.nc")
    shutil.copy(out / POINTS, tmp_path)
    broken(
        out,
        tmp_path,
        GROUPS,
        lambda f: f.values.update({n: v.repeat(2, 2) for n, v in f.values.items() if v.ndim == 4}),
    )
    assert "has 1 stacks, and stack_groups.nc does not" in errors(tmp_path / POINTS[5:])


def test_other_programs_files(data):
    assert errors(data / "smoke_small/expected.nc") == ""
    assert "11 x 11 cells and the attributes" in errors(
        data / "geo/grids/mexico_lambert/wrfchemin.nc"
    )
