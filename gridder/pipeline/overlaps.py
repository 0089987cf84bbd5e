"""Tables of one case that count the same emissions: other years, copies and summaries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import PurePath

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.accounts.reading import Reading
from gridder.case import Case
from gridder.inventory.columns import select
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.small_tables import equal_to, is_in
from gridder.readers.sources import TOLERANCE, are_masses
from gridder.readers.tables import are_editions, are_parts, are_surely_editions

_SOURCE = [
    "region",
    "facility",
    "stack",
    "longitude",
    "latitude",
    "geometry",
    "fuel",
    "item",
    "link",
    "pollutant",
]
_COMPARED = [*_SOURCE, "category", "tonnes", "file", "row", "excluded"]
_MOST_COMBINED = 10  # tables, of which every combination is tried


@dataclass(frozen=True, eq=False)
class Given:
    """The rows that count of one table, as the case's entry number ``entry`` read it."""

    entry: int
    rows: pd.DataFrame
    readings: list[Reading]

    @property
    def file(self) -> str:
        return self.readings[0].file

    @property
    def name(self) -> str:
        sheet = self.readings[0].sheet if len(self.readings) == 1 else ""
        return f"{self.file} ({sheet})" if sheet else self.file

    @cached_property
    def totals(self) -> pd.Series:
        sums = self.rows.groupby("pollutant")["tonnes"].sum()
        return sums[sums > 0]

    @cached_property
    def has_categories(self) -> bool:
        return "category" in self.readings[0].taken.values() or self.rows["category"].nunique() > 1

    def sources(self, by_category: bool) -> pd.Index:
        return self._sources[by_category]

    @cached_property
    def _sources(self) -> tuple[pd.Index, pd.Index]:
        keys = select(self.rows, [*_SOURCE, "category"])[self.rows["tonnes"] > 0]
        plain = pd.util.hash_pandas_object(keys[_SOURCE], index=False)
        both = pd.util.hash_pandas_object(keys[["category"]].assign(rest=plain), index=False)
        return pd.Index(plain.unique()), pd.Index(both.unique())


def tables_of(
    entry: int, parts: Sequence[pd.DataFrame], readings: Sequence[Reading]
) -> list[Given]:
    """Return an entry's rows by table. Rasters and SMOKE's files are no tables."""
    given, rows = [], [select(part, _COMPARED) for part in parts]
    for file in dict.fromkeys(reading.file for reading in readings if reading.kept is not None):
        own = [part[equal_to(part["file"], file) & ~part["excluded"].to_numpy()] for part in rows]
        if any(map(len, own)):
            given.append(Given(entry, pd.concat(own), [r for r in readings if r.file == file]))
    return given


def settle_overlaps(tables: Sequence[Given], case: Case, findings: Findings) -> list[Given]:
    """Report the tables that repeat others, and return the summaries, which must not count."""
    # Tables of different ranks replace each other, and are never added up.
    ranks, found = [case.ranks[entry.name] for entry in case.inventory], []
    for rank in dict.fromkeys(ranks):
        peers = [table for table in tables if ranks[table.entry] == rank]
        found += summaries(peers, findings)
        report_same_sources([t for t in peers if t not in found], findings, case)
    return found


def report_same_sources(
    tables: Sequence[Given], findings: Findings, case: Case | None = None
) -> None:
    """Report tables that give the same sources, unless they are known to add up."""
    for one, other in combinations(tables, 2):
        own_categories = one.has_categories and other.has_categories
        is_edition = _are_editions(one, other)
        if not (own_categories or is_edition or _are_equal(one.totals, other.totals)):
            continue
        is_apart = not is_in(one.rows["category"], other.rows["category"]).any()
        if own_categories and is_apart:
            continue
        first, second = (table.sources(own_categories) for table in (one, other))
        if 2 * first.isin(second).sum() <= min(len(first), len(second)):
            continue
        if _add_up(one, other, case):
            continue
        # The case may give each table a category of its own, or rules that reconcile them.

        may_be_meant = (is_apart and one.file != other.file) or (case and case.adjust)
        if _are_editions(one, other, are_surely_editions) and not may_be_meant:
            message = tr(
                "{one} and {other} give the same sources for different years or scenarios, which "
                "would be added up.",
                one=one.name,
                other=other.name,
            )
            findings.error("same-sources", message, tr("Remove one of them from the case."))
        elif one.name != other.name or not _are_equal(one.totals, other.totals):
            message = tr(
                "{one} and {other} give the same sources, and were added up.",
                one=one.name,
                other=other.name,
            )
            remedy = tr("If one replaces the other, remove that.")
            if case and one.entry != other.entry:
                remedy += tr(" If they add up, give both rank = 0.")
            findings.warning("same-sources", message, remedy)


def _add_up(one: Given, other: Given, case: Case | None) -> bool:
    or_periods = all(map(are_masses, (one.readings[0], other.readings[0])))
    if case and case.inventory[one.entry].adds_to(case.inventory[other.entry], or_periods):
        return True
    return any(are_parts(labels, or_periods) for labels in _labels(one, other))


def _are_editions(
    one: Given, other: Given, test: Callable[[Iterable[str]], bool] = are_editions
) -> bool:
    return any(map(test, _labels(one, other)))


def _labels(one: Given, other: Given) -> list[list[str]]:
    """Return the pairs of names that may tell two tables apart."""
    readings = one.readings[0], other.readings[0]
    names = [f"{PurePath(reading.file).stem} {reading.sheet}" for reading in readings]
    return [names, [reading.title for reading in readings]] if one.file == other.file else [names]


def _are_equal(totals: pd.Series, others: pd.Series) -> bool:
    """Tell whether ``others`` has each of these amounts."""
    return bool(len(totals)) and np.allclose(others.reindex(totals.index), totals, TOLERANCE, 0)


def summaries(tables: Sequence[Given], findings: Findings) -> list[Given]:
    """Return the sheets that only add up other sheets of their workbook; warn of such files."""
    found: list[Given] = []
    for table in sorted(tables, key=lambda table: (len(table.rows), -table.entry)):
        rest = [other for other in tables if other is not table and other not in found]
        rest = [other for other in rest if not _are_other_rows(table, other)]
        sheets = [o for o in rest if o.file == table.file and o.name != table.name]
        parts = _parts(table, sheets, 1) or _parts(table, rest, 2) * (len(table.totals) > 1)
        if not parts or any(_are_editions(table, part) for part in parts):
            continue
        if all(are_parts(_labels(table, part)[0]) for part in parts):
            continue
        fields = {"name": table.name, "parts": listing(part.name for part in parts)}
        is_sure = len(table.totals) + _places_agreeing(table, parts) > 2
        if parts[0] in sheets and is_sure and not _is_twin(table, parts):
            message = tr(
                "{name} adds up {parts}, and was left out so as not to count twice.", **fields
            )
            findings.warning("total-row", message, tr("Remove its entry."), file=table.file)
            for reading in table.readings:
                reading.mark_all("total", message)
            found.append(table)
        else:
            message = tr("{name} has the totals of {parts}, so they may count twice.", **fields)
            remedy = tr("If it is their summary, remove it.")
            findings.warning("file-repeated", message, remedy, file=table.file)
    return found


def _are_other_rows(one: Given, other: Given) -> bool:
    """Tell whether two entries share out the rows of one table between them."""
    first, second = (table.readings[0].is_number for table in (one, other))
    is_same = one.name == other.name and first.index.equals(second.index)
    return is_same and not one.rows["row"].isin(other.rows["row"]).any()


def _is_twin(table: Given, parts: list[Given]) -> bool:
    """Two shifts may emit alike, and one fuel half of all. A summary has fewer rows, or varies."""
    if len(table.rows) < len(parts[0].rows):
        return False
    whole, part = (
        t.rows.groupby(["region", "pollutant"])["tonnes"].sum() for t in (table, parts[0])
    )
    shares = (part.reindex(whole.index, fill_value=0.0) / whole).dropna()
    return bool(np.ptp(shares) < 2 * TOLERANCE)


def _parts(table: Given, others: list[Given], fewest: int) -> list[Given]:
    if len(others) < fewest:
        return []
    own, names = table.totals.to_numpy(), table.totals.index.tolist()
    totals = {other: other.totals.to_dict() for other in others}
    amounts = {o: np.array([totals[o].get(name, 0.0) for name in names]) for o in others}
    smaller = [
        o for o in others if amounts[o].any() and (amounts[o] <= own * (1 + TOLERANCE)).all()
    ]
    counts = range(fewest, len(smaller) + 1) if len(smaller) <= _MOST_COMBINED else [len(smaller)]
    for chosen in (chosen for count in counts for chosen in combinations(smaller, count)):
        if np.allclose(np.sum([amounts[part] for part in chosen], axis=0), own, TOLERANCE, 0):
            return list(chosen)
    return []


def _places_agreeing(table: Given, parts: list[Given]) -> int:
    """Count the table's regions if each is the sum of the parts in it; else count one."""
    rows = pd.concat([part.rows for part in parts])
    own = table.rows.groupby(["region", "pollutant"])["tonnes"].sum()
    # A state's code is the beginning of its municipalities'.
    regions = rows["region"].str[: table.rows["region"].str.len().max()]
    agree = _are_equal(own[own > 0], rows.groupby([regions, "pollutant"])["tonnes"].sum())
    return table.rows["region"].nunique() if agree else 1


def warn_of_repeats(case: Case, sources: pd.DataFrame, findings: Findings) -> None:
    """Warn of a file that is read twice, and of two with the same totals."""
    seen = set()
    for entry in case.inventory:
        manner = entry.model_dump_json(exclude={"name", entry.key})
        for path in entry.listed_files:
            if (path, manner) in seen:
                message = tr(
                    "The file is read twice in the same way, so its emissions count twice."
                )
                findings.warning("file-repeated", message, tr("Remove one entry."), file=path.name)
            seen.add((path, manner))
    if sources["file"].nunique() > 1:
        _warn_of_equal_files(sources, findings)


def _warn_of_equal_files(sources: pd.DataFrame, findings: Findings) -> None:
    """Ministries publish one inventory by state, and again by municipality."""
    totals = sources.groupby(["file", "pollutant"])["tonnes"].sum().unstack(fill_value=0.0)
    totals = totals[(totals > 0).sum(axis=1) > 2]
    for (one, a), (other, b) in combinations(totals.iterrows(), 2):
        if np.allclose(a, b, rtol=0.005, atol=0):
            message = tr("The file has the same totals as {one}, so they may count twice.", one=one)
            findings.warning(
                "file-repeated",
                message,
                tr("If they are one inventory, remove one."),
                file=str(other),
            )
