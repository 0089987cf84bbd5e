"""Which sources' SO2 comes with sulfuric acid, which the models turn into sulfate at once."""

from __future__ import annotations

import pandas as pd

from gridder.allocate.assignments import default_assignments, shipped_patterns
from gridder.allocate.species.mechanisms import FOLDER

# A category that has no code of EPA's tells its fuel by its default profile of particles.
_BY_PARTICLES = {
    "coal_boiler_pm": "so2_bituminous_coal",
    "fuel_oil_boiler_pm": "so2_oil",
    "diesel_boiler_pm": "so2_oil",
}
_ABOVE_OTHER_DEFAULTS = 0.75  # and below the case's own rules


def sulfur_defaults() -> pd.DataFrame:
    """Return the rules that give coal and oil their profile of SO2."""
    listed = shipped_patterns(FOLDER / "sulfur_sources.csv").assign(tier=_ABOVE_OTHER_DEFAULTS)
    others = default_assignments(None).query("particles != ''")
    others = others.assign(value=others["particles"].map(_BY_PARTICLES).fillna("so2"))
    rules = pd.concat([listed, others])[["category", "fuel", "tier", "value"]]
    return rules.assign(basis="SO2")
