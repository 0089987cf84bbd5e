"""Which sources' SO2 comes with sulfuric acid, which the models turn into sulfate at once."""

from __future__ import annotations

import pandas as pd

from gridder.allocate.assignments import shipped_patterns
from gridder.allocate.species.mechanisms import FOLDER
from gridder.settings.output import OutputSettings


def sulfur_defaults(output: OutputSettings) -> pd.DataFrame:
    """Return the rules that give coal and oil their profile of SO2, if the case asks for them."""
    rules = shipped_patterns(FOLDER / "sulfur_sources.csv").drop(columns="scheme")
    return rules.assign(basis="SO2")[: None if output.sulfuric_acid else 0]
