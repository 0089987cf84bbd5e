"""The one geodata reader: any vector layer that GDAL opens, or a table with coordinates."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.coverage import only_dimension
from gridder.geometry.projection import LONLAT
from gridder.language.borrowed import translated
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold, listing
from gridder.quantities.arrays import Mask, Shapes
from gridder.readers.geodata.coordinates import COORDINATE_FIELDS, read_coordinates
from gridder.readers.geodata.shipped_layers import shipped_features
from gridder.readers.opening import require_file
from gridder.readers.tables import Table, Vocabulary, fields, read_table
from gridder.settings.section import describe
from gridder.settings.table_options import TableOptions

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".gz", ".xlsx", ".xlsm", ".xls", ".ods"}
_RASTER_SUFFIXES = {".tif", ".tiff", ".nc", ".nc4", ".asc", ".img", ".vrt", ".jp2", ".bil", ".grd"}
_PARQUET = (".parquet", ".pq", ".geoparquet")


@dataclass(frozen=True)
class Layer:
    """A table with a valid shape for each row; a row without one has an empty shape."""

    table: Table
    shapes: Shapes
    crs: CRS

    def subset(self, keep: pd.Series) -> Layer:
        """Return the features where ``keep`` is true."""
        return Layer(self.table.subset(keep), self.shapes[keep.to_numpy(bool)], self.crs)


def is_raster(data: Path | pd.DataFrame) -> bool:
    """Tell a raster by its name."""
    return isinstance(data, Path) and data.suffix.lower() in _RASTER_SUFFIXES


def has_shapes(data: Path | pd.DataFrame) -> bool:
    """Tell vector geodata from a plain table."""
    if isinstance(data, pd.DataFrame):
        return any(str(dtype) == "geometry" for dtype in data.dtypes)
    suffix = data.suffix.lower()
    try:
        if suffix in _PARQUET:
            import pyarrow.parquet

            return b"geo" in (pyarrow.parquet.read_schema(require_file(data)).metadata or {})
        if suffix == ".zip":
            return bool(_layers_in_zip(require_file(data)))
    except (OSError, ValueError, zipfile.BadZipFile):
        return False  # the table reader will say what is wrong with it
    return suffix not in {*_TABLE_SUFFIXES, ""} or data.is_dir()


def read_layer(
    data: Path | pd.DataFrame,
    vocabulary: Vocabulary,
    options: TableOptions,
    findings: Findings,
    near: tuple[float, ...] | None = None,
) -> Layer:
    """Read features with their attributes, repairing and reporting invalid outlines.

    Of an OpenStreetMap extract, which may outgrow the memory, and of a shipped layer, only those
    that are ``near`` (west, south, east and north, in degrees) are read.

    The table is not entered in the account of reading, since it may be a shipped one. A caller
    that takes numbers from a user's layer must enter it.
    """
    if not has_shapes(data):
        table = _unaccounted(data, {**vocabulary, **fields(*COORDINATE_FIELDS)}, options, findings)
        longitude, latitude = read_coordinates(table, required=True)
        points = np.where(np.isnan(longitude), shapely.Point(), shapely.points(longitude, latitude))
        return Layer(table, points, LONLAT)
    file = describe(data)
    if isinstance(data, Path) and shipped.holds(data) and options.crs is None:
        frame, shapes = shipped_features(require_file(data), near)
        table = _unaccounted(frame, vocabulary, options, findings, file)
        return Layer(table, shapes[table.index - 1], LONLAT)
    frame = read_features(require_file(data), options, near) if isinstance(data, Path) else data
    column = next((name for name in frame if str(frame[name].dtype) == "geometry"), None)
    if column is None:
        raise InputError(tr("The layer has no geometry."), tr("Name a layer that has."), file=file)
    column = getattr(frame, "active_geometry_name", None) or column
    attributes = pd.DataFrame(frame).drop(columns=column)
    table = _unaccounted(attributes, vocabulary, options, findings, file)
    shapes = np.asarray(frame[column].array, dtype=object)[table.index - 1]
    crs = choose_crs(frame[column].array.crs, options.crs, file, findings)
    west, south, east, north = shapely.total_bounds(shapes) if len(shapes) else (0, 0, 0, 0)
    if crs.is_geographic and (max(-west, east) > 360 or max(-south, north) > 90.001):
        raise InputError(
            tr(
                "The layer should be in degrees, but x runs from {west:g} to {east:g} and y from "
                "{south:g} to {north:g}.",
                west=west,
                east=east,
                south=south,
                north=north,
            ),
            tr('Give its true reference system, as in crs = "EPSG:6372".'),
            file=file,
        )
    return _repaired(Layer(table, shapes, crs))


def _unaccounted(
    data: Path | pd.DataFrame,
    vocabulary: Vocabulary,
    options: TableOptions,
    findings: Findings,
    *file: str,
) -> Table:
    table = read_table(data, vocabulary, options, findings, *file)
    findings.readings.remove(table.reading)
    return table


def choose_crs(own: CRS | None, given: CRS | None, file: str, findings: Findings) -> CRS:
    """Return the case's reference system if it names one, else the file's; never a guess."""
    if own is not None and not (own.is_geographic or own.is_projected):
        own = None
    if given is not None and own is not None and not given.equals(own, ignore_axis_order=True):
        message = tr(
            "The file declares {own}; the case's {given} is used in its place.",
            own=own.name,
            given=given.name,
        )
        findings.warning(
            "crs-overridden", message, tr("Remove crs if the file is right."), file=file
        )
    chosen = given or own
    if chosen is None:
        raise InputError(
            tr("The file declares no reference system."),
            tr('Name it in the case, as in crs = "EPSG:4326" for longitude and latitude.'),
            file=file,
        )
    return chosen


def layer_names(path: Path) -> list[str]:
    """Return the names of a file's layers of features."""
    with _gdal_faults(path):
        return [path.stem] if path.suffix.lower() in _PARQUET else list(_layers(path))


def read_features(
    path: Path, options: TableOptions, near: tuple[float, ...] | None = None
) -> pd.DataFrame:
    """Return one layer of a file as it is stored, as a GeoDataFrame."""
    with _gdal_faults(path):
        if path.suffix.lower() in _PARQUET:
            import geopandas

            return geopandas.read_parquet(path)
        layers = _layers(path)
        source, layer = layers[_choose_layer(list(layers), options.layer, path.name)]
        if near and path.suffix.lower() in (".pbf", ".osm"):
            import pyogrio

            frame = pyogrio.read_dataframe(source, layer=layer, bbox=near, on_invalid="fix")
            if len(frame):
                return frame
        return _decoded(source, layer, options.encoding)


@contextmanager
def _gdal_faults(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL's remarks on winding order and open rings concern what we repair and report.
            warnings.simplefilter("ignore", RuntimeWarning)
            yield
    except (RuntimeError, OSError, ValueError, zipfile.BadZipFile) as error:
        remedy = tr("Check that it opens in QGIS; a shapefile needs its .shx and .dbf beside it.")
        raise InputError(
            tr("GDAL cannot read the file ({error}).", error=error), remedy, file=path.name
        ) from None


def _layers(path: Path) -> dict[str, tuple[str, str]]:
    return _layers_in_zip(path) if path.suffix.lower() == ".zip" else _layers_in(str(path))


def _decoded(source: str, layer: str, encoding: str | None) -> pd.DataFrame:
    import pyogrio

    def read(encoding: str | None) -> pd.DataFrame:
        return pyogrio.read_dataframe(
            source, layer=layer, encoding=encoding, force_2d=True, on_invalid="fix"
        )

    try:
        frame = read(encoding)
    except (UnicodeDecodeError, LookupError):
        return read("cp1252")
    # Without a .cpg file GDAL takes Latin-1, which turns UTF-8's accents into pairs like this.
    text = frame.select_dtypes("str")
    garbled = any(text[name].str.contains("Ã[\x80-\xbf]").any() for name in text)
    return read("utf-8") if garbled and not encoding and source.lower().endswith(".shp") else frame


def _layers_in(source: str) -> dict[str, tuple[str, str]]:
    import pyogrio

    return {name: (source, name) for name, kind in pyogrio.list_layers(source) if kind is not None}


def _layers_in_zip(path: Path) -> dict[str, tuple[str, str]]:
    """Folders of years or of states may each have a layer of one name. Exact copies count once."""
    with zipfile.ZipFile(path) as archive:
        checksums = {one.filename: one.CRC for one in archive.infolist()}
    layers = {}
    for member in checksums:
        if re.search(r"(?i)\.(shp|gpkg|geojson|kml|kmz)$", member) and "__MACOSX" not in member:
            content = checksums[member], checksums.get(f"{member[:-4]}.dbf")
            for name, found in _layers_in(f"/vsizip/{path.as_posix()}/{member}").items():
                layers[name, content] = member, found
    counts = Counter(name for name, _ in layers)
    return {
        name if counts[name] == 1 else f"{member}/{name}": found
        for (name, _), (member, found) in layers.items()
    }


def _choose_layer(names: list[str], wanted: str | None, file: str) -> str:
    chosen = [name for name in names if wanted is None or fold(name) == fold(wanted)]
    if len(chosen) != 1:
        problem = (
            tr("There is no layer {wanted!r}.", wanted=wanted)
            if wanted
            else tr("The file has {count} layers.", count=len(names))
        )
        raise InputError(
            problem,
            tr('Choose with layer = "..." among: {names}.', names=listing(names)),
            file=file,
        )
    return chosen[0]


def _repaired(layer: Layer) -> Layer:
    shapes = np.where(shapely.is_missing(layer.shapes), shapely.Polygon(), layer.shapes)
    if shapely.has_z(shapes).any():
        shapes = shapely.force_2d(shapes)
    if (invalid := ~shapely.is_valid(shapes)).any():
        _report_invalid(layer.table, shapes, invalid)
        mended = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        shapes[invalid] = mended
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    if mixed.any():
        shapes[mixed] = only_dimension(shapes[mixed], shapely.get_dimensions(shapes[mixed]))
    return replace(layer, shapes=shapes)


def _report_invalid(table: Table, shapes: Shapes, invalid: Mask) -> None:
    reasons = pd.Series(shapely.is_valid_reason(shapes[invalid]), table.index[invalid], "str")
    table.findings.warning(
        "shape-repaired",
        tr_each(
            "The shape was not valid and was repaired: {reason}.",
            reason=reasons.str.replace("\\[.*", "", regex=True).map(translated),
        ),
        tr("Check it in a GIS."),
        rows=table.rows(pd.Series(invalid, table.index)),
    )
