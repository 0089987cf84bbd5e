"""What an inspection finds in a file, and the checks that every model shares."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.mechanisms import Phase, shipped_mechanisms, shipped_species
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats

AMOUNT_UNITS = {"gas": "mol", "particle": "g"}
_VALUES_AT_ONCE = 1_000_000
_NEAR_FILL = 1e30  # netCDF's fill value is 9.97e36


@dataclass
class Contents:
    """A model's file. ``amounts`` has the moles or grams of each species over the whole file.

    They are by cell (rows by columns, summed over layers), or by stack for a point file, whose
    ``stacks`` then have ``x`` and ``y`` in the grid's plane.
    """

    path: Path
    kind: str = ""
    grid: Grid | None = None
    layers: int = 1
    times: pd.DatetimeIndex | None = None
    hours: float = 0.0  # that the amounts cover
    zone: str = "UTC"
    mechanism: str = ""
    stacks: pd.DataFrame | None = None
    amounts: dict[str, Floats] = field(default_factory=dict)
    phases: dict[str, Phase] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)

    def fault(self, wrong: object, message: str, remedy: str = "") -> bool:
        """If ``wrong``, record something that stops the model or gives it wrong numbers."""
        if wrong:
            self.findings.error("format", message, remedy, file=self.path.name)
        return bool(wrong)

    def doubt(self, odd: object, message: str, remedy: str = "") -> None:
        """If ``odd``, record something that the model accepts but that may not be meant."""
        if odd:
            self.findings.warning("format", message, remedy, file=self.path.name)

    def totals(self) -> pd.DataFrame:
        """Return each species' amount in the file."""
        units = [AMOUNT_UNITS[self.phases[name]] for name in self.amounts]
        sums = [float(amount.sum()) for amount in self.amounts.values()]
        return pd.DataFrame({"species": list(self.amounts), "total": sums, "unit": units})

    def check_length(self, dataset: Any) -> None:
        """NetCDF-3 reads zeros past the end of a file that was cut short, and says nothing."""
        needed = sum(
            v.size * v.dtype.itemsize for v in dataset.variables.values() if v.dtype is not str
        )
        short = dataset.data_model.startswith("NETCDF3") and self.path.stat().st_size < needed
        self.fault(
            short, tr("The file is shorter than its header says."), tr("Write or copy it again.")
        )

    def require_numbers(self, attributes: Mapping[str, Any], names: Iterable[str]) -> bool:
        """Record a fault for each numeric attribute that is missing or is text; True if none is."""
        missing = [name for name in names if name not in attributes]
        text = [name for name in names if isinstance(attributes.get(name), str | list)]
        self.fault(
            missing,
            tr("These global attributes are missing: {missing}.", missing=listing(missing, 40)),
        )
        self.fault(
            text,
            tr(
                "These global attributes are text, and must be numbers: {text}.", text=listing(text)
            ),
        )
        return not missing and not text

    def add_species(
        self, name: str, phase: Phase, blocks: Iterable[Any], weights: Floats, least: float = 0.0
    ) -> None:
        """Sum a species' blocks of records, on the grid or at stacks, and check its values."""
        total, lowest, finite = np.zeros(()), 0.0, True
        for block in blocks:
            finite &= bool((np.abs(block) < _NEAR_FILL).all())
            lowest = np.fmin.reduce(block, axis=None, initial=lowest)
            fields = block.sum(axis=1, dtype=float) if block.ndim == 4 else block.astype(float)
            total = total + np.einsum("i,i...", weights[: len(block)], fields)
            weights = weights[len(block) :]
        self.fault(not finite, tr("{name} has NaN, infinite or fill values.", name=name))
        self.fault(
            lowest < least,
            tr("{name} has negative values, down to {lowest:g}.", name=name, lowest=lowest),
        )
        self.amounts[name], self.phases[name] = total, phase

    def check_names(
        self, names: Collection[str], lists: Mapping[str, Mapping[str, Phase]]
    ) -> Mapping[str, Phase]:
        """Find the list of species that fits best, and report those that the model would ignore."""
        self.mechanism = max(
            lists, key=lambda key: (len(set(names) & set(lists[key])), -len(lists[key]))
        )
        known = lists[self.mechanism]
        by_letters = {name.upper(): name for name in known}
        misspelt = [
            tr("{name} for {known}", name=n, known=by_letters[n.upper()])
            for n in names
            if n not in known and n.upper() in by_letters
        ]
        self.fault(
            misspelt,
            tr(
                "Names are case-sensitive, and the file has {misspelt}.", misspelt=listing(misspelt)
            ),
        )
        unknown = [name for name in names if name.upper() not in by_letters]
        message = tr(
            "With {mechanism}, the nearest mechanism, the model ignores: {unknown}.",
            mechanism=self.mechanism,
            unknown=listing(unknown, 40),
        )
        self.doubt(unknown, message, tr("Check their spelling."))
        return known


@cache
def species_lists(model: str) -> dict[str, dict[str, Phase]]:
    """Return the species that each of a model's mechanisms reads."""
    mechanisms, species = shipped_mechanisms(), shipped_species()
    species = species[
        species["mechanism"].isin(mechanisms.index[mechanisms["model"] == model])
        & (species["role"] != "ignored")
    ]
    return {
        name: rows.set_index("species")["phase"].to_dict()
        for name, rows in species.groupby("mechanism")
    }


def seconds_of(hhmmss: int) -> int:
    """Turn the I/O API's HHMMSS into seconds."""
    return int(hhmmss // 10000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100)


def blocks_of(variable: Any) -> Iterator[Any]:
    """Yield a NetCDF variable's records in blocks: one at a time, or many if they are small."""
    step = max(1, _VALUES_AT_ONCE // max(1, math.prod(variable.shape[1:])))
    for start in range(0, len(variable), step):
        yield variable[start : start + step]
