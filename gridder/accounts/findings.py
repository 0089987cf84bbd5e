"""The record of every fault, warning, fallback, default and repair of a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partialmethod
from operator import itemgetter
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from gridder.accounts.reading import Reading
from gridder.errors import Fault, InputError
from gridder.inventory.columns import column, filled
from gridder.language.advice import setting
from gridder.language.messages import number, tr
from gridder.language.retelling import edited, in_every_language, received, retold
from gridder.language.spelling import listing
from gridder.quantities.arrays import distinct_rows, factorize, sum_by
from gridder.quantities.small_tables import from_records

Severity = Literal["error", "warning", "note"]
COLUMNS = [
    "severity", "code", "message", "remedy", "file", "row", "more_rows",
    "inventory", "pollutant", "tonnes",
]  # fmt: skip

# Past this, one mistake repeated down a table would bury all the others.
MOST_FAULTS_OF_A_KIND = 200
_WORDED = ("message", "remedy", "more_rows")


@dataclass(frozen=True)
class Finding:
    """One message, with the place in the input and the tonnes a year that it concerns."""

    severity: Severity
    code: str
    message: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    more_rows: str = ""
    inventory: str = ""
    tonnes: dict[str, float] = field(default_factory=dict)

    def as_fault(self) -> Fault:
        """Return the finding as it is shown to the user, tonnes included."""
        amounts = listing((f"{name} {_figure(t)}" for name, t in self.tonnes.items()), 8)
        stake = tr("[t/yr: {amounts}]", amounts=amounts)
        message = f"{self.message} {stake}" if amounts else self.message
        return Fault(message, self.remedy, self.file, self.row, self.more_rows, self.code)

    def told_in(self, language: str) -> Finding:
        """Return the finding in a language, whichever it was recorded in."""
        texts: dict[str, Any] = {name: retold(getattr(self, name), language) for name in _WORDED}
        return replace(self, **texts)

    def stored(self) -> dict[str, Any]:
        """Return the finding as plain values, with its words in every language."""
        return vars(self) | {name: in_every_language(getattr(self, name)) for name in _WORDED}

    @staticmethod
    def restored(values: dict[str, Any]) -> Finding:
        """Return the finding that was ``stored``, in the current language."""
        texts: dict[str, Any] = {name: received(values[name]) for name in _WORDED}
        return Finding(**values | texts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Finding.restored, (self.stored(),)


class Findings:
    """Collects findings, so that a run can report all its faults at once."""

    # The columns that a finding tells of its rows, with what stands for one that they lack.
    TOLD: ClassVar = {"file": "", "inventory": "", "row": 0, "pollutant": "", "tonnes": 0.0}

    def __init__(self) -> None:
        self.items: list[Finding] = []
        self.readings: list[Reading] = []

    def add(
        self,
        severity: Severity,
        code: str,
        message: str | pd.Series,
        remedy: str | pd.Series = "",
        *,
        rows: pd.DataFrame | None = None,
        file: str = "",
        row: int | None = None,
    ) -> None:
        """Record a finding, or with ``rows`` one for each distinct message and file.

        Parameters
        ----------
        code
            A stable name for this kind of finding.
        message, remedy
            Whole sentences; with ``rows``, either may be a column that holds one for each row.
        rows
            The rows concerned, of which the columns ``file``, ``row``, ``inventory``,
            ``pollutant`` and ``tonnes`` are used where present. No rows, no finding.
        """
        if rows is None:
            self.items.append(Finding(severity, code, str(message), str(remedy), file, row))
        elif len(rows):
            self.items += _describe_rows(severity, code, message, remedy, rows)

    error = partialmethod(add, "error")
    warning = partialmethod(add, "warning")
    note = partialmethod(add, "note")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an ``InputError`` raised in the block, and carry on after the block."""
        first = len(self.readings)
        try:
            yield
        except InputError as error:
            self.items += [Finding("error", **asdict(fault)) for fault in error.faults]
            # A table that was given up half way has columns that were never asked for.
            for reading in self.readings[first:]:
                reading.is_strict = False

    @contextmanager
    def accounting(self) -> Iterator[None]:
        """Report, after the block, the columns of its tables that nothing has asked for."""
        first = len(self.readings)
        yield
        for reading in self.readings[first:]:
            if not reading.is_settled:
                reading.is_settled = True
                self._report_unused(reading)

    def _report_unused(self, reading: Reading) -> None:
        idle = reading.unexplained()
        numeric = [h for h in idle if reading.is_strict and reading.is_number[h].mean() > 0]
        if names := [reading.label(header) for header in numeric]:
            self.warning(
                "column-not-used",
                tr(
                    "These columns hold numbers and were not used: {numeric}.",
                    numeric=listing(names),
                ),
                reading.hint
                + tr("If they are not needed, say so with {line}.", line=setting("ignore", names)),
                file=reading.file,
            )
        if words := [
            reading.label(h) for h in reading.is_number if h not in {*reading.taken, *numeric}
        ]:
            message = tr("These columns were not used: {words}.", words=listing(words))
            self.note("column-not-used", message, file=reading.file)

    @contextmanager
    def advising(self, reworded: Callable[[str], str]) -> Iterator[None]:
        """Reword the remedy of everything that is recorded or raised in the block."""
        first = len(self.items)
        try:
            yield
        except InputError as error:
            faults = [replace(f, remedy=edited(f.remedy, reworded)) for f in error.faults]
            raise InputError(faults=faults) from None
        finally:
            self.items[first:] = [
                replace(f, remedy=edited(f.remedy, reworded)) for f in self.items[first:]
            ]

    def of(self, severity: Severity) -> list[Finding]:
        """Return the findings of one severity, each once."""
        return list({repr(item): item for item in self.items if item.severity == severity}.values())

    def raise_errors(self) -> None:
        """Raise one ``InputError`` that lists every error recorded, if there is any."""
        if self.of("error"):
            raise self.as_error()

    def as_error(self) -> InputError:
        """Return the error that lists every error recorded."""
        by_code: dict[str, list[Fault]] = {}
        # An error that was raised and then collected is here twice.
        for fault in {str(f): f for f in map(Finding.as_fault, self.of("error"))}.values():
            by_code.setdefault(fault.code, []).append(fault)
        faults = []
        for kind in by_code.values():
            faults += kind[:MOST_FAULTS_OF_A_KIND]
            if rest := kind[MOST_FAULTS_OF_A_KIND:]:
                faults.append(
                    replace(
                        rest[0], remedy=tr("{count:,} more are like this one.", count=len(rest) - 1)
                    )
                )
        return InputError(faults=faults)

    def table(self) -> pd.DataFrame:
        """Return a row for each finding and pollutant, worst first."""
        records = [
            vars(finding) | {"pollutant": pollutant, "tonnes": tonnes}
            for finding in (*self.of("error"), *self.of("warning"), *self.of("note"))
            for pollutant, tonnes in (finding.tonnes or {"": np.nan}).items()
        ]
        types = dict.fromkeys(COLUMNS, "str") | {"row": "Int64", "tonnes": float}
        return from_records(map(itemgetter(*COLUMNS), records), types)


def _figure(tonnes: float) -> str:
    """Write six digits, or all those of a larger amount, which would else take an exponent."""
    return number(tonnes, ",.6g" if abs(tonnes) < 999_999 else ",.0f")


def _describe_rows(
    severity: Severity,
    code: str,
    message: str | pd.Series,
    remedy: str | pd.Series,
    rows: pd.DataFrame,
) -> Iterator[Finding]:
    told: dict[str, Any] = {"message": message, "remedy": remedy} | Findings.TOLD
    told |= {name: rows[name] for name in filled(rows, Findings.TOLD)}
    # What is the same for every row is not made into a column.
    varying = {name: one for name, one in told.items() if isinstance(one, pd.Series)}
    table = pd.DataFrame(varying, rows.index, copy=False)
    keys = [name for name in ("message", "remedy", "file", "inventory") if name in table]
    group, firsts = distinct_rows(table, keys)
    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    numbers = np.broadcast_to(told["row"], len(rows))
    tonnes = np.nan_to_num(np.broadcast_to(np.asarray(told["tonnes"], float), len(rows)))
    pollutant, names = factorize(column(rows, "pollutant"))
    heads = {name: table[name].array.take(firsts).tolist() for name in keys}
    for position, members in enumerate(np.split(order, starts[1:])):
        head = told | {name: texts[position] for name, texts in heads.items()}
        lines = np.unique(numbers[members])
        lines = lines[lines > 0].tolist()
        sums = sum_by(pollutant[members], tonnes[members], len(names))
        yield Finding(
            severity,
            code,
            str(head["message"]),
            str(head["remedy"]),
            head["file"],
            int(lines[0]) if lines else None,
            listing(lines[1:], most=8),
            head["inventory"],
            {name: float(t) for name, t in zip(names.tolist(), sums, strict=True) if name and t},
        )
