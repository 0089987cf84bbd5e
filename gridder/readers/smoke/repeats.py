"""Files of one list that give the same sources. Those of a year's months rightly do."""

from __future__ import annotations

import filecmp
import re
from itertools import combinations
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.language.messages import tr

_SOURCE = ["region", "facility", "stack", "category", "pollutant"]


class Repeats:
    """Warns of a file that is listed twice or copied, and of one that is another year's."""

    def __init__(self, openings: list[tuple[Path, str]], listed_in: str, findings: Findings):
        self._listed_in, self._findings = listed_in, findings
        self._years = {
            file: found[1]
            for file, text in openings
            if (found := re.search(r"(?im)^#\s*YEAR[\s=]+(\d{4})", text))
        }
        self._sources: dict[Path, pd.Series] = {}
        for (one, text), (other, again) in combinations(openings, 2):
            if text == again and filecmp.cmp(one, other, shallow=False):
                self._warn(one, other)

    def add(self, file: Path, rows: pd.DataFrame) -> None:
        """Compare a file's rows with those of the earlier files of other years."""
        if file not in self._years or len(set(self._years.values())) < 2:
            return
        own = pd.util.hash_pandas_object(rows[_SOURCE].drop_duplicates(), index=False)
        for earlier, theirs in self._sources.items():
            is_other_year = self._years[earlier] != self._years[file]
            if is_other_year and 2 * own.isin(theirs).sum() > min(len(own), len(theirs)):
                self._warn(earlier, file)
        self._sources[file] = own

    def _warn(self, one: Path, other: Path) -> None:
        self._findings.warning(
            "same-sources",
            tr(
                "The list names {one} and {other}, which give the same sources. Both were added.",
                one=one.name,
                other=other.name,
            ),
            tr("If one repeats the other, remove its line."),
            file=self._listed_in,
        )
