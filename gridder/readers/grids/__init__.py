"""Model grids, from the files that describe them or fitted to the sources."""

from gridder.readers.grids.descriptions import given_grid, griddesc_names, read_grid, read_grid_file
from gridder.readers.grids.fitting import fit_grid
from gridder.readers.grids.headers import CPROJ, TRUE_PLACE, from_camx_header, from_ioapi_header
from gridder.readers.grids.nests import grid_number, read_nests
from gridder.readers.grids.wrf import count_domains, wrf_file_grid

__all__ = [
    "CPROJ",
    "TRUE_PLACE",
    "count_domains",
    "fit_grid",
    "from_camx_header",
    "from_ioapi_header",
    "given_grid",
    "grid_number",
    "griddesc_names",
    "read_grid",
    "read_grid_file",
    "read_nests",
    "wrf_file_grid",
]
