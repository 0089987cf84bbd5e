"""The cases that real CMAQ 5.5 and CAMx 7.20 were run on, in invented weather."""

import pandas as pd
from support import entry

MONDAY = {"start": "2018-01-15", "end": "2018-01-15"}
STACK = {"height_m": 80, "diameter_m": 3, "temperature_k": 400, "velocity_m_s": 15}
WORKING_DAYS = {"weekday": [3, 3, 3, 3, 3, 2, 1], "hour": list(range(1, 25))}
BOGOTA = """
&geogrid
 parent_id = 1, 1, parent_grid_ratio = 1, 3, i_parent_start = 1, 4, j_parent_start = 1, 4,
 e_we = 10, 10, e_sn = 11, 13, dx = 9000, dy = 9000, map_proj = 'mercator',
 ref_lat = 4.6, ref_lon = -74.1, truelat1 = 4.6, stand_lon = -74.1,
/
"""


def camx_case(folder, **settings):
    """A master grid and a nest on Mercator, in local days, with sources at several heights."""
    (folder / "namelist.wps").write_text(BOGOTA)
    places = pd.DataFrame(
        [
            ("kiln", -74.12, 4.62, "stack", {"SO2": 1000, "PM25": 50}),
            ("far kiln", -73.88, 4.85, "stack", {"SO2": 300}),
            ("kiln in the ring", -74.42, 4.62, "stack", {"SO2": 200}),
            ("flare", -74.05, 4.50, "fugitive", {"CO": 700}),
            ("yard", -74.15, 4.70, "fugitive", {"NOX": 400, "VOC": 90}),
            ("yard in the ring", -74.10, 4.96, "fugitive", {"NOX": 100}),
        ],
        columns=["facility", "longitude", "latitude", "release", "tonnes"],
    )
    return {
        "grid": {"file": folder / "namelist.wps"},
        "period": MONDAY,
        "regions": {"timezone": "America/Bogota"},
        "inventory": [_sources(places)],
        "temporal": {"working": WORKING_DAYS},
        "vertical": {"aloft": {"heights": [0, 50, 200, 400], "shares": [1, 0, 3]}},
        "layers": {"tops": [50, 200, 400, 900, 2000]},
        "assign": [
            {"temporal": "working", "speciation": ["generic", "generic_pm"]},
            {"facility": "flare", "vertical": "aloft"},
        ],
        "output": {
            "folder": folder / "out",
            "formats": "camx",
            "camx": {"time_zone": 5} | settings,
        },
    }


def cmaq_case(folder, grid_file, mechanism="cb6r5_ae7", **settings):
    """Firewood, a sugar mill and two oil boilers, the stacks far from the grid's middle."""
    places = pd.DataFrame(
        [
            ("stoves", -100.05, 20.05, "fugitive", {"PM25": 500, "VOC": 600, "CO": 900}),
            ("workshop", -100.30, 19.80, "fugitive", {"PM25": 20, "NOX": 80}),
            ("mill", -99.15, 20.75, "stack", {"PM25": 100, "NH3": 10}),
            ("boiler", -100.80, 19.45, "stack", {"PM25": 40, "SO2": 1000}),
        ],
        columns=["facility", "longitude", "latitude", "release", "tonnes"],
    ).assign(category=["2104008000", "2102004000", "10201101", "10100401"])
    output = {"folder": folder / "out", "formats": "cmaq", "mechanism": mechanism, "cmaq": settings}
    return {
        "grid": {"file": grid_file},
        "period": MONDAY,
        "regions": {"timezone": "America/Mexico_City"},
        "inventory": [_sources(places)],
        "temporal": {"working": WORKING_DAYS},
        "assign": [{"temporal": "working"}],
        "output": output | {"sulfuric_acid": True},
    }


def _sources(places):
    stacks = pd.DataFrame(
        [STACK if one == "stack" else {"height_m": 0} for one in places["release"]]
    )
    table = pd.concat(
        [places.drop(columns=["release", "tonnes"]), stacks, pd.DataFrame(list(places["tonnes"]))],
        axis=1,
    )
    return entry("plants", **{name: table[name].to_numpy() for name in table})
