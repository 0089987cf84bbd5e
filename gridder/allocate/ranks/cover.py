"""Which inventories speak for each cell of the grid, and where none does."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from gridder.allocate.ranks.claims import Claim
from gridder.allocate.scope import Scope

_MOST = 0.5  # of a cell


def highest_by_cell(claims: Sequence[Claim], scope: Scope) -> pd.Categorical:
    """Name the inventories of the highest rank that covers most of each cell; NaN if none does.

    Fires and vegetation are everywhere, and would hide where people's emissions are lacking.
    """
    natural = {e.name for e in scope.case.inventory if e.key in ("fires", "land_cover", "megan")}
    claims = [c for c in claims if c.territory and not c.of_plants and c.inventory not in natural]
    names: list[str] = []
    code = np.full(scope.grid.size, -1)
    for _, alike in groupby(
        sorted(claims, key=lambda claim: -claim.rank), lambda claim: claim.rank
    ):
        level = list(alike)
        shares = {one: one.cells(scope.regions, scope.grid) for one in {c.territory for c in level}}
        taken = (sum(shares.values()) >= _MOST) & (code < 0)
        own = np.array([shares[claim.territory][taken] for claim in level])
        kinds, kind = np.unique(
            own >= _MOST * own.max(axis=0, initial=0), axis=1, return_inverse=True
        )
        code[taken] = len(names) + kind.ravel()
        names += [
            " + ".join(c.inventory for c, has in zip(level, one, strict=True) if has)
            for one in kinds.T
        ]
    return pd.Categorical(np.array([*names, None], object)[code], list(dict.fromkeys(names)))
