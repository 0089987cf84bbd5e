"""The fields of each of WRF-Chem's ``emiss_opt``, and those that a user's library is meant for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import get_args

import pandas as pd

from gridder import shipped
from gridder.allocate.species.mechanisms import (
    FOLDER,
    Mechanism,
    Phase,
    shipped_mechanisms,
    shipped_splits,
    written_mechanisms,
)
from gridder.settings.output import OutputSettings

# Other models have mechanisms of these names too, which a case may bring in a library.
_COMMON_NAMES = ("cb05", "cbmz_mosaic", "mozcart", "saprc99")


@dataclass(frozen=True)
class Option:
    """An ``emiss_opt``. It names NOX, coarse dust and carbon as the mechanism ``like`` does."""

    number: int
    like: str
    fields: dict[str, Phase]


@cache
def options() -> dict[int, Option]:
    """Return the options that gridder knows, by number."""
    return {
        int(row.emiss_opt): Option(
            int(row.emiss_opt),
            row.like,
            {name: phase for phase in get_args(Phase) for name in getattr(row, phase).split()},
        )
        for row in shipped.read(FOLDER / "wrfchem_options.csv").itertuples()
    }


def fitting_options(species: Iterable[str]) -> list[Option]:
    """Return the options that have most of these species among their fields."""
    names = set(species)
    shared = {number: len(names & set(one.fields)) for number, one in options().items()}
    return [options()[number] for number in shared if shared[number] == max(shared.values())]


def before_library(name: str, library: pd.DataFrame, output: OutputSettings) -> Mechanism:
    """Return what gridder itself has of a mechanism for which a case brings these splits.

    One that only WRF-Chem uses is checked against the options that its species fit, and gridder's
    inorganic profiles take the names of their fields.
    """
    models = {model for model, used in written_mechanisms(output).items() if used == name}
    unknown = Mechanism.named("", shipped_splits(""), has_library=True)
    if name in _COMMON_NAMES and models - {"wrfchem"}:
        return replace(unknown, name=name)
    if name in shipped_mechanisms().index or models != {"wrfchem"}:
        return Mechanism.named(name, shipped_splits(name), has_library=True)
    fitting = fitting_options(library["species"])
    phases = {field: phase for option in fitting for field, phase in option.fields.items()}
    species = pd.DataFrame({"phase": phases, "role": "optional"})
    splits = shipped_splits(fitting[0].like)
    inorganic = splits[splits["profile"].isin(unknown.splits["profile"])]
    return Mechanism(name, "wrfchem", species, inorganic, fitting[0].like)
