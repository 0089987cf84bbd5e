"""Whose surrogates, hours and species a case uses. This is the one place that chooses.

Each has one interface, with our method and SMOKE's behind it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from gridder.allocate.scope import Scope
from gridder.allocate.smoke.keys import with_smoke_regions
from gridder.allocate.smoke.space import spread_by_gref
from gridder.allocate.smoke.species import speciate_by_gsref
from gridder.allocate.smoke.time import profiles_by_tref, zones_by_costcy
from gridder.allocate.space.placement import BySurrogate
from gridder.allocate.space.spreading import spread_by_rules
from gridder.allocate.species.speciation import speciate_by_rules
from gridder.allocate.species.splitting import Speciation
from gridder.allocate.time.clock import TimeProfile
from gridder.allocate.time.profiles import profiles_by_rules
from gridder.allocate.time.zones import zones_by_position
from gridder.case import Case
from gridder.geometry.regions import Regions
from gridder.machine.progress import Progress
from gridder.machine.workers import Workers

Sources: TypeAlias = pd.DataFrame


@dataclass(frozen=True)
class Methods:
    """The functions that give sources each factor. All take the sources and the ``Scope``.

    Attributes
    ----------
    surrogates
        Returns the sources with their ``surrogate``, and what puts each on the grid.
    keys
        Adds the columns that the other methods look sources up by.
    hours
        Returns the name of each source's time profile, and the profiles.
    zones
        Returns each source's time zone.
    species
        Returns each source's speciation.
    own_species
        The species are those of our mechanisms, so the lists of what a model expects hold.
    """

    surrogates: Callable[[Sources, Scope, Workers, Progress], tuple[Sources, BySurrogate]]
    keys: Callable[[Sources, Scope], Sources]
    hours: Callable[[Sources, Scope], tuple[pd.Series, Mapping[str, TimeProfile]]]
    zones: Callable[[Sources, Scope], pd.Series]
    species: Callable[[Sources, Scope], Speciation]
    own_species: bool

    @classmethod
    def of(cls, case: Case, regions: Regions) -> Methods:
        """Choose SMOKE's method for each group of its files that the case names."""
        smoke = case.smoke
        uses = smoke.uses
        keyed = uses("tref") or uses("gsref") or uses("pstk") or smoke.costcy
        by_costcy = smoke.costcy or (uses("gref") and not len(regions))
        return cls(
            surrogates=spread_by_gref if uses("gref") else spread_by_rules,
            keys=with_smoke_regions if keyed else _as_they_are,
            hours=profiles_by_tref if uses("tref") else profiles_by_rules,
            zones=zones_by_costcy if by_costcy else zones_by_position,
            species=speciate_by_gsref if uses("gsref") else speciate_by_rules,
            own_species=not uses("gspro"),
        )


def _as_they_are(sources: Sources, scope: Scope) -> Sources:
    return sources
