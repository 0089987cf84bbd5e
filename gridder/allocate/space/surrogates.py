"""The surrogates of a case: blends, fallbacks, and the cache of what was measured."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.space.remembered import recall, remember
from gridder.allocate.space.weights import Outlines, Weights
from gridder.errors import InputError
from gridder.geometry.coverage import Shares
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.language.messages import tr
from gridder.language.spelling import listing, suggest
from gridder.machine.cache import fingerprint
from gridder.machine.progress import Progress, silent
from gridder.machine.workers import Workers
from gridder.quantities.arrays import Floats, Integers, Mask, ratio
from gridder.readers.checksums import content_of
from gridder.settings.space import SurrogateSettings

AREA = "area"
# Coasts and generalised borders always leave a little of a region uncovered.
_WELL_COVERED = 0.95


@cache
def shipped_surrogates() -> dict[str, SurrogateSettings]:
    """Return the default surrogates."""
    tables = tomllib.loads((shipped.BOUNDARIES / "surrogates.toml").read_text("utf-8"))
    context = {"folder": shipped.BOUNDARIES}
    return {
        name: SurrogateSettings.model_validate(t, context=context) for name, t in tables.items()
    }


def surrogate_names(own: Mapping[str, SurrogateSettings]) -> list[str]:
    """Return every surrogate that a case may name."""
    return list(dict.fromkeys([*own, AREA, *shipped_surrogates()]))


def check_surrogates(own: Mapping[str, SurrogateSettings], file: str, findings: Findings) -> None:
    """Record an error for each fallback or part of a blend that is not defined."""
    known = surrogate_names(own)
    for name, settings in own.items():
        for other in {*settings.blend, *settings.fallback}.difference(known):
            remedy = suggest(other, known) or tr(
                "Define it, or use one of: {known}.", known=listing(known)
            )
            message = tr(
                "[surrogates.{name}] refers to {other!r}, which is not defined.",
                name=name,
                other=other,
            )
            findings.error("unknown-name", message, remedy, file=file)


class Surrogates:
    """Every surrogate of a case, over the regions that its sources use, measured on demand."""

    def __init__(
        self,
        own: Mapping[str, SurrogateSettings],
        regions: Regions,
        codes: Sequence[str],
        grid: Grid,
        findings: Findings,
        workers: Workers,
        progress: Progress = silent,
    ) -> None:
        self.codes = pd.Index(sorted(codes), dtype="str")
        self._settings = {**shipped_surrogates(), **own}
        self._regions, self._grid = regions, grid
        self._findings, self._workers, self._progress = findings, workers, progress
        self._shapes = regions.shapes[regions.codes.get_indexer(self.codes)]
        self._measured: dict[str, Weights | None] = {}

    def region_shares(
        self, name: str, members: Sequence[str], seen: tuple[str, ...] = ()
    ) -> tuple[Floats, str]:
        """Return each member's share of the surrogate, and the surrogate that gave them."""
        settings, positions = self._settings.get(name), self.codes.get_indexer(members)
        amounts: Floats = np.zeros(len(members))
        if settings and settings.blend:
            for part, weight in settings.blend.items():
                if part not in seen:
                    amounts += weight * self.region_shares(part, members, (*seen, name))[0]
        elif weights := self._weights(name):
            amounts = weights.amounts.totals[positions]
        for fallback in settings.fallback if settings else ():
            if not amounts.any() and fallback not in seen:
                amounts, name = self.region_shares(fallback, members, (*seen, name))
        return ratio(amounts, amounts.sum()), name

    def places(self, name: str, rows: pd.DataFrame) -> tuple[Shares, Integers]:
        """Return how each region's emissions spread, and the region of each of ``rows``.

        ``rows`` are the sources that use the surrogate: findings give their tonnes.
        """
        shares = self._spread(name, rows[rows["tonnes"] > 0], ())
        bare = shares.totals == 0
        void = shapely.is_empty(self._shapes)
        self._findings.warning(
            "empty-region",
            tr("The region's outline is empty, so its emissions are counted as off the grid."),
            tr("Mend the boundaries."),
            rows=self._rows_in(rows, void),
        )
        stranded = self._rows_in(rows[rows["tonnes"] > 0], bare & ~void)
        if None not in self._measured.values():
            self._findings.error(
                "surrogate-empty",
                tr(
                    "The surrogate {name!r} is zero throughout {labels}.",
                    name=name,
                    labels=self._labels(stranded),
                ),
                tr(
                    'Add fallback = "area" to [surrogates.{name}], or check its position and '
                    "weights.",
                    name=name,
                ),
                rows=stranded,
            )
        placed = Shares(shares.cells, np.where(bare, 1.0, shares.off_grid))
        return placed, self.codes.get_indexer(rows["region"])

    def _spread(self, name: str, rows: pd.DataFrame, seen: tuple[str, ...]) -> Shares:
        settings, seen = self._settings.get(name), (*seen, name)
        shares = (
            self._blended(name, rows, seen)
            if settings and settings.blend
            else self._own(name, rows)
        )
        for fallback in settings.fallback if settings else ():
            bare = shares.totals == 0
            waiting = self._rows_in(rows, bare)
            if waiting.empty or fallback in seen:
                continue
            other = self._spread(fallback, waiting, seen)
            rescued = self._rows_in(waiting, other.totals > 0)
            message = tr(
                "The surrogate {name!r} is zero in {labels}, so {fallback!r} was used.",
                name=name,
                labels=self._labels(rescued),
                fallback=fallback,
            )
            self._findings.warning("surrogate-fallback", message, rows=rescued)
            shares = _sum([shares, other], [np.ones(len(bare)), bare.astype(float)])
        return shares

    def _own(self, name: str, rows: pd.DataFrame) -> Shares:
        weights = self._weights(name)
        if weights is None:
            return self._nothing()
        in_part = self._rows_in(
            rows, (weights.covered < _WELL_COVERED) & (weights.amounts.totals > 0)
        )
        if self._settings.get(name) is not shipped_surrogates().get(name):
            self._findings.warning(
                "surrogate-partial",
                tr(
                    "The surrogate {name!r} covers only part of {labels}. All of a region's "
                    "emissions go to the part that is covered.",
                    name=name,
                    labels=self._labels(in_part),
                ),
                tr("Use a layer that reaches over whole regions."),
                rows=in_part,
            )
        return weights.amounts.normalised()

    def _blended(self, name: str, rows: pd.DataFrame, seen: tuple[str, ...]) -> Shares:
        blend = self._settings[name].blend
        if loop := set(blend) & set(seen):
            self._findings.error(
                "surrogate-loop",
                tr(
                    "The blend {name!r} is made of {loop!r}, and so of itself.",
                    name=name,
                    loop=loop.pop(),
                ),
            )
            return self._nothing()
        parts = [self._spread(part, rows, seen) for part in blend]
        mixed = _sum(parts, [np.full(len(self.codes), weight) for weight in blend.values()])
        for part, shares in zip(blend, parts, strict=True):
            lacking = self._rows_in(rows, (shares.totals == 0) & (mixed.totals > 0))
            message = tr(
                "{part!r} is zero in {labels}, so the rest of the blend {name!r} took its share.",
                part=part,
                labels=self._labels(lacking),
                name=name,
            )
            self._findings.warning("surrogate-fallback", message, rows=lacking)
        return mixed.normalised()

    def measure(self, names: Iterable[str]) -> None:
        """Take surrogates from the cache, and have the workers measure the rest side by side."""
        due = {}
        for name in sorted(set(names) & {AREA, *self._settings} - set(self._measured)):
            settings = self._settings.get(name)
            if settings and settings.blend:
                continue
            self._measured[name] = None
            with self._findings.collecting():
                key = fingerprint(self._geography, content_of(settings))
                if arrays := recall(key, self._findings):
                    self._measured[name] = Weights.from_arrays(arrays)
                else:
                    due[name] = key, partial(_measure, self._outlines, settings)
        self._progress(tr("Surrogates"), 0, len(due))
        results = {}
        for done, (position, result) in enumerate(
            self._workers.run([call for _, call in due.values()]), start=1
        ):
            results[position] = result
            self._progress(tr("Surrogates"), done, len(due))
        for position, (name, (key, _)) in enumerate(due.items()):
            self._measured[name], found = results[position]
            self._findings.items += found.items
            if (weights := self._measured[name]) and not found.of("error"):
                remember(key, weights.to_arrays(), found)

    def _weights(self, name: str) -> Weights | None:
        """Return what a surrogate measures, or None, with an error recorded, if it is unusable."""
        if name not in self._measured:
            self.measure([name])
        return self._measured.setdefault(name, None)

    @cached_property
    def _geography(self) -> str:
        grid = self._grid
        frame = grid.crs.to_wkt(), grid.bounds, grid.shape, self._regions.crs.to_wkt()
        # WKB would say the same, at three times the cost.
        outline = shapely.get_num_coordinates(self._shapes), shapely.get_coordinates(self._shapes)
        return fingerprint(frame, *(part.tobytes() for part in outline))

    @cached_property
    def _outlines(self) -> Outlines:
        shapes = self._grid.project_shapes(self._shapes, self._regions.crs)
        lost = ~np.isfinite(shapely.bounds(shapes)).all(axis=1) & ~shapely.is_empty(shapes)
        if lost.any():
            message = tr(
                "The grid's projection cannot hold the regions {codes}.",
                codes=listing(self.codes[lost]),
            )
            raise InputError(message, tr("Check the crs of the grid and of the regions."))
        return Outlines(shapes, self._grid)

    def _nothing(self) -> Shares:
        return Shares(
            sparse.csr_array((len(self.codes), self._grid.size)), np.zeros(len(self.codes))
        )

    def _rows_in(self, rows: pd.DataFrame, chosen: Mask) -> pd.DataFrame:
        return rows[rows["region"].isin(self.codes[chosen])] if chosen.any() else rows.iloc[:0]

    def _labels(self, rows: pd.DataFrame) -> str:
        return listing(map(self._regions.label, sorted(rows["region"].unique())), most=25)


def _measure(
    outlines: Outlines, settings: SurrogateSettings | None
) -> tuple[Weights | None, Findings]:
    findings = Findings()
    with findings.collecting():
        return outlines.measure(settings, findings), findings
    return None, findings


def _sum(parts: Sequence[Shares], weights: Sequence[Floats]) -> Shares:
    return Shares.stack(parts).combined(sparse.hstack([sparse.diags_array(w) for w in weights]))
