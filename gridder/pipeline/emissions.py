"""A case worked out in memory: what a run writes, and what Python users get back."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime
from typing import TYPE_CHECKING, cast

import pandas as pd
from pydantic import ValidationError

from gridder.accounts.findings import Findings
from gridder.allocate.four_factors import allocate_in_time, allocate_to_species
from gridder.allocate.stages import Hourly, Placed, Speciated, Timed
from gridder.analysis.differences import Side
from gridder.analysis.explain import Question, explain
from gridder.analysis.uncertainty import simulate
from gridder.case import Case
from gridder.errors import InputError
from gridder.inventory.columns import written
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.models import cf
from gridder.settings.faults import input_error
from gridder.settings.output import UncertaintySettings

if TYPE_CHECKING:
    import xarray as xr


class Emissions:
    """The emissions of a case, allocated in space and, if it has a period, in time and species.

    Get one from ``gridder.process`` or ``gridder.run``.
    """

    def __init__(self, case: Case, allocation: Placed, findings: Findings) -> None:
        self._case, self._allocation, self._findings = case, allocation, findings

    def __repr__(self) -> str:
        grid, pollutants = self._allocation.grid, listing(self._allocation.pollutants)
        return (
            f"<Emissions {self._case.name!r}: {pollutants} on {grid.columns} x {grid.rows} cells>"
        )

    @property
    def inventory(self) -> pd.DataFrame:
        """A row for each source and pollutant, in tonnes a year, with where it came from."""
        return written(self._allocation.sources)

    @property
    def ledger(self) -> pd.DataFrame:
        """Each inventory's tonnes of each pollutant: on the grid, off it, excluded or replaced."""
        return self._allocation.ledger.copy()

    @property
    def findings(self) -> pd.DataFrame:
        """Every warning, fallback, default and repair, with its file, row and tonnes."""
        return self._findings.table()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """A run's further tables, by name: ``estimates``, ``adjustments`` and so on."""
        return {name: table.copy() for name, table in self._allocation.attachments.tables.items()}

    def annual(self) -> xr.Dataset:
        """Return tonnes a year in each cell: a variable for each pollutant, by sector, y and x."""
        return cf.annual_dataset(self._allocation)

    def hourly(
        self, day: date | str | None = None, species: Iterable[str] | str | None = None
    ) -> xr.Dataset:
        """Return the mechanism's species by UTC hour, y and x: gases in mol/s, particles in g/s.

        Parameters
        ----------
        day
            A UTC day. By default the whole period, which for a large grid may not fit in memory.
        species
            The species wanted; by default all.
        """
        case = self._case
        hours = (
            case.hourly_period.hours
            if day is None
            else pd.date_range(day, periods=24, freq="h", tz="UTC")
        )
        allocation = cast(Hourly, self._completed(time=True, species=True))
        stream = allocation.stream(allocation.mechanism(case.output.mechanism))
        wanted = [species] if isinstance(species, str) else list(species or stream.species)
        if unknown := [name for name in wanted if name not in stream.species]:
            raise InputError(
                tr("There is no species {unknown}.", unknown=listing(unknown)),
                tr("There are: {species}.", species=listing(stream.species, 99)),
            )
        return cf.hourly_dataset(stream, allocation.grid, hours, wanted)

    def uncertainty(self, draws: int | None = None, seed: int | None = None) -> pd.DataFrame:
        """Return 95 % intervals by pollutant, and by sector, category and region; blank is all.

        By default, ``draws`` and ``seed`` are the case's. The inputs that cause most of the
        spread are then in ``tables["uncertainty_inputs"]``.
        """
        try:
            settings = self._case.uncertainty.changed(draws=draws, seed=seed)
        except ValidationError as error:
            raise input_error(error, UncertaintySettings, "uncertainty") from None
        self._allocation.attachments.tables |= simulate(self._allocation, settings, self._findings)
        return self.tables["uncertainty"]

    def explain(
        self,
        *,
        cell: tuple[int, int] | None = None,
        point: tuple[float, float] | None = None,
        region: str | None = None,
        facility: str | None = None,
        pollutant: str | None = None,
        hour: datetime | str | None = None,
        species: str | None = None,
    ) -> pd.DataFrame:
        """Return the sources of one place, largest first, each with its chain and its ``amount``.

        Parameters
        ----------
        cell, point
            A column and a row from 1 in the south-west, or a longitude and a latitude in the cell.
        hour
            The start of an hour, in UTC unless it has a zone.
        species
            A species of the first format written that has it; ``E_TOL`` is WRF-Chem's ``TOL``.
            With ``hour``, amounts are in moles or grams a second.
        """
        question = Question(cell, point, region, facility, pollutant, hour, species)
        allocation = self._completed(time=hour is not None, species=bool(species))
        return explain(allocation, question, self._case.output)

    def _completed(self, time: bool, species: bool) -> Placed:
        """Take the steps that the case's own outputs did not need."""
        allocation, found = self._allocation, Findings()
        if time and not isinstance(allocation, Timed):
            allocation = allocate_in_time(allocation, self._case, found)
        if species and not isinstance(allocation, Speciated):
            allocation = allocate_to_species(allocation, self._case, found)
        found.raise_errors()
        self._allocation = allocation
        self._findings.items += found.items
        return allocation


def side_of(emissions: Emissions) -> Side:
    """Return a case that has been worked out as one side of a comparison."""
    case, allocation = emissions._case, emissions._allocation
    names = cf.variable_names(allocation.pollutants)
    return Side(
        " · ".join(filter(None, (case.name, case.scenario))),
        allocation.sources,
        allocation.regions,
        case.regions,
        emissions.tables.get("adjustments", pd.DataFrame()),
        allocation.grid,
        {name: allocation.annual(pollutant).sum(axis=0) for pollutant, name in names.items()},
    )
