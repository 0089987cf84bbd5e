"""Model grids, from the files that describe them or fitted to the sources."""

from gridder.readers.grids.descriptions import (
    fit_grid,
    from_ioapi_header,
    griddesc_names,
    read_grid,
    read_grid_file,
)
from gridder.readers.grids.wrf import count_domains, wrf_file_grid

__all__ = [
    "count_domains",
    "fit_grid",
    "from_ioapi_header",
    "griddesc_names",
    "read_grid",
    "read_grid_file",
    "wrf_file_grid",
]
