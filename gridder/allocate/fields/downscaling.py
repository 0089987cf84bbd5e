"""Sharing each coarse pixel out by a surrogate, inside the case's regions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import shapely
from scipy import sparse

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.fields.zones import Pieces, Zones
from gridder.allocate.space.definitions import AREA, Definitions
from gridder.allocate.space.remembered import recall, remember
from gridder.allocate.space.weights import Outlines, Weights
from gridder.geometry import coverage
from gridder.geometry.coverage import Shares
from gridder.geometry.pixels import Pixels
from gridder.language.messages import tr
from gridder.machine.cache import fingerprint
from gridder.quantities.arrays import Floats, Mask, Shapes, ratio, sum_by
from gridder.readers.checksums import content_of
from gridder.settings.space import SurrogateSettings

# The part of a pixel outside the regions is sea, and not abroad, if this much of it is water.
_SEA = 0.1


class Downscaler:
    """The plots of some pixels, one for each region in each, and the surrogates measured on them.

    A pixel's tonnes stay in it. On a land border, the part abroad keeps its share by area.
    """

    def __init__(
        self,
        pixels: Pixels,
        zones: Zones,
        by_area: Pieces,
        definitions: Definitions,
        findings: Findings,
    ) -> None:
        self._pixels, self._grid = pixels, zones.grid
        self._definitions, self._findings = definitions, findings
        has_region = np.array([bool(zone.region) for zone in zones.zones])
        self._boxes = pixels.on_plane(np.arange(pixels.size), zones.grid)
        self._pixel, zone, self._plots = coverage.cut_by_regions(
            self._boxes, zones.shapes[has_region[:-1]]
        )
        self._zone = np.flatnonzero(has_region)[zone]
        self._abroad = Pieces(*(values[~has_region[by_area.zone]] for values in by_area))
        # What is neither in a region nor abroad on the grid is off it, and is not placed.
        left = 1 - sum_by(self._abroad.pixel, self._abroad.share, pixels.size)
        held = self._by_pixel(shapely.area(self._plots)) / shapely.area(self._boxes)
        is_on_grid = sum_by(by_area.pixel, by_area.share, pixels.size) > 1 - 1e-9
        self._inside = np.where(is_on_grid | (held > 1 - 1e-6), left, np.minimum(held, left))
        self._outlines = Outlines(self._plots, zones.grid)
        self._measured: dict[str, Shares] = {}

    def pieces(self, surrogate: str) -> Pieces:
        """Return where each pixel's tonnes go."""
        shares = self._spread(surrogate, ())
        if surrogate != AREA and (bare := self._are_bare(shares)).any():
            message = tr(
                "{count:,} pixels hold none of {name!r}, and were shared out by area.",
                count=np.count_nonzero(bare[np.unique(self._pixel)]),
                name=surrogate,
            )
            if bare[self._pixel].any():
                self._findings.note("downscaled", message)
            shares = self._filled(shares, lambda: self._layer(AREA))
        ashore = self._coastal & (surrogate != AREA)
        inside = np.where(ashore, 1.0, self._inside)
        entries = sparse.hstack([shares.cells, sparse.csr_array(shares.off_grid[:, None])]).tocoo()
        pixel = self._pixel[entries.row]
        own = Pieces(pixel, entries.data * inside[pixel], self._zone[entries.row], entries.col)
        stays = ~ashore[self._abroad.pixel]
        return Pieces(*(np.append(a, b[stays]) for a, b in zip(own, self._abroad, strict=True)))

    def _by_pixel(self, of_plots: Floats) -> Floats:
        return sum_by(self._pixel, of_plots, self._pixels.size)

    def _are_bare(self, shares: Shares) -> Mask:
        return self._by_pixel(shares.totals) == 0

    def _whole(self, amounts: Shares) -> Shares:
        """Scale the plots of each pixel to add up to 1."""
        scale = ratio(1.0, self._by_pixel(amounts.totals))[self._pixel]
        return amounts.combined(sparse.diags_array(scale))

    def _filled(self, shares: Shares, other: Callable[[], Shares]) -> Shares:
        """Take another surrogate's shares in the pixels that have none."""
        bare = self._are_bare(shares)[self._pixel]
        if not bare.any():
            return shares
        more = other().combined(sparse.diags_array(bare.astype(float)))
        return Shares(shares.cells + more.cells, shares.off_grid + more.off_grid)

    def _spread(self, name: str, seen: tuple[str, ...]) -> Shares:
        settings, shares = self._definitions.get(name), self._direct(name, seen)
        for fallback in settings.fallback if settings else ():
            if fallback not in (*seen, name, AREA):
                shares = self._filled(shares, partial(self._spread, fallback, (*seen, name)))
        return shares

    def _direct(self, name: str, seen: tuple[str, ...]) -> Shares:
        settings = self._definitions.get(name)
        if not (settings and settings.blend):
            return self._layer(name)
        blend = {
            part: weight for part, weight in settings.blend.items() if part not in (*seen, name)
        }
        parts = [self._direct(part, (*seen, name)) for part in blend] or [self._layer(AREA)]
        weights = [w * sparse.eye_array(len(self._plots)) for w in list(blend.values()) or [1.0]]
        return self._whole(Shares.stack(parts).combined(sparse.hstack(weights)))

    def _layer(self, name: str) -> Shares:
        if name not in self._measured:
            settings = self._definitions.get(name)
            self._measured[name] = self._whole(self._measure(self._outlines, settings))
        return self._measured[name]

    def _measure(self, outlines: Outlines, settings: SurrogateSettings | None) -> Shares:
        grid, vertices = self._grid, shapely.get_coordinates(outlines.shapes).tobytes()
        key = fingerprint(
            "plots", grid.crs.to_wkt(), grid.bounds, grid.shape, vertices, content_of(settings)
        )
        if arrays := recall(key, self._findings):
            return Weights.from_arrays(arrays).amounts
        found = Findings()
        weights = outlines.measure(settings, found)
        self._findings.items += found.items
        if not found.of("error"):
            remember(key, weights.to_arrays(), found)
        return weights.amounts

    @cached_property
    def _coastal(self) -> Mask:
        """Which pixels are partly in a region and partly at sea, by the shipped land cover."""
        count = self._pixels.size
        border = np.flatnonzero(
            (self._inside < 1 - 1e-6) & (np.bincount(self._pixel, None, count) > 0)
        )
        plots = np.isin(self._pixel, border)
        shapes: Shapes = np.append(self._boxes[border], self._plots[plots])
        water = SurrogateSettings.model_validate(
            {"file": shipped.BOUNDARIES / "landcover.tif", "classes": {"0": 1.0}}
        )
        wet = (
            self._measure(Outlines(shapes, self._grid), water).totals
            if len(border)
            else np.zeros(0)
        )
        outside = sum_by(border, wet[: len(border)], count)
        outside -= sum_by(self._pixel[plots], wet[len(border) :], count)
        area = np.outer(*self._pixels.sides()).ravel()
        return np.isin(np.arange(count), border) & (outside > _SEA * (1 - self._inside) * area)
