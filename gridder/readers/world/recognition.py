"""Telling which product a file is of."""

from __future__ import annotations

from gridder.readers.cf import mapped_variables
from gridder.readers.world.files import NETCDF, TEXT, Stored
from gridder.readers.world.finn import is_finn
from gridder.readers.world.gfas import POLLUTANTS
from gridder.readers.world.products import CAMS, CEDS, EDGAR, product_named, recognised_bands

FINN, GFAS, FIRMS = "FINN", "GFAS", "FIRMS"
GLOBAL_SETS, FIRES = (EDGAR, CAMS, CEDS), (FINN, GFAS)


def product_of(stored: Stored) -> str:
    """Return a file's product, by its name or else by what it holds; blank if it is of none."""
    if stored.name.lower().endswith(TEXT):
        with stored.opened() as stream:
            headers = stream.readline(10_000).lower()
        if b"acq_date" in headers and b"acq_time" in headers:
            return FIRMS
        return FINN if is_finn(stored) else ""
    if not stored.name.lower().endswith(NETCDF):
        return ""
    if named := product_named(stored.name):
        return named
    with stored.dataset() as dataset:
        variables = mapped_variables(dataset, stored.name)
        bands = recognised_bands(variables, stored.name)
        return GFAS if POLLUTANTS.keys() & variables else bands[0].product if bands else ""
