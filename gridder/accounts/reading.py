"""The first account: each number of a table is used, a total, left out as asked, or not used.

A table notes what is asked of it, so a column that no reader asks for, or a row that vanishes with
no reason given, shows up here without anyone having thought of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from gridder.language.messages import tr
from gridder.language.retelling import in_every_language, received
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats, Mask
from gridder.quantities.small_tables import equal_to, from_records

Fate = Literal["used", "total", "left_out", "not_used"]
COLUMNS = [
    "file", "sheet", "header_row", "column", "taken_for", "unit", "unit_from",
    "fate", "reason", "numbers", "sum", "rows",
]  # fmt: skip


@dataclass(frozen=True)
class Portion:
    """Numbers of one column, or of none, that share a fate. ``sum`` is of them as typed."""

    fate: Fate
    reason: str
    numbers: int
    rows: str = ""
    header: str = ""
    sum: float = np.nan
    sheet: str | None = None


@dataclass(eq=False)
class Reading:
    """What became of one table.

    Attributes
    ----------
    is_number
        By row and header, which cells hold a number.
    labels
        How a message calls each column whose header alone does not tell it from another.
    taken, units, values
        By header: what a column was taken for; its unit and where that stood; its numbers.
    amounts
        The columns of emissions or of activity, every number of which must reach the inventory.
    aside
        The fate of each column that is known not to be needed, and the reason.
    outside
        Numbers that are not in the table: in its titles, in another table, on another sheet.
    is_strict, hint
        A column of numbers that nothing explains is a warning; and what such a one might be.
    kept, totals
        The rows that reached the inventory, and what they add up to.
    """

    file: str
    is_number: pd.DataFrame
    sheet: str = ""
    header_row: int | None = None
    labels: dict[str, str] = field(default_factory=dict)
    title: str = ""
    taken: dict[str, str] = field(default_factory=dict)
    units: dict[str, tuple[str, str]] = field(default_factory=dict)
    values: dict[str, pd.Series] = field(default_factory=dict)
    amounts: list[str] = field(default_factory=list)
    aside: dict[str, tuple[Fate, str]] = field(default_factory=dict)
    outside: list[Portion] = field(default_factory=list)
    is_strict: bool = True
    hint: str = ""
    is_settled: bool = False
    kept: pd.Index | None = None
    totals: dict[str, float] = field(default_factory=dict)
    totals_unit: str = ""
    _marks: list[tuple[Fate, str, pd.Index, str | None]] = field(default_factory=list)
    _known: list[Portion] | None = None

    def label(self, header: str) -> str:
        return self.labels.get(header, header.strip())

    def mark(self, rows: pd.DataFrame, fate: Fate, reason: str) -> None:
        """Give a fate to each ``row``, or to its cell under ``header``. The first holds."""
        if rows.empty:
            return
        if "header" in rows:
            by_header = rows.groupby("header", sort=False)["row"]
            self._marks += [(fate, reason, pd.Index(own), header) for header, own in by_header]
        else:
            self._marks.append((fate, reason, pd.Index(rows["row"]), None))

    def settle(self, reason: str) -> None:
        """Explain the columns that are not asked for, in a table of which few are wanted."""
        self.is_settled = True
        self.aside = dict.fromkeys(self.is_number, ("left_out", reason)) | self.aside

    def stored(self) -> dict[str, Any]:
        """Return the account as plain values, for a result that is kept between runs."""
        portions = [
            vars(one) | {"reason": in_every_language(one.reason)} for one in self.portions()
        ]
        plain = ("file", "sheet", "header_row", "labels", "taken", "totals")
        return {name: getattr(self, name) for name in plain} | {
            "headers": list(self.is_number),
            "rows": (self.rows_used, len(self.is_number)),
            "portions": portions,
        }

    @staticmethod
    def restored(values: dict[str, Any]) -> Reading:
        """Return the account that was ``stored``."""
        values = dict(values)
        (used, count), headers = values.pop("rows"), values.pop("headers")
        portions = [
            Portion(**one | {"reason": received(one["reason"])}) for one in values.pop("portions")
        ]
        is_number = pd.DataFrame(False, pd.RangeIndex(count), headers)
        kept = pd.RangeIndex(used)
        return Reading(**values, is_number=is_number, kept=kept, is_settled=True, _known=portions)

    def mark_all(self, fate: Fate, reason: str) -> None:
        self.mark(pd.DataFrame({"row": self.is_number.index}), fate, reason)
        self.kept, self.totals = pd.Index([]), {}

    def reached(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Record the rows that reach the inventory; return the amounts lost for no reason."""
        self.kept = pd.Index(rows["row"].unique())
        if "header" not in rows:
            return pd.DataFrame({"row": []})
        self.totals = rows["tonnes"].groupby(rows["pollutant"].array, sort=False).sum().to_dict()
        self.totals_unit, numbers, lost = "t/yr", rows["row"].to_numpy(), []
        for header in self.amounts:
            values, own = self.values[header], numbers[equal_to(rows["header"], header)]
            given = values.index.to_numpy()[~values.array.isna()]
            gone = given[~np.isin(given, np.concatenate([own, *self._marked(header)]))]
            lost += [(row, header) for row in gone]
        return pd.DataFrame(lost, columns=["row", "header"])

    def _marked(self, header: str | None) -> list[pd.Index]:
        return [rows for _, _, rows, own in self._marks if own in (None, header)]

    @property
    def rows_used(self) -> int:
        if self.kept is not None:
            return len(self.kept)
        rows = self.is_number.index
        return int((~rows.isin(np.concatenate([[], *self._marked(None)]))).sum())

    def unexplained(self) -> list[str]:
        """Return the columns that were not asked for, and have no reason not to be."""
        return [h for h in self.is_number if h not in self.taken and h not in self.aside]

    def portions(self) -> Iterator[Portion]:
        """Yield every number of the file once, by column and fate."""
        if self._known is not None:
            yield from self._known
            return
        for header in self.is_number:
            rows = self.is_number.index
            values = np.full(len(rows), np.nan)
            if header in self.values:
                values = self.values[header].reindex(rows).to_numpy(float)
            left = self.is_number[header].to_numpy() | ~np.isnan(values)
            own: tuple[Fate, str] = self.aside.get(header, ("not_used", _not_asked_for()))
            own = ("used", "") if header in self.taken else own
            by_fate: dict[tuple[Fate, str], Mask] = {}
            for fate, reason, marked, of in self._marks:
                if of in (None, header) and (chosen := left & rows.isin(marked)).any():
                    by_fate[fate, reason] = by_fate.get((fate, reason), False) | chosen
                    left = left & ~chosen
            if left.any() or not by_fate:
                yield Portion(*own, int(left.sum()), "", header, _sum(values[left]))
            for key, chosen in by_fate.items():
                named = listing(rows[chosen], 9)
                yield Portion(*key, int(chosen.sum()), named, header, _sum(values[chosen]))
        yield from self.outside


def _sum(values: Floats) -> float:
    return np.nan if np.isnan(values).all() else float(np.nansum(values))


def _not_asked_for() -> str:
    return tr("Its header is not recognised.")


def reading_table(readings: Iterable[Reading]) -> pd.DataFrame:
    """Return the account as ``reading.csv`` has it."""
    records = [
        (
            reading.file,
            reading.sheet if portion.sheet is None else portion.sheet,
            reading.header_row if portion.sheet is None else None,
            reading.label(portion.header),
            reading.taken.get(portion.header, ""),
            *reading.units.get(portion.header, ("", "")),
            portion.fate,
            portion.reason,
            portion.numbers,
            portion.sum,
            portion.rows,
        )
        for reading in readings
        for portion in reading.portions()
    ]
    types = dict.fromkeys(COLUMNS, "str") | {"header_row": "Int64", "numbers": int, "sum": float}
    return from_records(records, types)
