"""The sizes of particles that a gridded inventory leaves to be worked out, pixel by pixel."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.patterns import Pattern
from gridder.language.messages import tr


def with_particles(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Add PM25 where there are only BC and OC, and PMC where there are PM10 and PM25."""
    fine = pd.DataFrame(_derived(rows, "PM25", {"BC": 1, "OC": 1}, unless=["PM10", "TSP"]))
    findings.warning(
        "only-carbon",
        tr(
            "The inventory's only particles are black and organic carbon, so PM25 is their sum. It "
            "lacks dust, ash, sulfate and the rest of the organic matter, and there is no PM10."
        ),
        tr("For all particles, add EDGAR's PM2.5 and PM10 as an inventory of higher rank."),
        rows=fine.assign(file=""),
    )
    coarse = pd.DataFrame(_derived(rows, "PMC", {"PM10": 1, "PM25": -1}, unless=[]))
    findings.note(
        "coarse-derived",
        tr("PMC is each pixel's PM10 less its PM25, and is what the models get as coarse dust."),
        rows=coarse.assign(file=""),
    )
    return pd.concat([rows, fine, coarse], ignore_index=True)


def _derived(
    rows: pd.DataFrame, name: str, signs: dict[str, int], unless: list[str]
) -> Iterator[dict[str, object]]:
    """Yield a sum or a difference for each source that lacks ``name`` and those of ``unless``."""
    rows = rows[~rows["excluded"]]
    has_it = rows["category"][rows["pollutant"].isin([name, *unless])]
    rows = rows[rows["pollutant"].isin(signs) & ~rows["category"].isin(has_it)]
    pixels = [pattern.support.key for pattern in rows["pattern"]]
    for _, own in rows.assign(pixels=pd.factorize(pd.Series(pixels))[0]).groupby(
        ["category", "month", "pixels"]
    ):
        if min(signs.values()) < 0 and own["pollutant"].nunique() < len(signs):
            continue
        terms = list(zip(own["pollutant"].map(signs), own["pattern"], strict=True))
        values = np.sum([sign * pattern.values() for sign, pattern in terms], axis=0)
        far = sum(sign * pattern.far for sign, pattern in terms)
        made = Pattern.of(terms[0][1].support, values, far)
        first = own.drop(columns="pixels").sort_values("pollutant").iloc[0].to_dict()
        yield first | {"pollutant": name, "tonnes": made.total, "pattern": made}
