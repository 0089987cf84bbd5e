"""What the pollutants become in the chemical mechanism."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.allocate.species.splitting import Speciation
from gridder.products.report.shown_table import Table
from gridder.products.report.subject import Subject
from gridder.quantities.arrays import sum_by


def species_table(subject: Subject, speciation: Speciation) -> Table:
    """Return a year's amount of each species, and its share of the mass that it is split from."""
    words = subject.words
    mechanism = speciation.mechanism(subject.mechanism)
    chosen = speciation.choice >= 0
    tonnes = sum_by(speciation.choice[chosen], speciation.tonnes[chosen], len(speciation.profiles))
    profiles = speciation.profiles[["profile", "basis"]].assign(tonnes=tonnes)
    splits = speciation.splits(mechanism)
    splits["tonnes"] = tonnes[splits["position"]]
    # Tonnes times moles a gram are megamoles; times grams a gram, tonnes.
    parts = splits[["per_gram", "mass_fraction"]].mul(splits["tonnes"], axis=0)
    sums = parts.groupby([splits["basis"], splits["species"]]).sum().reset_index()
    role = mechanism.species["role"].reindex(sums["species"]).to_numpy()
    is_gas = [
        phase == "gas" for phase in map(mechanism.phases(sums["species"]).get, sums["species"])
    ]
    of_basis = sums["basis"].map(profiles.groupby("basis")["tonnes"].sum()).astype(float)
    share = sums["mass_fraction"] / of_basis
    table = pd.DataFrame(
        {
            "pollutant": sums["basis"],
            "species": sums["species"],
            "amount": sums["per_gram"],
            "unit": np.where(is_gas, words("report_megamoles"), words("tonnes_a_year")),
            # A tracer repeats mass that another species carries.
            "mass_percent": (100 * share).mask(role == "tracer"),
        }
    )
    table = table[table["amount"] > 0]
    return Table.of(
        "species", words, table.sort_values(["pollutant", "mass_percent"], ascending=[True, False])
    )
