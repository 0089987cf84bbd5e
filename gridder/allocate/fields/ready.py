"""The rows of others' model-ready files, each of which is one of the model's species already."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridder.allocate.methods import Methods
from gridder.allocate.scope import Scope
from gridder.allocate.species.mechanisms import SPLIT_COLUMNS, Mechanism, written_mechanisms
from gridder.allocate.species.splitting import Speciation
from gridder.inventory.columns import column, has_value
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import distinct_rows
from gridder.quantities.small_tables import only
from gridder.readers.world import repeating_species

Speciate = Callable[[pd.DataFrame, Scope], Speciation]


def with_ready_species(methods: Methods, sources: pd.DataFrame, scope: Scope) -> Methods:
    """Return methods that leave these rows' species as they are, for their own model alone."""
    ready = only(sources, has_value(sources, "ready"))
    if ready.empty:
        return methods
    models = set(written_mechanisms(scope.case.output)) - {"hourly"}
    for model, rows in ready.groupby(ready["ready"].map(lambda field: field.files.model)):
        message = tr(
            "The file has the species of the format {model}, which mean others in {others}.",
            model=model,
            others=listing(sorted(models - {model})),
        )
        if models - {model}:
            remedy = tr("Write those formats from a case without it.")
            scope.findings.error("ready-other-model", message, remedy, rows=rows[["file"]])
    return replace(methods, species=partial(_speciate, methods.species))


def _speciate(speciate: Speciate, sources: pd.DataFrame, scope: Scope) -> Speciation:
    is_ready = column(sources, "ready").notna().to_numpy()
    others = speciate(sources.assign(tonnes=sources["tonnes"].mask(is_ready, 0.0)), scope)
    ready = sources[is_ready]
    grams = [field.files.species[field.name].grams for field in ready["ready"]]
    splits = pd.DataFrame(
        {"species": ready["model_species"], "basis": ready["pollutant"], "grams": grams}
    )
    which, first = distinct_rows(splits, ["species"])
    splits = splits.iloc[first].assign(
        profile=lambda rows: "model-ready " + rows["species"],
        per_gram=lambda rows: 1 / rows["grams"],
        mass_fraction=1.0,
    )
    profiles = splits[["profile", "basis"]].assign(name=splits["profile"])
    if "without" in others.profiles:
        profiles["without"] = [{} for _ in first]
    choice, tonnes = others.choice.copy(), sources["tonnes"].to_numpy()
    choice[is_ready] = len(others.profiles) + which
    repeats = is_ready & sources["pollutant"].isin(repeating_species().index).to_numpy()
    return replace(
        others,
        profiles=pd.concat([others.profiles, profiles], ignore_index=True),
        choice=choice,
        tonnes=np.where(is_ready, tonnes, others.tonnes),
        own_tonnes=np.where(is_ready, tonnes * ~repeats, others.carried),
        in_others=np.where(repeats, tonnes, 0.0 if others.in_others is None else others.in_others),
        mechanism=partial(_with_splits, others.mechanism, splits[SPLIT_COLUMNS]),
    )


def _with_splits(named: Callable[[str], Mechanism], splits: pd.DataFrame, name: str) -> Mechanism:
    mechanism = named(name)
    return replace(mechanism, splits=pd.concat([mechanism.splits, splits], ignore_index=True))
