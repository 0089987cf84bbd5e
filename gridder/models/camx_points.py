"""CAMx's points: stacks whose plumes it lifts itself, and sources whose heights the case gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.height.vertical import SURFACE, assigned_heights, shipped_profiles
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Divided, Stream
from gridder.case import Case
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates
from gridder.language.messages import tr
from gridder.models.camx_files import PLUME
from gridder.settings.height import VerticalSettings

# CAMx takes a bottom of exactly 0 for none, and would lift the plume after all.
_LOWEST = 0.1
_AT_THE_GROUND = VerticalSettings(heights=[0, 1], shares=[1])
# CAMx reads a stack for every point, and does not use it where the plume is given.
_NOMINAL_STACK = {"height_m": 1.0, "diameter_m": 1.0, "temperature_k": 293.0, "velocity_m_s": 1.0}


def point_heights(allocation: Hourly, case: Case, findings: Findings) -> pd.Series:
    """Return the profile of each source of the point file, blank for a stack; NaN for the rest."""
    sources, assigned = allocation.sources, assigned_heights(allocation, case, findings)
    findings.warning(
        "fires-at-surface",
        tr("CAMx does not lift a fire by its heat, so these are at the surface."),
        tr("Give them a vertical profile in an [[assign]]."),
        rows=sources[(column(sources, "release") == "fire") & (assigned == "")],
    )
    if case.output.camx.layered:
        return assigned.where(allocation.at_stacks & (assigned == ""))
    aloft, located = ~assigned.isin(["", SURFACE]), has_coordinates(sources)
    findings.warning(
        "profile-idle",
        tr("CAMx's gridded file has one layer, so the vertical profile of these is not used."),
        tr("Add [layers], and set layered = true under [output.camx]."),
        rows=sources[aloft & ~located & (sources["tonnes"] > 0)],
    )
    return assigned.where(allocation.at_stacks | (aloft & located))


def point_stream(
    allocation: Hourly, mechanism: Mechanism, heights: pd.Series, case: Case
) -> tuple[pd.DataFrame, Stream]:
    """Return the points on the grid and their stream. Each band of a profile is a point."""
    as_stacks = allocation.sources.assign(release="stack", vertical=heights)
    stacks, stream = replace(allocation, sources=as_stacks).stack_stream(
        mechanism, heights.notna(), apart_by=["vertical"]
    )
    if (stacks["vertical"] == "").all():
        return stacks.assign(**dict.fromkeys(PLUME, 0.0)), stream
    points = stacks.reset_index(names="of_stack").merge(_bands(case), how="left", on="vertical")
    points = points.fillna(dict.fromkeys(PLUME, 0.0) | {"share": 1.0} | _NOMINAL_STACK)
    shares = sparse.csr_array(
        (points["share"], (points.index, points["of_stack"])), (len(points), len(stacks))
    )
    return points, Divided(stream, shares)


def _bands(case: Case) -> pd.DataFrame:
    profiles = {SURFACE: _AT_THE_GROUND, **shipped_profiles(), **case.vertical}
    bands = pd.concat(
        pd.DataFrame(
            {
                "vertical": name,
                "plume_bottom": np.maximum(profile.heights[:-1], _LOWEST),
                "plume_top": np.maximum(profile.heights[1:], 2 * _LOWEST),
                "share": np.array(profile.shares) / sum(profile.shares),
            }
        )
        for name, profile in profiles.items()
    )
    return bands[bands["share"] > 0]
