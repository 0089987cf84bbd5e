"""The broad sectors, in which inventories of any classification can be compared."""

from __future__ import annotations

import pandas as pd

from gridder import shipped
from gridder.allocate.assignments import shipped_patterns
from gridder.allocate.scope import Scope
from gridder.inventory.matching import best_match
from gridder.language.messages import tr

# A category that holds several sectors has their names joined by this, the main one first.
AND = "|"
BURNING = frozenset({"fires", "crop_burning"})


def broad_sectors(sources: pd.DataFrame, scope: Scope) -> pd.Series:
    """Return each source's broad sectors: by its entry's ``sectors``, else by the crosswalk."""
    crosswalk = shipped_patterns(shipped.PROFILES / "global" / "broad_sectors.csv")
    own = pd.DataFrame(
        [
            (entry.name, category, AND.join(sectors))
            for entry in scope.case.inventory
            for category, sectors in entry.sectors.items()
        ],
        columns=["inventory", "category", "sectors"],
    )
    rules = pd.concat(
        [
            own.assign(tier=1, origin=tr("An entry's sectors")),
            crosswalk.assign(tier=0, origin=tr("the shipped default"), inventory=""),
        ],
        ignore_index=True,
    ).rename(columns={"sectors": "value"})
    winner = best_match(rules, sources, tr("broad sector"), scope.findings)
    return pd.Series([*rules["value"], ""], dtype="str").take(winner).set_axis(sources.index)


def split(sectors: str) -> list[str]:
    """Return the sectors that a category holds; none if it has no broad sector."""
    return sectors.split(AND) if sectors else []
