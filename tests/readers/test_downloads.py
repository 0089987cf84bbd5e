"""Fetching, from a loopback server and from a folder."""

import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from support import case, command, entry, fates, faults

import gridder
from gridder.readers import downloads

NAME = "colombia-municipalities"
MEDELLIN = case(
    entry(municipio="Medellín", departamento="Antioquia", CO=5),
    grid={"name": "COLOMBIA_9KM"},
    regions={"country": "CO"},
)


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("GRIDDER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def serve():
    servers = []

    def start(folder):
        servers.append(
            ThreadingHTTPServer(
                ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
            )
        )
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_colombia_works_after_one_command(capsys, data, serve):
    assert f"gridder data {NAME}" in faults(MEDELLIN)
    assert command(capsys, "data", NAME, "--mirror", serve(data / "geo/colombia"))[0] == 0
    emissions = gridder.process(MEDELLIN)
    assert emissions.inventory["region"].item() == "05001"
    assert fates(emissions)["on_grid"] == pytest.approx(5)
    assert any(NAME in line and "yes" in line for line in command(capsys, "data")[1].splitlines())


def test_a_wrong_or_missing_download_is_refused_and_not_kept(capsys, tmp_path, serve):
    (tmp_path / "colombia_2018.topojson").write_text("not it")
    address = serve(tmp_path)
    assert "its checksum is wrong" in command(capsys, "data", NAME, "--mirror", address)[1]
    assert "could not be downloaded" in command(capsys, "data", "gscnv", "--mirror", address)[1]
    assert "no intact" in command(capsys, "data", NAME, "--mirror", tmp_path)[1]
    assert not any(path.exists() for path in downloads.catalogue()["path"])


def test_every_checksum_is_that_of_a_real_copy(data):
    listed = pd.read_csv(data / "realism/pinnable_downloads.csv.gz").set_index("url")
    for name, file in downloads.catalogue().query("sha256 != ''").iterrows():
        if file["url"] in listed.index:
            assert listed.loc[file["url"], ["bytes", "sha256"]].equals(file[["bytes", "sha256"]])
        else:
            assert downloads.fetch(name, str(data)).stat().st_size == file["bytes"]


def test_a_zip_gives_its_one_file_with_progress(tmp_path, serve):
    entry = downloads.catalogue().loc["mexico-localities"]
    with zipfile.ZipFile(tmp_path / entry["file"], "w") as archive:
        archive.writestr(f"datos/{entry['member']}", "a,b\n" * 200_000)
        archive.writestr("diccionario.csv", "c")
    done = []
    path = downloads.fetch(entry.name, serve(tmp_path), lambda _, count, __: done.append(count))
    assert path.read_text() == "a,b\n" * 200_000
    assert list(path.parent.iterdir()) == [path]
    assert len(done) > 1
    assert done[-1] == (tmp_path / entry["file"]).stat().st_size


@pytest.mark.parametrize(("content", "said"), [("<html>", "web page"), ("PK cut", "not a zip")])
def test_an_unpinned_download_must_look_right(capsys, tmp_path, serve, content, said):
    entry = downloads.catalogue().loc["mexico-industry"]
    (tmp_path / entry["file"]).write_text(content)
    assert said in command(capsys, "data", entry.name, "--mirror", serve(tmp_path))[1]
    assert not entry["path"].exists()


def test_a_tile_is_fetched_by_its_corner(capsys, tmp_path, serve):
    (tmp_path / (file := "ESA_WorldCover_10m_2021_v200_N18W105_Map.tif")).write_text("II*")
    address, totals = serve(tmp_path), []
    path = downloads.fetch("worldcover-n18w105", address, lambda *step: totals.append(step[2]))
    assert (path.name, path.read_text(), totals) == (file, "II*", [3])
    for wrong in ("worldcover-N20W103", "worldcover-TILE"):
        assert "multiples of 3" in command(capsys, "data", wrong, "--mirror", address)[1]


def test_every_file_states_its_licence():
    assert all(downloads.catalogue()["licence"])
