"""A tiny world for tests: regions drawn in kilometres on a UTM grid near Mexico City."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer
from shapely import affinity

import gridder
from gridder.accounts.findings import Findings
from gridder.case import load_case
from gridder.cli import main
from gridder.inventory.columns import written
from gridder.pipeline.inputs import read_inputs

PACKAGE = Path(gridder.__file__).parent
EXAMPLE = PACKAGE / "example"
CRS = "EPSG:32614"
WEST, SOUTH = 480_000, 2_140_000
TO_DEGREES = Transformer.from_crs(CRS, 4326, always_xy=True)


def grid(columns=2, rows=1, west=0):
    origin = [WEST + 1000 * west, SOUTH]
    return {"crs": CRS, "origin": origin, "cell": 1000, "columns": columns, "rows": rows}


def layer(shapes, **columns):
    """A GeoDataFrame from shapes, WKT or boxes, in kilometres from the grid's corner."""

    def placed(shape):
        shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
        shape = shapely.from_wkt(shape) if isinstance(shape, str) else shape
        return affinity.affine_transform(shape, [1000, 0, 0, 1000, WEST, SOUTH])

    return gpd.GeoDataFrame(columns, geometry=[placed(shape) for shape in shapes], crs=CRS)


def regions(shapes):
    return {"file": layer(shapes.values(), code=list(shapes)), "key": "code"}


def lonlat(x, y):
    longitude, latitude = TO_DEGREES.transform(WEST + 1000 * x, SOUTH + 1000 * y)
    return {"longitude": longitude, "latitude": latitude}


def entry(name="area", **columns):
    table = pd.DataFrame({"category": "misc"} | columns, index=None if _has_list(columns) else [0])
    return {"name": name, "file": table, "unit": "t/yr"}


def _has_list(columns):
    return any(isinstance(value, list | np.ndarray) for value in columns.values())


def case(*inventories, **sections):
    """A case of two cells, each its own region, with the given sections replaced."""
    return {
        "grid": grid(),
        "regions": regions({"01001": (0, 0, 1, 1), "01002": (1, 0, 2, 1)}),
        "inventory": list(inventories),
        "assign": [{"surrogate": "area", "temporal": "flat"}],
    } | sections


def field(emissions, pollutant="CO"):
    return emissions.annual()[pollutant].sum("sector").to_numpy()


def fates(emissions, pollutant="CO"):
    ledger = emissions.ledger
    return ledger[ledger["pollutant"] == pollutant].groupby("fate")["tonnes"].sum().to_dict()


def found(emissions, code):
    findings = emissions.findings
    return findings[findings["code"] == code]


def faults(settings):
    """The text of the error that a case must raise."""
    with pytest.raises(gridder.InputError) as caught:
        gridder.process(settings)
    return str(caught.value)


def as_read(settings):
    """A sound case's ``inventory``, ``findings`` and ``tables``, before anything is allocated."""
    findings = Findings()
    inputs = read_inputs(load_case(settings, findings), findings)
    findings.raise_errors()
    return SimpleNamespace(
        inventory=written(inputs.sources),
        findings=findings.table(),
        tables=inputs.attachments.tables,
    )


def command(capsys, *arguments):
    """Run the command line in this process; return its exit status and all that it printed."""
    with pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    printed = capsys.readouterr()
    return exit_.value.code, printed.out + printed.err


TOWER = {
    "longitude": -99.13,
    "latitude": 19.43,
    "height_m": 100,
    "diameter_m": 4,
    "temperature_k": 400,
    "velocity_m_s": 15,
}


def three_models(folder, **output):
    """A flat day of one region and one stack, in different cells of a 4 x 3 Lambert grid."""
    lambert = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=12 +lon_0=-102 +R=6370000"
    return case(
        entry(region="01001", CO=730, VOC=20, NOX=5, PM25=73),
        entry("plants", facility="P", CO=365, PM25=36.5, **TOWER),
        grid={"crs": lambert, "origin": [280000, 820000], "cell": 10000, "columns": 4, "rows": 3},
        regions=regions({"01001": (-3, 0, 1, 15)}) | {"timezone": "UTC"},
        period={"start": "2018-04-11", "end": "2018-04-11"},
        assign=[
            {
                "surrogate": "area",
                "temporal": "flat",
                "speciation": ["gasoline_exhaust", "firewood_pm"],
            }
        ],
        output={"folder": folder, "formats": ["cmaq", "camx", "wrfchem", "hourly"]} | output,
    )


def estimated(rows, factors=None, **keys):
    """The inventory of some rows of activity, in region 01001 unless they name another."""
    return as_read(activity_settings(rows, factors, **keys)).inventory


def activity_settings(rows, factors=None, **keys):
    table = pd.DataFrame(
        [{"region": "01001"} | row for row in ([rows] if isinstance(rows, dict) else rows)]
    )
    own = {"factors": pd.DataFrame(factors)} if factors is not None else {}
    return case({"name": "a", "activity": table, **own, **keys})


def activity_case(rows, factors=None, **keys):
    return gridder.process(activity_settings(rows, factors, **keys))


def totals(inventory):
    return inventory.groupby("pollutant")["tonnes"].sum().to_dict()


def plant(folder, **tables):
    """The path of a workbook with these records, of the facility P in 2018 unless they say."""
    site = {"name": "P", "activity_code": "221111", "region": "01001", **lonlat(0.5, 0.5)}
    tables["facilities"] = [site | row for row in tables.get("facilities", [{}])]
    with pd.ExcelWriter(path := folder / "plants.xlsx") as book:
        for name, rows in tables.items():
            table = pd.DataFrame([{"year": 2018, "facility": "P"} | row for row in rows])
            table.to_excel(book, sheet_name=name, index=False)
    return path


def plant_case(folder, keys=None, **tables):
    return case({"name": "plants", "register": plant(folder, **tables), **(keys or {})})


def in_one_register(plants):
    """The tables of several plants as one register's. Each has its name and a place of its own."""
    joined = {}
    for number, (name, tables) in enumerate(plants.items(), start=1):
        place = lonlat(0.5, number / (len(plants) + 1))
        sites = [place | row for row in tables.get("facilities", [{}])]
        for table, rows in (tables | {"facilities": sites}).items():
            joined.setdefault(table, []).extend({"facility": name} | row for row in rows)
    return joined


def require(present, what):
    """Skip a test for want of another program, except in CI, which installs them all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def in_qgis(script, *arguments, **environment):
    """Run a script of this folder in the Python that has QGIS; return the JSON that it prints."""
    python = os.environ.get("GRIDDER_TEST_QGIS", "/usr/bin/python3")
    probe = [python, "-c", "import importlib.util as u; assert u.find_spec('qgis')"]
    require(
        Path(python).exists() and not subprocess.run(probe, capture_output=True).returncode, "QGIS"
    )
    done = subprocess.run(
        [python, Path(__file__).with_name(script), *map(str, arguments)],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"} | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
