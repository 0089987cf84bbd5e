"""Which fields a ``wrfchemi`` file has, and the sources that go into each."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.height.vertical import layered_stream
from gridder.allocate.species.biomass import burn_biomass
from gridder.allocate.species.mechanisms import Mechanism, Phase, shipped_splits
from gridder.allocate.species.wrfchem import options
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Rates, Stream, Sum
from gridder.case import Case
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.models.wrfchem_namelist import shipped_lines
from gridder.quantities.arrays import Floats

# SAPRC99's organic particles have fields for fossil fuel, and others for the smoke of biomass.
_OF_SMOKE = {"ORGI_A": "ORGI_BB", "ORGJ_A": "ORGJ_BB"}


class _Smoke:
    """A stream with its organic particles in the fields for smoke."""

    def __init__(self, stream: Stream) -> None:
        self.shape, self.locations, self._stream = stream.shape, stream.locations, stream
        self.species = {_OF_SMOKE.get(name, name): phase for name, phase in stream.species.items()}

    def _made_of(self, species: str) -> list[str]:
        return [name for name in self._stream.species if _OF_SMOKE.get(name, name) == species]

    def rates(self, species: str, hours: pd.DatetimeIndex) -> Rates:
        first, *others = (self._stream.rates(name, hours) for name in self._made_of(species))
        return sum(others, first)

    def totals(self, species: str, hours: pd.DatetimeIndex) -> Floats:
        first, *others = (self._stream.totals(name, hours) for name in self._made_of(species))
        return sum(others, first)


def streams(
    allocation: Hourly, mechanism: Mechanism, case: Case, findings: Findings
) -> tuple[Stream, Stream]:
    """Return all sources in the model's levels: by the mechanism's species, and by field."""

    def of(chosen: pd.Series | None) -> Stream:
        if not case.layers:
            return allocation.stream(mechanism, chosen)
        hours = case.hourly_period.hours
        return layered_stream(
            allocation, mechanism, case.layers, case.vertical, hours, findings, chosen
        )

    if not case.layers:
        findings.warning(
            "stacks-at-surface",
            tr(
                "WRF-Chem has no stacks, and without [layers] theirs are emitted in the lowest "
                "level."
            ),
            tr("Add [layers] with the tops of the model's levels."),
            rows=allocation.sources[allocation.at_stacks],
        )
    if (mechanism.species["role"].reindex(_OF_SMOKE.values()) == "expected").all():
        is_smoke = burn_biomass(allocation, case.output.cmaq.biomass_categories)
        fossil, smoke = of(~is_smoke), of(is_smoke)
        return Sum([fossil, smoke]), Sum([fossil, _Smoke(smoke)])
    whole = of(None)
    return whole, whole


def fields_of(
    mechanism: Mechanism, species: Mapping[str, Phase], case: Case, findings: Findings
) -> dict[str, Phase]:
    """Return every field of the mechanism's ``emiss_opt``, and any that the case has added."""
    fields = dict(species)
    if lines := shipped_lines(mechanism):
        unread = _unread(mechanism, case)
        fields = {name: phase for name, phase in fields.items() if name not in unread}
        fields |= options()[int(lines["emiss_opt"])].fields
    elif not mechanism.model:
        known = {name for option in options().values() for name in option.fields}
        if unknown := sorted(set(fields) - known):
            message = tr(
                "No emiss_opt that gridder knows has these fields, so WRF-Chem will ignore them: "
                "{fields}.",
                fields=listing([f"E_{name}" for name in unknown], 40),
            )
            findings.warning("species-ignored", message, tr("Name them as in registry.chem."))
    if "sulf" in species:
        message = tr(
            "With MOZART, WRF-Chem takes E_sulf for ug m^-2 s^-1 of sulfate, and not for the "
            "moles that its registry and these files say. It would emit 37 times too much."
        )
        remedy = tr("With MOZART, give sulfate to a field of particles, such as PM_25.")
        findings.warning("wrfchem-sulfate", message, remedy)
    return dict(sorted(fields.items()))


def _unread(mechanism: Mechanism, case: Case) -> set[str]:
    """Return the species without a field that only gridder's own splits make.

    The uptake counts them as ignored. One that the case names may be meant for an altered WRF.
    """
    splits = mechanism.splits.merge(shipped_splits(mechanism.name), how="left", indicator="origin")
    of_compounds = [name for name, profile in case.speciation.items() if profile.compounds]
    named = (splits["origin"] == "left_only") & ~splits["profile"].isin(of_compounds)
    return set(splits["species"]) - set(splits["species"][named]) - set(mechanism.species.index)
