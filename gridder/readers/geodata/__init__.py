"""Layers of features, rasters, and coordinates as they are typed."""

from gridder.readers.geodata.coordinates import COORDINATE_FIELDS, read_coordinates, utm_zones
from gridder.readers.geodata.features import (
    Layer,
    choose_crs,
    has_shapes,
    is_raster,
    layer_names,
    read_features,
    read_layer,
)
from gridder.readers.geodata.rasters import Raster, open_raster

__all__ = [
    "COORDINATE_FIELDS",
    "Layer",
    "Raster",
    "choose_crs",
    "has_shapes",
    "is_raster",
    "layer_names",
    "open_raster",
    "read_coordinates",
    "read_features",
    "read_layer",
    "utm_zones",
]
