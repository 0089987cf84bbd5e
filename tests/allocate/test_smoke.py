"""What the reference cases do not reach: points, own hours, blends, and writing SMOKE's files."""

import numpy as np
import pandas as pd
import pytest
from support import case, entry, fates, faults, field, found, grid, layer, lonlat, regions

import gridder

TON = 0.90718474
GRID_LINE = "#GRID G 480000 2140000 1000 1000 2 1 1 UTM meters 14 0 0 0 0\n"
FILES = {
    "srgdesc": GRID_LINE + 'MX,100,"People",a.txt\nMX,200,"Roads",b.txt\n',
    "gref": "0;0;100\n",
    "tref": "0,0,,,,,0,MONTHLY,M\n0,0,,,,,0,WEEKLY,W\n0,0,,,,,0,ALLDAY,H\n",
    "tpro_monthly": "M" + ",1" * 12,
    "tpro_weekly": "W" + ",1" * 7,
    "tpro_hourly": "H" + ",1" * 24 + ',"flat, all day"\nRISING,' + ",".join(map(str, range(1, 25))),
    "gspro": "A CO X 1 1 1\nB CO Y 1 1 1\nC CO Z 1 1 1\n"
    "V TOG PAR 0.5 14 0.5\nN NOX NO 0.9 46 0.9\nP PM2_5 PEC 0.3 1 0.3\n",
    "gsref": "0;A;CO\n0;V;VOC\n0;N;NOX\n0;P;PM2_5\n",
    "gscnv": "#BY PROFILE\nVOC TOG V 1.2\n",
    "costcy": "/COUNTRY/\n2 MEXICO\n/COUNTY/\n"
    + "".join(f"{'':25}2{code}{'':8}CSTx\n" for code in ("09002", "09003")),
}


def line(fields):
    return ",".join(str(fields.get(n, "")) for n in range(1, max(fields) + 1)) + "\n"


def area(pollutant="CO", tons=8760, region="09002", more=None):
    return line({1: "MX", 2: region, 6: '"2104008000"', 8: pollutant, 9: tons} | (more or {}))


def point(facility="F1", unit="U1", more=None):
    place = lonlat(1.5, 0.5)
    fields = {
        1: "MX",
        2: "09002",
        4: facility,
        5: unit,
        6: "S",
        7: "P",
        12: "10100401",
        13: "CO",
        14: 8760,
    }
    return line(
        fields
        | {16: '"Planta, S.A."', 24: place["longitude"], 25: place["latitude"]}
        | (more or {})
    )


@pytest.fixture
def build(tmp_path):
    (tmp_path / "a.txt").write_text(
        GRID_LINE + "100 209002 1 1 0.25\n100 209002 2 1 0.5\n100 209003 1 1 1\n"
    )
    (tmp_path / "b.txt").write_text(GRID_LINE + "200 209002 2 1 1\n")

    def settings(inventories, day="2018-04-11", options=None, **files):
        paths = {name: tmp_path / f"{name}.txt" for name in FILES | files}
        for name, text in (FILES | files).items():
            paths[name].write_text(text)
        for kind, text in inventories.items():
            (tmp_path / kind).write_text(
                f"#FORMAT=FF10_{kind}\n#COUNTRY MEXICO\n#YEAR 2018\n{text}"
            )
        (tmp_path / "list.txt").write_text("#LIST\n" + "\n".join(inventories))
        return {
            "grid": grid(),
            "period": {"start": day, "end": day},
            "inventory": {"name": "a", "file": tmp_path / "list.txt"},
            "smoke": paths | (options or {}),
            "output": {"formats": "cmaq"},
        }

    return settings


def tons_by_hour(settings):
    return tons_of(gridder.process(settings))


def tons_of(emissions, species="X"):
    rates = emissions.hourly()[species].sum(["x", "y"]).to_numpy()
    return rates * 3600 / 1e6 / TON


def test_the_worked_case_of_real_smoke_output(build):
    settings = build(
        {"NONPOINT": "".join(area(name, 1000) for name in ("NOX", "VOC", "PM2_5"))},
        "2016-04-06",
        tpro_monthly="M,2" + ",1" * 11,
        tpro_weekly="W,2,2,2,2,2,1,1",
        tref=FILES["tref"].replace("ALLDAY,H", "ALLDAY,RISING"),
    )
    cell = gridder.process(settings).hourly().isel(time=6, y=0, x=0)
    assert [float(cell[name]) for name in ("NO", "PAR", "PEC")] == pytest.approx(
        [0.012105, 0.026515, 0.185603], abs=1e-6
    )


def test_monthly_values_replace_the_annual_one(build):
    inventory = {"ONROAD": area(region="09003", more={21: 99, 24: 720})}
    april = gridder.process(build(inventory))
    assert tons_of(april) == pytest.approx(1)
    assert tons_by_hour(build(inventory, "2018-06-11")) == pytest.approx(0)
    assert fates(april)["on_grid"] == pytest.approx(819 * TON)
    assert tons_by_hour(build(inventory, "2018-06-11", {"monthly_values": False})) == pytest.approx(
        1
    )


def test_hourly_values_beat_daily_ones_which_beat_the_profile(build):
    keys = {1: "MX", 2: "09002", 4: "F1", 5: "U1", 6: "S", 7: "P", 8: "10100401", 9: "CO"}
    inventories = {
        "POINT": point(),
        "DAILY_POINT": line(keys | {13: 4, 14 + 11: 48}),
        "HOURLY_POINT": line(keys | {13: 20180411, 15 + 2: 7}),
    }
    assert tons_by_hour(build(inventories)) == pytest.approx([1] * 6 + [2, 2, 7] + [2] * 15)
    inventories["POINT"] = point("other")
    assert "no source with an annual amount" in faults(build(inventories))


def test_a_day_of_month_profile_makes_the_month_a_share(build):
    tref = FILES["tref"] + "0,0,,,,,0,DAILY,D\n"
    daily = "".join(
        f"D,{month}," + ",".join(["0"] * 10 + ["3", "1"]) + "\n" for month in range(1, 13)
    )
    hours = tons_by_hour(build({"NONPOINT": area(region="09003")}, tref=tref, tpro_daily=daily))
    assert hours == pytest.approx([0] * 6 + [8760 / 12 * 0.75 / 24] * 18)


def test_facility_keys_outrank_everything_and_deeper_ones_win(build):
    gsref = (
        "/POINT DEFN/ 4 "
        "4\n0;A;CO\n10100401;A;CO;209002\n0;B;CO;209002;;;F1\n0;C;CO;209002;;;F1;U2\n"
    )
    emissions = gridder.process(
        build({"POINT": point() + point(unit="U2") + point("F2")}, gsref=gsref)
    )
    assert emissions.inventory["speciation"].tolist() == ["B", "C", "A"]


@pytest.mark.parametrize(
    "files",
    [
        {"gsref": "0;A;CO;;;;;;;;;;0.25\n0;B;CO;;;;;;;;;;0.75\n"},
        {"gsref": "0;COMBO;CO\n", "gspro_combo": "CO;0;0;1;C;1\nCO;209000;4;2;A;0.25;B;0.75\n"},
    ],
)
def test_blends_of_profiles(build, files):
    settings = build({"NONPOINT": area(region="09003")}, **files)
    emissions = gridder.process(settings)
    assert [tons_of(emissions, name)[0] for name in "XY"] == pytest.approx([0.25, 0.75])


def test_stacks_are_converted_clamped_and_filled_from_pstk(build):
    inventory = {"POINT": point(more={18: 100, 20: 5000, 22: 10}) + point("F2", more={17: 1})}
    emissions = gridder.process(build(inventory, pstk="0,0,1,1,300,1\n209000,0,9,3.5,300,9\n"))
    stack, fugitive = emissions.inventory.iloc[0], emissions.inventory.iloc[1]
    assert stack[
        ["height_m", "diameter_m", "temperature_k", "velocity_m_s"]
    ].tolist() == pytest.approx([30.48, 3.5, 2000, 3.048])
    assert (stack["facility_name"], fugitive["release"]) == ("Planta, S.A.", "fugitive")


def test_invtable_renames_scales_and_excludes_into_the_ledger(build):
    invtable = f"{'CO':16}{'630080':25}Y 0.5\n{'SO2':16}{'SO2':25}N 1\n"
    emissions = gridder.process(
        build({"NONPOINT": area("630080", 10, "09003") + area("SO2", 3)}, invtable=invtable)
    )
    assert fates(emissions)["on_grid"] == pytest.approx(5 * TON)
    assert fates(emissions, "SO2")["excluded"] == pytest.approx(3 * TON)


def test_a_region_without_its_surrogate_is_in_the_ledger_or_falls_back(build):
    inventory = {"NONPOINT": area(tons=4, region="09003")}
    emissions = gridder.process(build(inventory, gref="0;0;200"))
    assert (
        fates(emissions)["off_grid"]
        == found(emissions, "surrogate-empty")["tonnes"].item()
        == 4 * TON
    )
    assert field(
        gridder.process(build(inventory, options={"fallback": 100}, gref="0;0;200"))
    ).tolist() == [[4 * TON, 0]]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"gref": "0;2104000000;100"}, "GREF has no line"),
        ({"gref": "0;0;7"}, "SRGDESC does not list"),
        ({"tref": FILES["tref"].replace("ALLDAY", "WEEKDAY")}, "no hourly profile for Saturday"),
        ({"tpro_weekly": "X" + ",1" * 7}, "WEEKLY profile 'W', which is not defined"),
        ({"gsref": "0;A;CO;209003"}, "GSREF has no line"),
        ({"gsref": "0;Q;CO"}, "GSPRO has no profile 'Q'"),
        ({"costcy": "/COUNTRY/\n2 MEXICO\n"}, "time zone for 209002"),
        ({"costcy": "/COUNTRY/\n0 US\n"}, "'MEXICO', which is not in COSTCY"),
        ({"gspro": "A CO X 1 uno 1"}, "gspro.txt, row 1: Field 5 is 'uno'"),
    ],
)
def test_where_smoke_would_lose_mass_or_stop_we_stop(build, files, expected):
    assert expected in faults(build({"NONPOINT": area()}, **files))


def test_surrogates_of_another_grid_are_refused(build):
    assert "made for another grid" in faults(
        build({"NONPOINT": area()}) | {"grid": grid() | {"cell": 500}}
    )


@pytest.mark.parametrize(
    ("name", "tons"),
    [("us2011_ptegu", 0.1544815 + 0.156291), ("us2011_nonpt", 6.9802e-8 + 2.8742e-7)],
)
def test_epas_own_ff10_files(data, build, name, tons):
    settings = build({}) | {"period": None, "output": {}}
    settings["inventory"]["file"] = data / f"inventories/smoke_format_excerpts/{name}.ff10.csv"
    settings["smoke"] = {key: settings["smoke"][key] for key in ("srgdesc", "gref")}
    assert gridder.process(settings).ledger["tonnes"].sum() == pytest.approx(tons * TON)


def test_what_we_write_for_smoke_gives_the_same_cells(tmp_path):
    towns = layer(["POINT (0.5 0.5)", "POINT (1.5 0.5)", "POINT (2.5 0.5)"], n=[1, 3, 4])
    original = gridder.run(
        case(
            entry(region="09002", category=["2104008000", "Leña, etc."], CO=[80, 3], PM25=[8, 1]),
            entry(
                "plants",
                facility='La "Grande", S.A.',
                region="09002",
                CO=5,
                height_m=30,
                **lonlat(1.5, 0.5),
            ),
            regions=regions({"09002": (0, 0, 3, 1)}) | {"country": "MX"},
            period={"start": "2018-01-01", "end": "2018-01-01"},
            surrogates={"towns": {"file": towns, "weight": "n"}},
            assign=[{"surrogate": "area"}, {"category": "2104*", "surrogate": "towns"}],
            output={"folder": tmp_path, "formats": "smoke"},
        )
    )
    folder = tmp_path / "smoke"
    assert (folder / "srg_100.txt").read_text().splitlines()[1:] == [
        "100\t209002\t1\t1\t0.125",
        "100\t209002\t2\t1\t0.375",
    ]
    points = pd.read_csv(folder / "point.ff10.csv", comment="#", header=None)
    assert (points.shape[1], points.iloc[0, 13], points.iloc[0, 17]) == (
        77,
        pytest.approx(5 / TON),
        pytest.approx(30 / 0.3048),
    )
    again = gridder.process(
        {
            "grid": {"file": folder / "GRIDDESC"},
            "inventory": {"name": "a", "file": list(folder.glob("*.ff10.csv"))},
            "smoke": {"srgdesc": folder / "srgdesc.txt", "gref": folder / "gref.txt"},
        }
    )
    for pollutant in ("CO", "PM25"):
        np.testing.assert_allclose(field(again, pollutant), field(original, pollutant), rtol=1e-8)
