"""An invented country, from a folder of data alone. Its codes are one digit and then three."""

import json

import netCDF4
import pandas as pd
import pytest
from support import case, command, entry, faults, grid, layer

import gridder

DESCRIPTION = """
code = "AT"
name = { en = "Atlantis", es = "Atlántida" }
box = [-100, 19, -98, 20]
decimal_comma = ["es"]
[codes]
length = 4
state_length = 1
[boundaries]
file = "districts.gpkg"
key = "id"
credit = { en = "Survey of Atlantis" }
[holidays]
every_year = ["04-11"]
"""


@pytest.fixture
def atlantis(tmp_path):
    folder = tmp_path / "atlantis"
    folder.mkdir()
    (folder / "country.toml").write_text(DESCRIPTION, "utf-8")
    # As Excel saves it in Spanish.
    (folder / "states.csv").write_bytes("State;Name\n1;Poseidón\n2;Clito\n".encode("cp1252"))
    (folder / "assignments.csv").write_text("category,surrogate,temporal\nGalleys,area,rowing\n")
    (folder / "temporal.toml").write_text(
        "[rowing]\nweekday = [1, 1, 1, 1, 1, 1, 0]\nholidays = true\n"
    )
    shapes = [(0, 0, 1, 1), (1, 0, 4, 1), (4, 0, 5, 1)]
    districts = layer(shapes, id=["1001", "1002", "2001"], name=["Puerto", "Llano", "Puerto"])
    districts.to_file(folder / "districts.gpkg")
    return folder


def test_a_map(atlantis, tmp_path, capsys):
    table = tmp_path / "table.csv"
    table.write_text(
        "Estado,Municipio,NOX (t/año)\nPoseidón,Puerto,1.5\n2,1,4\n1,Llano,8\n", "utf-8"
    )
    maps = tmp_path / "maps"
    status, printed = command(
        capsys, "map", table, "--country", atlantis, "--out", maps, "--format", "svg"
    )
    assert status == 0, printed
    drawn = pd.read_csv(maps / "map_tonnes.csv", dtype={"region": str}).set_index("region")
    assert drawn["NOX"].to_dict() == {"1001": 1.5, "1002": 8, "2001": 4}
    picture = (maps / "NOX.svg").read_text("utf-8")
    assert all(words in picture for words in ("Atlántida", "Survey of Atlantis", "13,5"))


def test_a_model_file_with_the_countrys_own_profile_and_holiday(atlantis, tmp_path):
    settings = case(
        entry(region=["1000", "2-001"], category="Galleys", CO=[4 * 312, 5 * 312]),
        grid=grid(columns=5),
        regions={"country": atlantis, "timezone": "UTC"},
        period={"start": "2018-04-11", "end": "2018-04-12"},
        assign=[],
        output={"folder": tmp_path / "out", "formats": ["cmaq"]},
    )
    gridder.run(settings)

    def tonnes(day):
        with netCDF4.Dataset(tmp_path / f"out/cmaq/gridded_{day}.nc") as file:
            return file["CO"][:24, 0, 0].filled().sum(axis=0) * 3600 * 28 / 1e6

    # 2018 has 52 Sundays and the holiday, which leaves 312 days. The state goes by area.
    assert tonnes(20180412) == pytest.approx([1, 1, 1, 1, 5], rel=1e-5)
    assert not tonnes(20180411).any()
    record = json.loads((tmp_path / "out/run.json").read_text("utf-8"))
    assert (atlantis / "temporal.toml").as_posix() in record["inputs"]
    assert gridder.compare(tmp_path / "out", tmp_path / "out").by_region["name"].tolist() == [
        "Puerto",
        "Llano",
        "Puerto",
    ]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("box =", "boxx =", "Did you mean 'box'"),
        ('"04-11"', '"11/04"', "not a day of every year"),
        ("state_length = 1", "state_length = 4", "state_length below its length"),
    ],
)
def test_a_faulty_description_is_named(atlantis, old, new, said):
    (atlantis / "country.toml").write_text(DESCRIPTION.replace(old, new), "utf-8")
    message = faults(case(entry(region="1001", CO=1), regions={"country": atlantis}))
    assert "country.toml" in message and said in message


def test_an_unknown_country_is_refused():
    assert "'MX' or 'CO'" in faults(case(entry(region="1", CO=1), regions={"country": "PE"}))
