"""What this release ships: its version, and where its geography and tables are."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__version__ = "0.1.0"

_PACKAGE = Path(__file__).parent
# A wheel holds these folders inside the package; a checkout holds them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "profiles").is_dir() else _PACKAGE.parent

BOUNDARIES = _ROOT / "boundaries"
COUNTRIES = _ROOT / "countries"
PROFILES = _ROOT / "profiles"
EXAMPLE = _PACKAGE / "example"


def holds(given: object) -> bool:
    """Tell a layer of ours, which was checked when it was made, from a user's."""
    return isinstance(given, Path) and any(map(given.is_relative_to, (BOUNDARIES, COUNTRIES)))


def read(path: Path, *numbers: str) -> pd.DataFrame:
    """Read one of our own CSV tables: text throughout, but for the columns named."""
    status = path.stat()
    return _read(path, numbers, status.st_size, status.st_mtime_ns).copy(deep=False)


@lru_cache(maxsize=256)
def _read(path: Path, numbers: tuple[str, ...], *stamp: int) -> pd.DataFrame:
    import pandas as pd  # not at the top, since `gridder --help` asks for the version

    table = pd.read_csv(path, dtype="str", keep_default_na=False, encoding="utf-8")
    return table.assign(**{name: table[name].replace("", None).astype(float) for name in numbers})
