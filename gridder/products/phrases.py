"""The words of maps, layers and reports, in Spanish and English."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import pandas as pd

from gridder import shipped


@cache
def _phrases() -> pd.DataFrame:
    tables = sorted(Path(__file__).with_name("translations").glob("*.csv"))
    return pd.concat(map(shipped.read, tables)).set_index("key")


class Words:
    """Looks phrases up by key in ``translations/``, and fills in their ``{fields}``."""

    def __init__(self, language: str) -> None:
        self.language = language

    def __call__(self, key: str, **fields: object) -> str:
        return _phrases().at[key, self.language].format(**fields)

    def __contains__(self, key: str) -> bool:
        return key in _phrases().index
