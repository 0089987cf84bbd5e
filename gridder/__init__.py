"""Emission inventories to hourly, speciated, gridded emissions.

>>> import gridder
>>> emissions = gridder.run("case.toml")  # doctest: +SKIP
>>> emissions.annual()["NOX"].sum("sector").plot()  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridder.errors import CheckError, GridderError, InputError
from gridder.shipped import __version__

if TYPE_CHECKING:
    from gridder.api import Emissions, compare, derive_factor, process, run

__all__ = [
    "CheckError",
    "Emissions",
    "GridderError",
    "InputError",
    "__version__",
    "compare",
    "derive_factor",
    "process",
    "run",
]


def __getattr__(name: str) -> Any:
    # The scientific libraries take a second to load, which `gridder --help` should not pay.
    if name in __all__:
        return getattr(import_module("gridder.api"), name)
    raise AttributeError(f"module 'gridder' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
