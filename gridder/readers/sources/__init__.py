"""From a table or a raster to sources: who and where each is, and how much it emits."""

from gridder.readers.sources.amounts import (
    AMOUNT_FIELDS,
    pollutant_columns,
    read_emissions,
    read_gsd,
    report_unused,
    stated_unit,
)
from gridder.readers.sources.identity import (
    SOURCE_FIELDS,
    country_of_keys,
    place_sources,
    read_sources,
    with_bare_key,
)
from gridder.readers.sources.indicators import share_by_indicator
from gridder.readers.sources.pixels import read_gridded
from gridder.readers.sources.totals import any_says_total

__all__ = [
    "AMOUNT_FIELDS",
    "SOURCE_FIELDS",
    "any_says_total",
    "country_of_keys",
    "place_sources",
    "pollutant_columns",
    "read_emissions",
    "read_gridded",
    "read_gsd",
    "read_sources",
    "report_unused",
    "share_by_indicator",
    "stated_unit",
    "with_bare_key",
]
