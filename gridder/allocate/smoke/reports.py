"""A table of totals for each report of REPCONFIG, and ``smkreports``, which lists them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.height.stacks import complete_stacks
from gridder.allocate.smoke.stacks import with_smoke_stacks
from gridder.allocate.smoke.totals import (
    HOUR_FORMAT,
    MOST_VALUES,
    UNITS,
    Totals,
    fractions_by,
    region_keys,
)
from gridder.allocate.stages import Hourly
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates, has_field
from gridder.language.messages import tr
from gridder.language.spelling import fold
from gridder.machine import limits
from gridder.quantities.arrays import Floats, Mask
from gridder.quantities.units import GRAMS_PER_TONNE
from gridder.readers.smoke import (
    GRAMS_IN,
    HOURS_IN,
    STACK_KEYS,
    Report,
    found_among,
    names_of,
    read_repconfig,
    region_names,
)

_COLUMNS = {"unit": "smoke_unit", "process": "smoke_process"}


@dataclass(frozen=True)
class _Quantity:
    """A column of a report: what gives each source's amount in a year, and in which unit."""

    yearly: Callable[[], Floats]
    unit: str


def report_tables(allocation: Hourly, case: Case, findings: Findings) -> dict[str, pd.DataFrame]:
    """Return the tables that ``[smoke] repconfig`` asks for, by name."""
    reports = [one for path in case.smoke.repconfig for one in read_repconfig(path, findings)]
    if findings.of("error") or not reports:
        return {}
    sources = allocation.sources
    message = tr("Emissions by cell and hour have no state or SCC, and are in no report.")
    findings.warning("not-in-totals", message, rows=sources[has_field(sources)])
    for file in dict.fromkeys(report.file for report in reports if report.source == "M"):
        message = tr(
            "SMK_SOURCE M is taken as A: the reports have all that is not a point, by inventory."
        )
        findings.note("directive-unused", message, file=file)
    reporter = _Reporter(allocation, case, findings)
    tables: dict[str, pd.DataFrame] = {}
    for report in reports:
        tables[_name(report, set(tables))] = reporter.table(report)
    listed = [
        (f"{name}.csv", one.file, one.row, " / ".join(one.titles), "; ".join(one.ignored))
        for name, one in zip(tables, reports, strict=True)
    ]
    columns = ["table", "file", "row", "title", "not_followed"]
    return {"smkreports": pd.DataFrame(listed, columns=columns), **tables}


def warn_of_no_reports(case: Case, findings: Findings) -> None:
    """Warn if the case asks for reports and will not be taken as far as they need."""
    if case.smoke.repconfig and not case.period:
        message = tr("[smoke] repconfig gives no report, since the case has no [period].")
        findings.warning("directive-unused", message, tr("Add one."), file=case.label)


def _name(report: Report, taken: set[str]) -> str:
    words = re.findall(r"[a-z0-9]+", fold(f"{Path(report.file).stem} {report.name}"))
    name = "_".join(["smkreport", *(word for word in words if word != "repconfig")])[:100]
    numbered = (f"{name}_{number}" for number in range(2, len(taken) + 2))
    return next(one for one in (name, *numbered) if one not in taken)


@dataclass
class _Reporter:
    allocation: Hourly
    case: Case
    findings: Findings

    def table(self, report: Report) -> pd.DataFrame:
        """Return a line for each key and time that emits, with a column for each quantity."""
        allocation, sources = self.allocation, self.allocation.sources
        is_of_kind = has_coordinates(sources) == (report.source == "P")
        used = (is_of_kind & ~has_field(sources)).to_numpy()
        if not used.any():
            message = tr(
                "The case has no source of SMK_SOURCE {source}, so this report is empty.",
                source=report.source,
            )
            self.findings.note("report-empty", message, file=report.file, row=report.row)
        times, fractions, span = self._times(report)
        cells = self._cells(report) if report.gridding else None
        by_cell = "cell" in report.by
        totals = Totals(
            allocation, used, self._keys(report, used), fractions, cells if by_cell else None
        )
        share = 1.0 if cells is None or by_cell else cells.sum(axis=1)[allocation.placement.place]
        quantities = self._selected(report, used) if used.any() else {}
        limits.require_within(
            len(totals.lines) * len(times) * len(quantities),
            MOST_VALUES,
            tr("totals"),
            tr(
                "Give the report at line {row} fewer keys or a SELECT DATA, or shorten the period.",
                row=report.row,
            ),
            report.file,
        )
        amounts, time = {}, report.time or span
        for name, quantity in quantities.items():
            unit, scale = quantity.unit, HOURS_IN[time] / HOURS_IN[span]
            if report.mass and unit in GRAMS_IN:
                unit, scale = report.mass, scale * GRAMS_IN[unit] / GRAMS_IN[report.mass]
            amount = totals.of(quantity.yearly() * share * scale)
            amounts[f"{name} [{unit}/{time}]"] = amount.ravel()
        values = pd.DataFrame(amounts)
        values = values[values.any(axis=1)]
        line, at = np.divmod(values.index.to_numpy(), len(times))
        lines = totals.lines.iloc[line]
        if by_cell:
            row, across = np.unravel_index(lines["cell"].to_numpy(), allocation.grid.shape)
            lines = lines.drop(columns="cell").assign(x_cell=across + 1, y_cell=row + 1)
        parts = (part.reset_index(drop=True) for part in (lines, times.iloc[at], values))
        return pd.concat(parts, axis=1)

    def _times(self, report: Report) -> tuple[pd.DataFrame, Floats, str]:
        """Return the times, the fraction of the year that is in each, and how long each is."""
        timing, hours = self.allocation.timing, self.case.hourly_period.hours
        if not report.temporal:
            return pd.DataFrame(index=[0]), np.ones((1, len(timing.groups))), "yr"
        if "hour" in report.by:
            times = pd.DataFrame({"hour": hours.strftime(HOUR_FORMAT)})
            return times, fractions_by(timing, hours, by_hour=True), "hr"
        times = pd.DataFrame({"date": hours[::24].strftime("%Y-%m-%d")})
        return times, fractions_by(timing, hours, by_hour=False), "day"

    def _cells(self, report: Report) -> sparse.csr_array:
        """Return the share of each place in each cell that the report selects."""
        cells, (rows, columns) = self.allocation.placement.shares.cells, self.allocation.grid.shape
        if not report.subgrid:
            return cells
        west, south, east, north = report.subgrid
        if not (1 <= west <= east <= columns and 1 <= south <= north <= rows):
            message = tr(
                "SELECT SUBGRID ({west},{south}) TO ({east},{north}) is no block within the grid's "
                "{columns} columns and {rows} rows, so the report has only the cells that are.",
                west=west,
                south=south,
                east=east,
                north=north,
                columns=columns,
                rows=rows,
            )
            self.findings.warning("report-empty", message, file=report.file, row=report.row)
        y, x = np.indices((rows, columns)).reshape(2, -1) + 1
        inside = (west <= x) & (x <= east) & (south <= y) & (y <= north)
        return cells @ sparse.diags_array(inside.astype(float), format="csr")

    def _keys(self, report: Report, used: Mask) -> pd.DataFrame:
        sources = self.allocation.sources
        if set(STACK_KEYS) & set(report.by):
            # What is wrong with a stack is told when the heights are worked out.
            sources = with_smoke_stacks(sources, self.case.smoke, Findings())
            sources = complete_stacks(sources, Findings())
        keys = {"inventory": sources["inventory"]}
        for key in (key for key in report.by if key not in ("cell", "hour")):
            if key in self._regions:
                keys[key] = self._regions[key]
            elif (level := key.removesuffix("_name")) in self._regions:
                keys[key] = self._regions[level].map(self._names).fillna("").astype("str")
            else:
                keys[key] = column(sources, _COLUMNS.get(key, key))
        return pd.DataFrame(keys)[used]

    @cached_property
    def _regions(self) -> dict[str, pd.Series]:
        return region_keys(self.allocation.sources)

    @cached_property
    def _names(self) -> dict[str, str]:
        if self.case.smoke.costcy is None:
            message = tr("NAME in the reports is left blank, since the case has no COSTCY.")
            self.findings.warning("directive-unused", message, file=self.case.label)
            return {}
        return region_names(self.case.smoke.costcy, self.findings)

    def _selected(self, report: Report, used: Mask) -> dict[str, _Quantity]:
        """Return the report's quantities. I- and S- tell a pollutant from its namesake species."""
        pollutants = self._pollutants(used)
        species = self._species(report, used) if report.speciation else {}
        both = pollutants.keys() & species.keys()
        offered = {"I-" * (name in both) + name: one for name, one in pollutants.items()}
        offered |= {"S-" * (name in both) + name: one for name, one in species.items()}
        if not report.data:
            return offered
        chosen, lacking = {}, []
        for asked in report.data:
            name = asked.removeprefix("I-").removeprefix("S-")
            pollutant = found_among(pd.Series([name], dtype="str"), pollutants)[0]
            if pollutant in pollutants and not asked.startswith("S-"):
                chosen[asked] = pollutants[pollutant]
            elif name in species and not asked.startswith("I-"):
                chosen[asked] = species[name]
            else:
                lacking.append(asked)
        if lacking:
            report.ignored.append(" ".join(["SELECT DATA", *lacking]))
            message = tr(
                "SELECT DATA names {names}, which this report's sources do not have.",
                names=", ".join(lacking),
            )
            self.findings.warning("directive-unused", message, file=report.file, row=report.row)
        return chosen

    def _pollutants(self, used: Mask) -> dict[str, _Quantity]:
        """Return the inventory's pollutants, and the remainders that SMOKE works out of them."""
        sources, speciation = self.allocation.sources, self.allocation.speciation
        own = names_of(sources)
        bases = pd.Series([*speciation.profiles["basis"], ""], dtype="str")
        remainders = bases.where(bases.str.fullmatch(r"(\w+__)?(PMC|NONHAPVOC)"), "")
        remainder = remainders.take(speciation.choice).set_axis(own.index)
        remainder = remainder.mask(remainder == own, "")

        def tons(name: str) -> Floats:
            tonnes = sources["tonnes"] * (own == name) + speciation.tonnes * (remainder == name)
            return tonnes.to_numpy() * GRAMS_PER_TONNE / GRAMS_IN["tons"]

        names = filter(None, [*own[used].unique(), *remainder[used].unique()])
        return {name: _Quantity(partial(tons, name), "tons") for name in names}

    def _species(self, report: Report, used: Mask) -> dict[str, _Quantity]:
        speciation, by_mass = self.allocation.speciation, report.speciation == "MASS"
        mechanism = self.allocation.mechanism(self.case.output.mechanism)
        per_tonne = speciation.per_tonne(mechanism, "mass_fraction" if by_mass else "per_gram")
        phases, choice = mechanism.phases(per_tonne), speciation.choice

        def amounts(name: str) -> Floats:
            return speciation.tonnes * np.append(per_tonne[name], 0.0)[choice]

        emitted = per_tonne.iloc[np.unique(choice[used & (choice >= 0)])].any()
        return {
            name: _Quantity(partial(amounts, name), "g" if by_mass else UNITS[phases[name]])
            for name in emitted.index[emitted]
        }
