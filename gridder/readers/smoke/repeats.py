"""Files, listed or joined, that give the same sources. Those of a year's months rightly do."""

from __future__ import annotations

import filecmp
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows
from gridder.readers.smoke.syntax import Lines
from gridder.readers.sources import TOLERANCE

_SOURCE = ["region", "facility", "stack", "category", "pollutant"]
_MANY = 0.1  # of the rows; fewer may be a plant's twin processes


def warn_of_joined_copies(rows: pd.DataFrame, lines: Lines) -> None:
    """Warn of amounts that come twice in a file that was made by joining several."""
    if lines.headers.str.match(r"(?i)#\s*(FORMAT|IDA\b|ORL\b)").sum() > 1:
        is_copy = rows.duplicated([*_SOURCE, "tonnes"]) & (rows["tonnes"] > 0)
        lines.findings.warning(
            "row-copied",
            tr("The row is an exact copy of an earlier one. Both were added."),
            tr("If it was pasted twice, delete it."),
            rows=rows[is_copy & (is_copy.mean() > _MANY)],
        )


def warn_of_modes_and_their_sum(rows: pd.DataFrame, findings: Findings) -> None:
    """Warn of a source's ``VOC`` that equals its ``EXH__VOC`` and ``EVP__VOC`` together."""
    names = rows["pollutant"].unique().tolist()
    plain = {name: name.partition("__")[2] for name in names if "__" in name}
    if not set(plain.values()) & set(names):
        return
    keys = [name for name in _SOURCE if name in rows]
    is_mode = rows["pollutant"].isin(list(plain))
    source = distinct_rows(rows.assign(pollutant=rows["pollutant"].replace(plain)), keys)[0]
    modes, whole = (
        rows["tonnes"].where(own, 0.0).groupby(source).transform("sum")
        for own in (is_mode, ~is_mode)
    )
    findings.warning(
        "may-be-total",
        tr("The amount equals the sum of the source's modes. Both were added."),
        tr("If one repeats the other, remove its line."),
        rows=rows.loc[
            ~is_mode & (whole > 0) & np.isclose(modes, whole, TOLERANCE, 0), ["file", "row"]
        ],
    )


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
