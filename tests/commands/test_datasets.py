"""Each national dataset is recognised, and a case built from the result moves the defaults."""

import shutil
import tomllib
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import CRS, case, command, entry, faults, field, found, grid, layer, lonlat, regions

import gridder
from gridder.commands.init.datasets import recognise_dataset, without_clashes

CARS, TRUCKS, WOOD = "2201001330", "2230074330", "2104008000"
CROPS, FIRES, INDUSTRY, SHIPS = "2801700000", "2810001000", "2102004000", "2280000000"
SOLVENTS = "2465200000"
THIRDS = [shapely.box(n, 0, n + 1, 1) for n in range(3)]


def settings_for(paths, category, **sections):
    offers = without_clashes([recognise_dataset(path) for path in np.atleast_1d(paths)])
    return (
        case(
            entry(region="01001", category=category, CO=100),
            grid=grid(3),
            regions=regions({"01001": (0, 0, 3, 1)}),
            surrogates={offer.name: offer.keys for offer in offers},
            assign=[],
        )
        | sections
    )


def spread(path, category):
    return field(gridder.process(settings_for(path, category)))[0].tolist()


def extract(path, *ways):
    """Write an OpenStreetMap file of ways, each given as its tag and its points."""
    nodes, lines = {}, []
    for number, (key, value, points) in enumerate(ways, start=1):
        refs = "".join(f'<nd ref="{nodes.setdefault(p, len(nodes) + 1)}"/>' for p in points)
        tags = f'<tag k="{key}" v="{value}"/>'
        tags += '<tag k="landuse" v="harbour"/>' * (value == "port")
        lines.append(f'<way id="{number}">{refs}{tags}</way>')
    places = "".join(
        '<node id="{}" lon="{}" lat="{}"/>'.format(n, *lonlat(*p).values())
        for p, n in nodes.items()
    )
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{places}{"".join(lines)}</osm>')
    return path


def road(cell, y=0.5):
    return [(cell + 0.1, y), (cell + 0.9, y)]


def plot(cell):
    return [*road(cell, 0.2), *road(cell, 0.8)[::-1], (cell + 0.1, 0.2)]


def test_an_extract_gives_roads_by_class_rail_airports_ports_and_industry(tmp_path):
    path = extract(
        tmp_path / "city.osm",
        ("highway", "primary", road(0)),
        ("highway", "tertiary", road(1)),
        ("highway", "footway", road(2)),
        ("railway", "rail", road(2, 0.6)),
        ("aeroway", "aerodrome", plot(0)),
        ("landuse", "industrial", plot(1)),
        ("industrial", "port", plot(2)),
    )
    assert spread(path, CARS) == pytest.approx([80, 20, 0], abs=0.1)
    assert spread(path, "2285000000") == pytest.approx([0, 0, 100])
    assert spread(path, "2275050000") == pytest.approx([100, 0, 0])
    assert spread(path, INDUSTRY) == pytest.approx([0, 100, 0])
    assert spread(path, SHIPS) == pytest.approx([0, 0, 100])


def test_what_an_extract_lacks_stays_shipped(tmp_path):
    path = extract(tmp_path / "city.osm", ("highway", "primary", road(0)))
    assert [one.name for one in recognise_dataset(path).surrogates] == ["road_traffic", "freight"]


@pytest.mark.parametrize(("encoding", "separator"), [("latin-1", ","), ("utf-8-sig", ";")])
def test_denue_puts_industry_on_manufacturers_by_their_staff(tmp_path, encoding, separator):
    longitude, latitude = zip(*(lonlat(n + 0.5, 0.5).values() for n in range(3)), strict=True)
    columns = {
        "codigo_act": [311830, 336110, 461110],
        "per_ocu": ["31 a 50 personas", "251 y más personas", "251 y más personas"],
    }
    table = pd.DataFrame(columns | {"latitud": latitude, "longitud": longitude})
    table.to_csv(tmp_path / "a.csv", index=False, encoding=encoding, sep=separator)
    assert spread(tmp_path / "a.csv", INDUSTRY) == pytest.approx([6.25, 93.75, 0])
    table.assign(NOX=1).to_csv(tmp_path / "inventory.csv", index=False)
    assert recognise_dataset(tmp_path / "inventory.csv") is None


@pytest.mark.parametrize(
    "columns",
    [
        {"DESCRIPCIO": ["AGRICULTURA DE RIEGO ANUAL", "BOSQUE DE PINO", "CUERPO DE AGUA"]},
        {"leyenda": ["2.1.2.1. Arroz", "3.1.1. Bosque denso", "5.1.1. Ríos"]},
        {"codigo": [2121, 31111, 511]},
    ],
)
def test_land_use_polygons_give_crops_and_forest(tmp_path, columns):
    layer(THIRDS, **columns).to_file(tmp_path / "clc.gpkg")
    assert spread(tmp_path / "clc.gpkg", CROPS) == pytest.approx([100, 0, 0])
    assert spread(tmp_path / "clc.gpkg", FIRES) == pytest.approx([0, 100, 0])


def test_danes_blocks_give_people(tmp_path):
    columns = {"COD_DANE_A": list("abc"), "CLAS_CCDGO": list("112"), "TP27_PERSO": [60, 20, 20]}
    layer(THIRDS, **columns).to_file(tmp_path / "a.shp")
    assert spread(tmp_path / "a.shp", SOLVENTS) == pytest.approx([60, 20, 20])
    assert spread(tmp_path / "a.shp", INDUSTRY) == pytest.approx([75, 25, 0])


@pytest.mark.parametrize(
    ("name", "values", "category", "expected"),
    [
        ("ESA_WorldCover_10m_2021_v200_N18W099_Map.tif", [10, 40, 50], CROPS, [0, 100, 0]),
        ("corine_2018.tif", [112, 231, 211], CROPS, [0, 100 / 3, 200 / 3]),
        ("GHS_POP_E2020_GLOBE_R2023A_54009_100_V1_0.tif", [1, 3, 0], SOLVENTS, [25, 75, 0]),
    ],
)
def test_rasters_are_known_by_name(tmp_path, name, values, category, expected):
    assert spread(tile(tmp_path / name, values), category) == pytest.approx(expected)


def tile(path, values, first=0, crs=CRS):
    """Write a row of pixels that are the grid's cells, from the ``first`` on."""
    west, _, _, north = layer(THIRDS[first:]).total_bounds
    frame = {"crs": crs, "transform": rasterio.Affine(1000, 0, west, 0, -1000, north)}
    with rasterio.open(path, "w", "GTiff", len(values), 1, 1, dtype="uint8", **frame) as raster:
        raster.write(np.array([[values]], "uint8"))
    return path


def test_tiles_make_one_surrogate_and_their_overlap_counts_once(tmp_path):
    tiles = [tile(tmp_path / "ghs_pop_a.tif", [1, 3]), tile(tmp_path / "ghs_pop_b.tif", [3, 4], 1)]
    emissions = gridder.process(settings_for(tiles, SOLVENTS))
    assert field(emissions)[0] == pytest.approx([12.5, 37.5, 50])
    assert found(emissions, "surrogate-partial").empty
    tile(tiles[1], [4], 2, crs="EPSG:32613")
    assert "one reference system" in faults(settings_for(tiles, SOLVENTS))


def denue(path, cell, staff):
    longitude, latitude = lonlat(cell + 0.5, 0.5).values()
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("diccionario_de_datos/diccionario.csv", "a,b\n" * 100)
        archive.writestr(
            "conjunto_de_datos/denue.csv",
            f"codigo_act,per_ocu,latitud,longitud\n311830,{staff} personas,{latitude},{longitude}",
        )
    return path


def test_states_zips_make_one_surrogate_and_a_repeat_is_a_warning(tmp_path):
    zips = [denue(tmp_path / "09.zip", 0, "11 a 30"), denue(tmp_path / "15.zip", 2, "31 a 50")]
    assert spread(zips, INDUSTRY) == pytest.approx([100 / 3, 0, 200 / 3])
    zips.append(denue(tmp_path / "00.zip", 2, "31 a 50"))
    repeated = found(gridder.process(settings_for(zips, INDUSTRY)), "surrogate-repeated")
    assert repeated["file"].tolist() == ["00.zip"]


def test_a_zipped_raster_is_to_be_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "GHS_POP.zip", "w") as archive:
        archive.write(tile(tmp_path / "GHS_POP.tif", [1]), "GHS_POP.tif")
    with pytest.raises(gridder.InputError, match="Unpack it"):
        recognise_dataset(tmp_path / "GHS_POP.zip")


def test_geofabriks_shapefiles_give_what_an_extract_does(tmp_path):
    lines = [shapely.LineString(road(n)) for n in range(3)]
    layers = {
        "roads": layer(lines, fclass=["primary", "tertiary", "footway"]),
        "railways": layer(lines, fclass=["subway", "subway", "rail"]),
        "transport_a": layer(THIRDS, fclass=["airport", "helipad", "bus_station"]),
        "landuse_a": layer(THIRDS, fclass=["park", "industrial", "park"]),
    }
    (tmp_path / "shp").mkdir()
    for name, frame in layers.items():
        frame.to_file(tmp_path / f"shp/gis_osm_{name}_free_1.shp")
    path = Path(shutil.make_archive(tmp_path / "latest-free.shp", "zip", tmp_path / "shp"))
    assert spread(path, CARS) == pytest.approx([80, 20, 0])
    assert spread(path, "2285000000") == pytest.approx([0, 0, 100])
    assert spread(path, "2275050000") == pytest.approx([100, 0, 0])
    assert spread(path, INDUSTRY) == pytest.approx([0, 100, 0])


def test_beyond_a_better_layer_the_shipped_one_serves(tmp_path):
    mexico = {"regions": {"country": "MX"}, "grid": {"cell": 5000}}
    settings = settings_for(tile(tmp_path / "ghs_pop.tif", [1]), SOLVENTS, **mexico)
    emissions = gridder.process(settings)
    assert field(emissions) == pytest.approx(field(gridder.process(settings | {"surrogates": {}})))
    assert (
        "'shipped population' was used" in found(emissions, "surrogate-fallback")["message"].item()
    )


def test_regions_beyond_a_layer_are_said_to_get_none_of_a_total(tmp_path):
    total = {"inventory": [entry(region="01", category=SOLVENTS, CO=100)]}
    halves = regions({"01001": (0, 0, 1, 1), "01002": (1, 0, 3, 1)})
    settings = settings_for(tile(tmp_path / "ghs_pop.tif", [1]), SOLVENTS, **total, regions=halves)
    assert "01002" in found(gridder.process(settings), "surrogate-partial")["message"].item()


@pytest.mark.parametrize(
    ("code_and_name", "count"), [("DPMP,MPIO", "Población"), ("MPIO,DPMP", "TOTAL")]
)
def test_danes_projections_are_a_census(tmp_path, code_and_name, count):
    zones = {
        "Cabecera Municipal": [5, 9],
        "Centros Poblados y Rural Disperso": [25, 1],
        "Total": [30, 10],
    }
    lines = ["Proyecciones de población,,,,,,", ",,,,,,"]
    lines.append(f"DP,DPNOM,{code_and_name},AÑO,ÁREA GEOGRÁFICA,{count}")
    lines += [
        f"01,Uno,0100{n + 1},{'AB'[n]},2018,{zone},{people[n]}"
        for n in range(2)
        for zone, people in zones.items()
    ]
    (path := tmp_path / "dane.csv").write_text("\n".join(lines), "utf-8")
    assert recognise_dataset(path).census
    settings = case(entry(region="01", category=SOLVENTS, CO=100), assign=[])
    settings["regions"]["census"] = path
    assert field(gridder.process(settings))[0] == pytest.approx([75, 25])


def test_two_files_that_give_one_surrogate_do_not_clash(tmp_path):
    paths = [tile(tmp_path / name, [1]) for name in ("worldcover.tif", "corine.tif")]
    offers = without_clashes([recognise_dataset(path) for path in paths])
    assert [(one.name, one.keys["file"]) for one in offers if "crop" in one.name] == [
        ("cropland", paths[0]),
        ("cropland_2", paths[1]),
    ]


def test_iter_gives_rural_people_and_the_census(data):
    path = data / "geo/mexico/cdmx/ITER_09CSV20.csv"
    assert recognise_dataset(path).census
    places = pd.read_csv(path, dtype=str).query("MUN == '009' and LONGITUD.notna()")
    people = places["POBTOT"].astype(int)
    rows = entry(region="09009", category="a", CO=float(people[people < 2500].sum()))
    mexico = {"regions": {"country": "MX"}, "grid": {"cell": 250}, "inventory": [rows]}
    emissions = gridder.process(
        settings_for(path, WOOD, **mexico, assign=[{"surrogate": "rural_people"}])
    )
    assert field(emissions).max() == pytest.approx(people[people < 2500].max(), rel=0.15)
    assert found(emissions, "no-geometry").empty


def test_the_road_network_puts_trucks_on_its_roads(data):
    path = data / "geo/mexico/carreteras_rnc_dos_regiones.parquet"
    rows = entry(region="27002", category=TRUCKS, CO=100)
    mexico = {"regions": {"country": "MX"}, "grid": {"cell": 1000, "crs": CRS}, "inventory": [rows]}
    emissions = gridder.process(settings_for(path, TRUCKS, **mexico))
    annual = emissions.annual()
    x, y = np.meshgrid(annual["x"], annual["y"])
    roads = gpd.read_parquet(path).to_crs(CRS)
    near = roads.sindex.query(shapely.points(x.ravel(), y.ravel()), "dwithin", distance=710)[0]
    assert field(emissions).ravel()[np.unique(near)].sum() > 84.9
    assert found(emissions, "class-not-listed").empty


@pytest.mark.parametrize(
    ("file", "gives"),
    [
        ("geo/mexico/ferrocarril.parquet", ["railways"]),
        ("geo/mexico/cdmx/ghs_pop_2020_100m.tif", ["population"]),
        ("geo/mexico/poblacion_municipal_2020.csv", []),
        ("geo/colombia/poblacion_municipal.csv", []),
        ("geo/colombia/cali_vias.parquet", None),
        ("inventories/mx_inem2018_semarnat/d3_aire01_49_1.csv", None),
    ],
)
def test_real_files(data, file, gives):
    dataset = recognise_dataset(data / file)
    assert (dataset and [one.name for one in dataset.surrogates]) == gives


def test_init_writes_a_case_that_uses_them(capsys, tmp_path):
    (table := tmp_path / "area.csv").write_text(f"CVEGEO,SCC,CO (t/yr)\n09015,{SOLVENTS},8")
    tiles = [tile(tmp_path / "ghs_pop_a.tif", [1, 3]), tile(tmp_path / "ghs_pop_b.tif", [4], 2)]
    (census := tmp_path / "dane.csv").write_text("dpmp,ano,poblacion\n09015,2018,5")
    written = tmp_path / "case.toml"
    said = command(capsys, "init", table, *tiles, census, "--country", "MX", "--case", written)[1]
    assert "ghs_pop_b.tif: GHS-POP (population)" in said
    settings = tomllib.loads(written.read_text("utf-8"))
    assert settings["surrogates"]["population"]["file"] == ["ghs_pop_a.tif", "ghs_pop_b.tif"]
    assert settings["regions"]["census"] == "dane.csv"
