"""SMOKE's own input files."""

from gridder.readers.smoke.ff10 import METRES_PER_FOOT, is_smoke_inventory, read_ff10
from gridder.readers.smoke.names import read_costcy
from gridder.readers.smoke.own_hours import OwnHours, attach_own_hours
from gridder.readers.smoke.profiles import (
    WEEKDAYS,
    read_combos,
    read_gscnv,
    read_gspro,
    read_holidays,
    read_surrogate,
    read_tpro,
    read_tpro_daily,
    surrogate_files,
)
from gridder.readers.smoke.xref import (
    KEYS,
    keys_of,
    ladder,
    read_gref,
    read_gsref,
    read_pstk,
    read_tref,
)

__all__ = [
    "KEYS",
    "METRES_PER_FOOT",
    "WEEKDAYS",
    "OwnHours",
    "attach_own_hours",
    "is_smoke_inventory",
    "keys_of",
    "ladder",
    "read_combos",
    "read_costcy",
    "read_ff10",
    "read_gref",
    "read_gscnv",
    "read_gspro",
    "read_gsref",
    "read_holidays",
    "read_pstk",
    "read_surrogate",
    "read_tpro",
    "read_tpro_daily",
    "read_tref",
    "surrogate_files",
]
