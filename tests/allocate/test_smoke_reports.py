"""REPCONFIG. The numbers are Smkreport's, from SMOKE's source of January 2026 (5.2.1+)."""

import pandas as pd
import pytest
from smoke_platform import BASE, DUST, FLAT, GRID, ORGANIC, STACKS, area, ff10, kept, platform

import gridder
from gridder.errors import InputError

WIDE = GRID.replace("9000 9000 1 1", "9000 9000 3 2")
FILES = {
    "GRIDDESC": BASE["GRIDDESC"].replace("9000 1 1 1", "9000 3 2 1"),
    "costcy.txt": BASE["costcy.txt"] + f" AA {'C':21}210002{'':8}CSTx\n",
    "srgdesc.txt": WIDE + 'MEXICO,100,"P",srg.txt\n',
    "srg.txt": WIDE + "100 210001 1 2 0.5\n100 210001 3 1 0.25\n100 210002 3 1 1\n",
    "inv.csv": ff10(
        "NONPOINT",
        *(area(*one) for one in {"CO": 100, "VOC": 50, "PM10": 100, "PM2_5": 40}.items()),
        area("CO", 30, "2401001000", {2: 10002}),
    ),
    "pt.csv": STACKS,
    "tref.txt": FLAT.replace("ALLDAY,H", "ALLDAY,RISING").replace("MONTHLY,M", "MONTHLY,DRY"),
    "invtable.txt": "".join(map(kept, ["CO", "VOC", "PM10", "PM2_5", "PMC"])),
    "gscnv.txt": ORGANIC["gscnv.txt"],
    **{name: BASE[name] + ORGANIC[name] + DUST[name] for name in ("gspro.txt", "gsref.txt")},
}
# The instructions of each report, and some columns of its first lines.
REPORTS = {
    "BY STATE NAME; BY COUNTY NAME; BY SCC10; UNITS ALL tons/day": {
        "state_name": ["A", "A"],
        "county_name": ["B", "C"],
        "scc": ["2104006010", "2401001000"],
        "CO [tons/day]": [0.2739726, 0.08219178],
        "PMC [tons/day]": [0.1643836, 0],
    },
    "BY STATE; SPECIATION MOLE; UNITS ALL moles/day": {
        "state": ["210000"],
        "I-CO [tons/day]": [0.3561644],
        "S-CO [moles/day]": [11539.53],
        "PAR [moles/day]": [10651.88],
        "S-PMC [g/day]": [149126.3],
    },
    "BY STATE; BY CELL; TEMPORAL; SPECIATION mass; SELECT DATA S-CO PAR VOC; UNITS ALL tons/day": {
        "date": ["2018-04-11"] * 2,
        "x_cell": [3, 1],
        "y_cell": [1, 2],
        "S-CO [tons/day]": [0.3543307, 0.3221189],
        "PAR [tons/day]": [0.09663566, 0.1932713],
        "VOC [tons/day]": [0.08052971, 0.1610594],
    },
    "BY STATE; TEMPORAL; BY HOUR; GRIDDING; SELECT DATA PMC; UNITS ALL kg/hr": {
        "hour": ["2018-04-11T00:00Z", "2018-04-11T01:00Z"],
        "PMC [kg/hr]": [16.65661, 17.53328],
    },
    "BY COUNTRY NAME; SELECT SUBGRID ( 2,1 ) TO ( 3 ,1)": {
        "country_name": ["MEXICO"],
        "CO [tons/yr]": [55],
    },
    "BY COUNTY; GRIDDING; BY SRGCODE": {"surrogate": ["100", "100"], "CO [tons/yr]": [75, 30]},
    "TEMPORAL; BY STATE; UNITS ALL tons/hr": {"CO [tons/hr]": [0.03489621]},
}


def packet(instructions):
    return "/CREATE REPORT/\n  " + instructions.replace("; ", "\n  ") + "\n/END/\n"


def processed(folder, text):
    return gridder.process(platform(folder, FILES | {"repconfig.txt": text}))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    text = "".join(f"/NEWFILE/ A.{n}\n{packet(one)}" for n, one in enumerate(REPORTS))
    points = "SMK_SOURCE P\n" + packet("TITLE Stacks, as given; BY SOURCE NAME STACKPARM") * 2
    (folder / "REPCONFIG.pt").write_text(points)
    (folder / "REPCONFIG.ar.txt").write_text("SMK_SOURCE A\n" + text)
    gridder.run(platform(folder, FILES, repconfig=sorted(folder.glob("REPCONFIG*"))))
    return folder / "out"


@pytest.mark.parametrize(("number", "expected"), list(enumerate(REPORTS.values())))
def test_a_report_has_smkreports_numbers(written, number, expected):
    texts = {name: "str" for name, values in expected.items() if isinstance(values[0], str)}
    table = pd.read_csv(written / f"smkreport_ar_a_{number}.csv", dtype=texts)
    for name, values in expected.items():
        wanted = values if name in texts else pytest.approx(values, rel=1e-6)
        assert table[name].tolist()[:2] == wanted


def test_points_have_reports_of_their_own_and_each_packet_has_a_table(written):
    listed = pd.read_csv(written / "smkreports.csv").set_index("table")
    assert len(listed) == len(REPORTS) + 2 and listed["not_followed"].isna().all()
    assert listed.loc["smkreport_report1_2.csv", "title"] == "Stacks, as given"
    table = pd.read_csv(written / "smkreport_report1_2.csv").set_index("facility")
    assert table["CO [tons/yr]"].to_dict() == pytest.approx({"TALL": 100, "HOT": 20, "LOW": 3})
    stack = table.loc["HOT", ["height_m", "diameter_m", "temperature_k", "velocity_m_s"]]
    assert stack.tolist() == pytest.approx([15.24, 3.048, 644.26111, 18.288])


def test_what_is_not_followed_is_named_with_its_line(tmp_path):
    emissions = processed(
        tmp_path,
        "SMK_SOURCE A\n/O3SEASON/ Y\n/DEFINE GROUP REGION/ north\n210001\n/END/\n"
        + packet("BY ROADCLASS; BY SCC10 NAME; UNITS ALL miles/day; SELECT DATA VMT PM2_5")
        + "/O3SEASON/ N\n"
        + packet("SELECT REGION north; NUMBER F10.2"),
    )
    findings = emissions.findings.query("code == 'directive-unused'")
    said = dict(zip(findings["row"], findings["severity"] + findings["message"], strict=True))
    words = {2: "O3SEASON", 3: "GROUP", 6: "VMT", 7: "ROADCLASS", 8: "NAME", 9: "miles"}
    words |= {14: "SELECT REGION", 15: "noteNUMBER"}
    assert said.keys() == words.keys() and all(words[row] in said[row] for row in words)
    first, second = emissions.tables["smkreports"]["not_followed"]
    assert first.startswith("/O3SEASON/ Y; BY ROADCLASS") and second == "SELECT REGION NORTH"
    assert list(emissions.tables["smkreport_report1"]) == ["inventory", "scc", "PM2_5 [tons/day]"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (packet("BY STATE"), "SMK_SOURCE"),
        ("SMK_SOURCE A\n/CREATE REPORT/\nBY STATE\n" + packet("BY CELL"), "does not end"),
    ],
)
def test_a_file_that_smkreport_refuses_is_refused(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        processed(tmp_path, text)


def test_reports_without_a_period_are_missed_aloud(tmp_path):
    settings = platform(tmp_path, {"repconfig.txt": "SMK_SOURCE A\n" + packet("BY STATE")})
    del settings["period"], settings["output"]["formats"]
    assert gridder.process(settings).findings["message"].str.contains("no .period.").any()
