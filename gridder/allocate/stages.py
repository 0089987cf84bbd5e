"""The inventory at each stage of a run. A writer asks for the stage that it needs.

``Placed`` comes first. ``Timed`` and ``Speciated`` follow in any order, and both make ``Hourly``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.ledger import KEYS, require_equal
from gridder.allocate.methods import Methods
from gridder.allocate.space.placement import Placement
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.species.splitting import Speciation
from gridder.allocate.stream import FactoredStream, FieldStream, Stream, Sum
from gridder.allocate.time.timing import Timing
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.inventory.attachments import Attachments
from gridder.inventory.columns import column
from gridder.inventory.rows import STACK_PARAMETERS, has_field
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers, Mask, distinct_rows, factorize, sum_by


@dataclass(frozen=True, kw_only=True)
class Placed:
    """Sources with where they emit.

    Attributes
    ----------
    sources
        The inventory, with totals shared out to regions and with what each row was assigned.
        The other parts hold one entry for each of its rows, in order.
    methods
        Whose surrogates, hours and species the case uses: ours or SMOKE's.
    ledger
        Empty until the case is known to be sound.
    """

    sources: pd.DataFrame
    grid: Grid
    regions: Regions
    placement: Placement
    attachments: Attachments
    methods: Methods
    ledger: pd.DataFrame = field(default_factory=pd.DataFrame)

    def with_timing(self, sources: pd.DataFrame, timing: Timing) -> Timed:
        """Return the next stage, which knows when."""
        stage = Hourly if isinstance(self, Speciated) else Timed
        return stage(**self._parts(sources=sources, timing=timing))

    def with_speciation(self, sources: pd.DataFrame, speciation: Speciation) -> Speciated:
        """Return the next stage, which knows as what."""
        stage = Hourly if isinstance(self, Timed) else Speciated
        return stage(**self._parts(sources=sources, speciation=speciation))

    def _parts(self, **changed: Any) -> dict[str, Any]:
        return vars(self) | changed

    @property
    def sectors(self) -> list[str]:
        return self.sources["sector"].unique().tolist()

    @property
    def pollutants(self) -> list[str]:
        return self.sources["pollutant"].unique().tolist()

    @property
    def at_stacks(self) -> pd.Series:
        """Which sources leave through a stack, and so belong in a model's point file."""
        return column(self.sources, "release") == "stack"

    def annual(self, pollutant: str) -> Floats:
        """Return a pollutant's tonnes a year, as sectors by rows by columns."""
        sector, names = factorize(self.sources["sector"])
        code, pollutants = factorize(self.sources["pollutant"])
        own = np.flatnonzero(np.asarray(pollutants == pollutant)[code])
        sector, tonnes = sector[own], self.sources["tonnes"].to_numpy()[own]
        placement = replace(self.placement, place=self.placement.place[own])
        cells = placement.fields(tonnes, sector, len(names)).toarray()
        expected = pd.Series(sum_by(sector, tonnes * placement.on_grid, len(names)), names)
        require_equal(
            expected,
            pd.Series(cells.sum(axis=1), names),
            tr("The annual field of {pollutant}", pollutant=pollutant),
        )
        return cells.reshape(len(names), *self.grid.shape)

    def fates(self, in_period: Floats | None = None) -> pd.DataFrame:
        """Measure the tonnes on and off the grid, in the year and in the share ``in_period``."""
        key, first = distinct_rows(self.sources, KEYS)
        tonnes = self.sources["tonnes"].to_numpy()
        in_period = tonnes * (np.nan if in_period is None else in_period)
        off_grid = self.placement.off_grid

        measures = {"tonnes": tonnes, "period_tonnes": in_period}
        on = {
            name: self.placement.fields(t, key, len(first)).sum(axis=1)
            for name, t in measures.items()
        }
        off = {name: sum_by(key, t * off_grid, len(first)) for name, t in measures.items()}
        lines = {name: self.sources[name].array.take(np.tile(first, 2)) for name in KEYS}
        lines["fate"] = np.repeat(["on_grid", "off_grid"], len(first))
        fates = pd.DataFrame(lines | {name: np.append(on[name], off[name]) for name in measures})
        return fates if np.isfinite(in_period).all() else fates.assign(period_tonnes=np.nan)


@dataclass(frozen=True, kw_only=True)
class Timed(Placed):
    """Sources with where and when they emit."""

    timing: Timing

    def period_shares(self, hours: pd.DatetimeIndex, cell: int | None = None) -> Floats:
        """Return the fraction of each source's tonnes that falls in these hours.

        For an hourly field that varies by cell, so ``cell`` asks for the fraction in one.
        """
        shares = self.timing.period_shares(hours)
        for name, attached in self.attachments.fields.items():
            by_cell, own = np.zeros(self.grid.size), (self.sources["field"] == name).to_numpy()
            by_cell[attached.hourly.cells] = attached.period_shares(hours)
            weights = self.placement.shares.cells[self.placement.place[own]]
            shares[own] = weights @ by_cell if cell is None else by_cell[cell]
        return shares

    def shares_in(self, cells: Mask, hours: pd.DatetimeIndex | None = None) -> Floats:
        """Return the fraction of each source's tonnes in these cells, in the year or some hours."""
        spread, place = self.placement.shares.cells, self.placement.place
        shares = (spread @ cells.astype(float))[place]
        if hours is None:
            return shares
        shares *= self.timing.period_shares(hours)
        for name, attached in self.attachments.fields.items():
            by_cell, own = np.zeros(self.grid.size), (self.sources["field"] == name).to_numpy()
            by_cell[attached.hourly.cells] = attached.period_shares(hours)
            shares[own] = spread[place[own]] @ (by_cell * cells)
        return shares


@dataclass(frozen=True, kw_only=True)
class Speciated(Placed):
    """Sources with where and as what they emit."""

    speciation: Speciation

    def mechanism(self, name: str) -> Mechanism:
        """Return a mechanism, with the splits of the case's profiles."""
        return self.speciation.mechanism(name)


@dataclass(frozen=True, kw_only=True)
class Hourly(Timed, Speciated):
    """Sources with all that a model's file needs, which they give as streams."""

    def stream(
        self, mechanism: Mechanism, chosen: pd.Series | None = None, layers: Floats | None = None
    ) -> Stream:
        """Return the hourly species of all sources, or the chosen ones, on the grid.

        ``layers`` is the share of each layer; by default there is one.
        """
        cells, place = self.placement.shares.cells, self.placement.place
        if layers is not None:
            cells = sparse.kron(layers[None, :], cells, format="csr")
        shape = (1 if layers is None else len(layers), *self.grid.shape)
        chosen = pd.Series(True, self.sources.index) if chosen is None else chosen
        hourly = chosen & has_field(self.sources)
        stream = self._stream(mechanism, chosen & ~hourly, place, cells, shape)
        if not hourly.any():
            return stream
        shares = np.ones(1) if layers is None else layers
        names = self.sources["field"][hourly].unique()
        return Sum(
            [
                stream,
                *(self._field_stream(mechanism, name, hourly, shares, shape) for name in names),
            ]
        )

    def stack_stream(
        self, mechanism: Mechanism, chosen: pd.Series, apart_by: Sequence[str] = ()
    ) -> tuple[pd.DataFrame, Stream]:
        """Return the chosen stacks on the grid, each with its ``cell``, and their stream.

        The rows of one stack that differ in the columns ``apart_by`` are stacks of their own.
        """
        chosen = chosen & self.at_stacks & (self.placement.on_grid > 0)
        columns = [
            "inventory",
            "facility",
            "stack",
            "region",
            "longitude",
            "latitude",
            *STACK_PARAMETERS,
            *apart_by,
        ]
        stack = np.zeros(len(chosen), np.int64)
        stack[chosen], first = distinct_rows(self.sources[chosen], columns)
        cells = self.placement.shares.cells[self.placement.place[chosen][first]]
        stacks = self.sources.loc[chosen, columns].iloc[first].assign(cell=cells.indices)
        itself = sparse.eye_array(len(first), format="csr")
        return stacks.reset_index(drop=True), self._stream(
            mechanism, chosen, stack, itself, (len(first),)
        )

    def _field_stream(
        self,
        mechanism: Mechanism,
        name: str,
        chosen: pd.Series,
        layers: Floats,
        shape: tuple[int, ...],
    ) -> Stream:
        attached, per_tonne = self.attachments.fields[name], self.speciation.per_tonne(mechanism)
        own = chosen & (self.sources["field"] == name) & (self.speciation.choice >= 0)
        tonnes = np.where(own, self.speciation.tonnes, 0.0)
        by_profile = self.placement.fields(
            tonnes, self.speciation.choice.clip(min=0), len(per_tonne)
        )
        amounts = by_profile[:, attached.hourly.cells].T @ per_tonne.to_numpy()
        by_species = {s: a for s, a in zip(per_tonne, amounts.T, strict=True) if a.any()}
        phases = {s: phase for s, phase in mechanism.phases(per_tonne).items() if s in by_species}
        return FieldStream(attached, by_species, phases, layers, shape)

    def _stream(
        self,
        mechanism: Mechanism,
        chosen: pd.Series,
        place: Integers,
        spread: sparse.csr_array,
        shape: tuple[int, ...],
    ) -> Stream:
        sources = pd.DataFrame(
            {
                "tonnes": self.speciation.tonnes,
                "profile": self.speciation.choice,
                "group": self.timing.group,
                "place": place,
                "reached": self.placement.on_grid,
            }
        )
        wanted = (sources["profile"] >= 0) & chosen.to_numpy()
        per_tonne = self.speciation.per_tonne(mechanism)
        return FactoredStream(
            sources[wanted], per_tonne, mechanism.phases(per_tonne), self.timing, spread, shape
        )
