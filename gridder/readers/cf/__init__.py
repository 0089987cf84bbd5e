"""NetCDF files that follow the CF conventions: the one reader of their axes and their values."""

from gridder.readers.cf.emitted import addends, plain_unit, stated_or_given, to_no2, warn_of_stretch
from gridder.readers.cf.steps import Steps
from gridder.readers.cf.variables import Axis, Mapped, attribute, mapped_variables, open_cf

__all__ = [
    "Axis",
    "Mapped",
    "Steps",
    "addends",
    "attribute",
    "mapped_variables",
    "open_cf",
    "plain_unit",
    "stated_or_given",
    "to_no2",
    "warn_of_stretch",
]
