"""Spreading emissions over the model's layers: by a profile, or by each hour's plume."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.assignments import Assignments, apply_rules, require_known
from gridder.allocate.height.plume import STANDARD_ATMOSPHERE, plume_rise
from gridder.allocate.height.stacks import defaults_by_category
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly, Placed
from gridder.allocate.stream import Rates, Stream, Sum
from gridder.case import Case
from gridder.geometry.grid import Grid
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates
from gridder.language.messages import tr, tr_each
from gridder.quantities.arrays import Floats
from gridder.readers.weather import Meteorology, Weather
from gridder.settings.height import LayerSettings, VerticalSettings

SURFACE = "surface"
PLUME = "plume"


def layer_shares(bottom: Floats, top: Floats, tops: Floats) -> Floats:
    """Return how bands of height divide among layers. What is above them all is in the last."""
    edges = np.array([0.0, *tops[:-1], np.inf])
    return np.diff(np.clip(edges, bottom[:, None], top[:, None]), axis=1) / (top - bottom)[:, None]


@cache
def shipped_profiles() -> dict[str, VerticalSettings]:
    """Return the default vertical profiles."""
    tables = tomllib.loads((shipped.PROFILES / "vertical" / "profiles.toml").read_text("utf-8"))
    return {name: VerticalSettings(**table) for name, table in tables.items()}


def assigned_heights(allocation: Placed, case: Case, findings: Findings) -> pd.Series:
    """Return the vertical profile that a rule of the case gives each source; blank if none."""
    known = [*case.vertical, SURFACE, *shipped_profiles()]
    assignments = Assignments(case, allocation.regions, findings)
    chosen = apply_rules(
        require_known(assignments.own_rules("vertical"), "vertical", known, case.label, findings),
        pd.DataFrame(),
        "vertical",
        assignments.located(allocation.sources),
        findings,
    )
    return chosen.where(chosen.isin(known), "")


def choose_heights(allocation: Placed, case: Case, findings: Findings) -> pd.Series:
    """Return each source's vertical profile: the case's, else a stack's plume, else a default."""
    sources, chosen = allocation.sources, assigned_heights(allocation, case, findings)
    chosen = chosen.mask((chosen == "") & allocation.at_stacks, PLUME)
    rest = sources[(chosen == "") & ~has_coordinates(sources)]
    default = column(rest, "vertical").replace("", None)
    default = default.fillna(defaults_by_category(rest, findings)["vertical"])
    message = tr_each(
        "'{category}' takes the default vertical profile '{default}'.",
        category=rest["category"],
        default=default,
    )
    findings.note(
        "default-assignment",
        message,
        tr("To change it, add an [[assign]]."),
        rows=rest[default != ""],
    )
    chosen[rest.index] = default
    return chosen.replace("", SURFACE)


def layered_stream(
    allocation: Hourly,
    mechanism: Mechanism,
    layers: LayerSettings,
    vertical: Mapping[str, VerticalSettings],
    hours: pd.DatetimeIndex,
    findings: Findings,
    chosen: pd.Series | None = None,
) -> Stream:
    """Return all sources, or the chosen ones, in the case's layers. ``hours`` will be asked for."""
    tops, heights = np.array(layers.tops), allocation.sources["vertical"]
    heights = heights if chosen is None else heights.where(chosen, "")
    profiles = {**shipped_profiles(), **vertical}
    parts = []
    for name in dict.fromkeys([SURFACE, *heights.unique()]):
        if name in profiles:
            edges, shares = np.array(profiles[name].heights), np.array(profiles[name].shares)
            by_layer = shares / shares.sum() @ layer_shares(edges[:-1], edges[1:], tops)
            parts.append(allocation.stream(mechanism, heights == name, by_layer))
        elif name == SURFACE:
            parts.append(allocation.stream(mechanism, heights == name, np.eye(len(tops))[0]))
    stacks, at_stacks = allocation.stack_stream(mechanism, heights == PLUME)
    if len(stacks):
        weather = None
        if layers.meteorology:
            places = stacks["longitude"].to_numpy(), stacks["latitude"].to_numpy()
            weather = Meteorology(
                layers.meteorology, *places, list(vars(STANDARD_ATMOSPHERE)), findings
            )
            weather.require(hours)
        else:
            findings.warning(
                "standard-atmosphere",
                tr(
                    "Plumes rise in a neutral atmosphere of 288.15 K with a wind of 3 m/s at "
                    "every hour."
                ),
                tr("Give [layers] meteorology for the real weather."),
            )
        parts.append(PlumeStream(at_stacks, stacks, allocation.grid, tops, weather))
    return Sum(parts)


class PlumeStream:
    """A stream at stacks, moved to the cells and layers that each hour's plumes reach.

    A plume is even from half its rise above the stack to one and a half, as in SMOKE.
    """

    def __init__(
        self,
        stream: Stream,
        stacks: pd.DataFrame,
        grid: Grid,
        tops: Floats,
        weather: Meteorology | None,
    ) -> None:
        self.species, self.shape = stream.species, (len(tops), *grid.shape)
        self._stream, self._stacks, self._tops, self._weather = stream, stacks, tops, weather
        cells, self._column = np.unique(stacks["cell"], return_inverse=True)
        self.locations = (grid.size * np.arange(len(tops))[:, None] + cells).ravel()
        self._recent: dict[pd.Timestamp | None, sparse.csc_array] = {}

    def rates(self, species: str, hours: pd.DatetimeIndex) -> Rates:
        at_stacks = self._stream.rates(species, hours)
        spread = [self._spread(hour) @ rates for hour, rates in zip(hours, at_stacks, strict=True)]
        return np.array(spread)

    def totals(self, species: str, hours: pd.DatetimeIndex) -> Floats:
        return self._stream.totals(species, hours)

    def _spread(self, hour: pd.Timestamp) -> sparse.csc_array:
        key = hour if self._weather else None
        matrix = self._recent.get(key)
        if matrix is None:
            rise = plume_rise(
                self._stacks,
                Weather(**self._weather.at(hour)) if self._weather else STANDARD_ATMOSPHERE,
            )
            height = self._stacks["height_m"].to_numpy()
            shares = layer_shares(height + 0.5 * rise, height + 1.5 * rise, self._tops)
            stack, layer = np.nonzero(shares)
            location = layer * (self._column.max() + 1) + self._column[stack]
            size = len(self.locations), len(height)
            matrix = sparse.csc_array(
                (shares[stack, layer].astype(np.float32), (location, stack)), size
            )
            # Every species asks for the same hours, and several days are being written at once.
            self._recent = dict([*self._recent.items(), (key, matrix)][-25 * 8 :])
        return matrix
