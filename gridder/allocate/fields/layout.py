"""Putting patterns on the grid: a row for each part of it that has its own clock or its own fate.

A part is one zone in one time zone. Its row's cells go into the attachments, and what lies beyond
the grid goes straight to the ledger, so that the world's tonnes are in no table or map.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from tzfpy import get_tz

from gridder.allocate.fields.cautions import warn_of_patterns
from gridder.allocate.fields.days import with_fire_hours
from gridder.allocate.fields.downscaling import Downscaler
from gridder.allocate.fields.parts import Parts
from gridder.allocate.fields.ruled import are_ruled_by_region, with_ready_regions
from gridder.allocate.fields.zones import Pieces, Zones
from gridder.allocate.ranks.claims import Claim
from gridder.allocate.scope import Scope
from gridder.allocate.space.definitions import surrogate_names
from gridder.allocate.space.spreading import surrogates_of
from gridder.allocate.time.zones import zones_by_position
from gridder.geometry.coverage import Shares
from gridder.geometry.pixels import Pixels
from gridder.inventory.attachments import Attachments
from gridder.inventory.columns import column
from gridder.inventory.patterns import Spots
from gridder.inventory.rows import combine
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing
from gridder.quantities.arrays import Integers, distinct_rows
from gridder.readers.world import solar_offset

_SERIES = ["inventory", "category", "pollutant"]


def lay_out(
    sources: pd.DataFrame, claims: Sequence[Claim], attachments: Attachments, scope: Scope
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the sources with each pattern as rows on the grid, and the tonnes beyond it.

    Pixels are cut at the borders of every claim of a higher rank than theirs, and of their own.
    """
    sources = with_ready_regions(sources, attachments, scope)
    has_pattern = column(sources, "pattern").notna()
    if not has_pattern.any():
        return sources, sources.iloc[:0]
    warn_of_patterns(sources[has_pattern], scope)
    layout = _Layout(attachments, scope)
    placed, beyond, ranks = [], list[pd.DataFrame](), scope.case.ranks
    lowest = min(ranks.values())
    for name, rows in sources[has_pattern].groupby("inventory", sort=False):
        rank = ranks[str(name)]
        above = [c for c in claims if c.rank > rank or (c.inventory == name and rank > lowest)]
        own, off = zip(*layout.of(rows, above), strict=True)
        placed.append(layout.never_empty(combine(own), rows))
        beyond += off
    table = combine([sources[~has_pattern], *placed])
    return table.drop(columns=["pattern", "downscale"], errors="ignore"), pd.concat(beyond)


class _Layout:
    def __init__(self, attachments: Attachments, scope: Scope) -> None:
        self._attachments, self._scope = attachments, scope

    def of(
        self, rows: pd.DataFrame, above: Sequence[Claim]
    ) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Yield one inventory's rows on the grid and its tonnes beyond, for each set of weights."""
        scope = self._scope
        self._require_months(rows)
        territories = list(dict.fromkeys(claim.territory for claim in above))
        for claim in (
            one for one in above if one.territory.regions.difference(scope.regions.codes)
        ):
            message = tr(
                "{name} is to replace emissions by cell, and the case lacks its regions' outlines.",
                name=claim.inventory,
            )
            remedy = tr("Give [regions] boundaries, or give it a layer as its territory.")
            scope.findings.error("no-territory", message, remedy, file=scope.case.label)
        keys = pd.factorize(pd.Series([pattern.support.key for pattern in rows["pattern"]]))[0]
        for (_, downscale), alike in rows.groupby([keys, column(rows, "downscale").eq(True)]):
            support = alike["pattern"].iloc[0].support
            if not support.size:
                yield alike.iloc[:0], alike
                continue
            is_ruled = are_ruled_by_region(alike.iloc[:1], scope).any()
            by_region = downscale or isinstance(support, Spots) or is_ruled
            zones = Zones.of(territories, scope.regions, scope.grid, by_region)
            for own, pieces in self._weights(alike, support, zones, downscale):
                yield self._on_parts(own, pieces, zones)

    def _weights(
        self, rows: pd.DataFrame, support: Pixels | Spots, zones: Zones, downscale: bool
    ) -> Iterator[tuple[pd.DataFrame, Pieces]]:
        if isinstance(support, Spots):
            yield rows, zones.place_spots(support)
        elif not downscale:
            yield rows, zones.cut_pixels(support)
        else:
            scope = self._scope
            known, definitions = surrogates_of(scope)
            names = scope.assignments.choose(
                "surrogate", rows, surrogate_names(known), scope.findings
            )
            scope.findings.raise_errors()
            scaler = Downscaler(
                support, zones, zones.cut_pixels(support), definitions, scope.findings
            )
            for name, own in rows.assign(surrogate=names.replace("", "area")).groupby("surrogate"):
                yield own, scaler.pieces(name)

    def _on_parts(
        self, rows: pd.DataFrame, pieces: Pieces, zones: Zones
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        scope, is_fire = self._scope, (column(rows, "fire_day") != "").any()
        region = pd.Series([zone.region for zone in zones.zones], dtype="str")
        if is_fire:
            clock = solar_offset(self._centres["longitude"].to_numpy())[pieces.cell]
        else:
            # A region has a time zone of its own, as its other sources do.
            is_loose = (region == "").to_numpy()[pieces.zone]
            clock = np.where(is_loose, np.append(self._time_zones.codes, -1)[pieces.cell], -1)
        parts = Parts(pieces, clock, rows["pattern"].iloc[0].support.size, scope.grid)
        split, beyond = parts.divide(rows["pattern"].tolist(), self._pools(rows), self._attachments)
        zone, clock = parts.zone[split["part"]], parts.clock[split["part"]]
        placed = rows.iloc[split["pattern"]].reset_index(drop=True)
        placed = placed.assign(
            **split.drop(columns=["pattern", "part"]),
            region=region.array.take(zone),
            territories=np.array([one.territories for one in zones.zones], object)[zone],
        )
        if is_fire:
            is_utc = column(placed, "timezone") == "UTC"
            placed = with_fire_hours(placed, clock, is_utc, self._attachments, scope)
        else:
            placed["timezone"] = pd.array([*self._time_zones.categories, ""], "str").take(clock)
        return placed, rows.assign(tonnes=beyond)

    def never_empty(self, placed: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """Keep a row of no tonnes for each pollutant that has none on the grid, so it is known."""
        lacking = rows[~rows["pollutant"].isin(placed["pollutant"])].drop_duplicates("pollutant")
        if lacking.empty:
            return placed
        if placed.empty and (column(rows, "fire_day") == "").all():
            message = tr("These emissions lie off the grid.")
            self._scope.findings.warning("off-grid", message, rows=rows.assign(file=""))
        place = self._attachments.add_places(Shares.nowhere(self._scope.grid))[0]
        return combine([placed, lacking.assign(tonnes=0.0, own_place=place, timezone="UTC")])

    @cached_property
    def _centres(self) -> pd.DataFrame:
        longitude, latitude = (axis.ravel() for axis in self._scope.grid.centres())
        return pd.DataFrame(
            {"longitude": longitude, "latitude": latitude, "region": "", "geometry": None}
        )

    @cached_property
    def _time_zones(self) -> pd.Categorical:
        """The time zone of each cell."""
        if given := self._scope.case.regions.timezone:
            return pd.Categorical.from_codes(np.zeros(self._scope.grid.size, int), [given])
        centres = self._centres
        zones = pd.Series(map(get_tz, centres["longitude"].tolist(), centres["latitude"].tolist()))
        unsure = zones == ""
        zones[unsure] = zones_by_position(centres[unsure], self._scope)
        return pd.Categorical(zones)

    @cached_property
    def _months(self) -> set[int]:
        """The months that the files' hours fall in, anywhere on the grid."""
        hours = self._scope.case.written_hours
        return {m for zone in self._time_zones.categories for m in hours.tz_convert(zone).month}

    def _pools(self, rows: pd.DataFrame) -> Integers:
        """Number the rows that share their cells: the months that the period does not touch."""
        month = column(rows, "month")
        is_pooled = month.notna() & ~month.isin(self._months if month.notna().any() else [])
        keys = rows[_SERIES].assign(own=np.where(is_pooled, -1, np.arange(len(rows))))
        return distinct_rows(keys, list(keys))[0]

    def _require_months(self, rows: pd.DataFrame) -> None:
        monthly = rows[column(rows, "month").notna()]
        if monthly.empty:
            return
        findings, series = self._scope.findings, monthly.groupby(_SERIES)["month"]
        lacking = series.transform(lambda own: listing(sorted(self._months - set(own)))).astype(
            "str"
        )
        findings.error(
            "months-missing",
            tr_each(
                "The files lack the months {months}, which the period reaches in local time.",
                months=lacking[lacking != ""],
            ),
            tr("Add them, or shorten the period."),
            rows=monthly.loc[lacking != "", ["inventory", "file"]],
        )
