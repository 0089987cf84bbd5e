"""SMOKE's own input files."""

from gridder.readers.smoke.attaching import attach_own_hours
from gridder.readers.smoke.costcy import HOURS_WEST, WITH_DAYLIGHT, read_costcy, region_names
from gridder.readers.smoke.ff10 import METRES_PER_FOOT
from gridder.readers.smoke.fires import Fire
from gridder.readers.smoke.inventories import is_smoke_inventory, opening_of, read_smoke_inventory
from gridder.readers.smoke.invtable import read_invtable
from gridder.readers.smoke.lists import listed_files
from gridder.readers.smoke.names import found_among, names_of, without_mode
from gridder.readers.smoke.own_hours import ALIKE, OwnHours
from gridder.readers.smoke.pelvconfig import read_pelvconfig
from gridder.readers.smoke.profiles import (
    WEEKDAYS,
    SurrogateList,
    check_splits,
    gscnv_as_spelt,
    gspro_as_spelt,
    read_combos,
    read_gscnv,
    read_gspro,
    read_holidays,
    read_surrogate,
    read_tpro,
    read_tpro_daily,
)
from gridder.readers.smoke.recognition import Recognised, recognise_file
from gridder.readers.smoke.repconfig import GRAMS_IN, HOURS_IN, STACK_KEYS, Report, read_repconfig
from gridder.readers.smoke.xref import (
    KEYS,
    keys_of,
    ladder,
    read_gref,
    read_gsref,
    read_nhapexclude,
    read_pstk,
    read_tref,
)

__all__ = [
    "ALIKE",
    "GRAMS_IN",
    "HOURS_IN",
    "HOURS_WEST",
    "KEYS",
    "METRES_PER_FOOT",
    "STACK_KEYS",
    "WEEKDAYS",
    "WITH_DAYLIGHT",
    "Fire",
    "OwnHours",
    "Recognised",
    "Report",
    "SurrogateList",
    "attach_own_hours",
    "check_splits",
    "found_among",
    "gscnv_as_spelt",
    "gspro_as_spelt",
    "is_smoke_inventory",
    "keys_of",
    "ladder",
    "listed_files",
    "names_of",
    "opening_of",
    "read_combos",
    "read_costcy",
    "read_gref",
    "read_gscnv",
    "read_gspro",
    "read_gsref",
    "read_holidays",
    "read_invtable",
    "read_nhapexclude",
    "read_pelvconfig",
    "read_pstk",
    "read_repconfig",
    "read_smoke_inventory",
    "read_surrogate",
    "read_tpro",
    "read_tpro_daily",
    "read_tref",
    "recognise_file",
    "region_names",
    "without_mode",
]
