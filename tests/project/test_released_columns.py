"""The tables and layers of a released case have the first release's columns, in its order."""

import json
from pathlib import Path

import pandas as pd
import pyogrio
from support import TOWER, case, entry, layer, plant

import gridder

# What ``headers`` gave with the first release, for ``every_kind``.
STORED = Path(__file__).parents[1] / "stored" / "columns-1.json"


def every_kind(folder):
    factors = pd.DataFrame({"category": ["cars"], "fuel": "gasoline", "unit": "g/km", "CO": 1})
    fleet = pd.DataFrame({"category": "cars", "fuel": "gasoline", "model_year": [2010], "share": 1})
    burned = {"category": "10200602", "amount": 1, "unit": "m3/h", "hours_per_year": 2000}
    burned |= {"region": ["01001"], "months": 6, "control_pct": 5, "gsd": 1.2, "source": "survey"}
    driven = {"region": ["01002"], "category": "cars", "amount": 9, "unit": "km"}
    counts = {"link": "A", "category": "cars", "hour": range(24), "amount": 5}
    power = {"capacity": 3, "capacity_unit": "MW"}
    register = plant(
        folder,
        equipment=[{"equipment": "E", "kind": "boiler", "hours": 2000} | power],
        fuels=[{"equipment": "E", "fuel": "natural_gas", "amount": 10, "unit": "m3"}],
        reported=[{"pollutant": "NOX", "amount": 2, "unit": "t"}],
    )
    traffic = {"factors": factors, "fleet": fleet}
    road = layer(["LINESTRING (0.1 0.5, 1.5 0.5)"], link=["A"])
    return case(
        entry("stacks", facility="T", CO=1, **TOWER),
        {"name": "boilers", "activity": pd.DataFrame(burned)},
        {"name": "cars", "activity": pd.DataFrame(driven), **traffic},
        {"name": "roads", "links": road, "counts": pd.DataFrame(counts), **traffic},
        {"name": "plants", "register": register},
        adjust=[{"factor": 2}],
        output={"folder": folder / "out", "formats": ["gis", "uncertainty"]},
    )


def headers(out):
    found = {path.name: list(pd.read_csv(path, nrows=0)) for path in sorted(out.rglob("*.csv"))}
    for path in out.rglob("*.gpkg"):
        for name, _ in pyogrio.list_layers(path):
            found[f"{path.name} {name}"] = pyogrio.read_info(path, layer=name)["fields"].tolist()
    return found


def test_every_table_and_layer_keeps_its_columns(tmp_path):
    gridder.run(every_kind(tmp_path))
    stored, now = json.loads(STORED.read_text("utf-8")), headers(tmp_path / "out")
    assert {name: now.get(name) for name in stored} == stored
