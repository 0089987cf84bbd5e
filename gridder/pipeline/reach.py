"""Whether what a case says reaches its files: the uptake, and rules and profiles left unused."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.mechanisms import written_mechanisms
from gridder.allocate.stages import Hourly, Placed, Speciated, Timed
from gridder.case import Case
from gridder.estimate.abatement import GREENHOUSE_GASES
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.output_file import OutputFile
from gridder.models import uptake


def attach_uptake(
    allocation: Placed, case: Case, files: Sequence[OutputFile], findings: Findings
) -> None:
    """Attach the table ``uptake``, for each format with species, and warn of what it shows."""
    mechanisms = written_mechanisms(case.output)
    if not mechanisms or not isinstance(allocation, Hourly) or findings.of("error"):
        return
    period, held, tables = case.hourly_period, uptake.held_tonnes(allocation), []
    for model, name in mechanisms.items():
        mechanism = allocation.mechanism(name)
        own = [file for file in files if file.name.startswith(f"{model}/")]
        if streams := {id(file.holds): file.holds for file in own if file.holds}:
            uptake.require_written(allocation, mechanism, streams.values(), period.hours[:24])
        reads_all = model == "hourly" or not mechanism.model
        table = uptake.account(allocation, held, mechanism, period.hours, reads_all)
        tables.append(table.assign(model=model, mechanism=name)[["model", "mechanism", *table]])
    allocation.attachments.tables["uptake"] = pd.concat(tables, ignore_index=True)
    uptake.warn_of_replaced_parts(allocation, case.output.reported_species, findings)
    if allocation.methods.own_species:  # SMOKE's method has its own warning
        uptake.warn_of_unused(allocation, held, GREENHOUSE_GASES, findings)
    _warn_of_unseen_rules(allocation, case, findings)


def _warn_of_unseen_rules(allocation: Hourly, case: Case, findings: Findings) -> None:
    """Warn of each rule that changes only pollutants that no species is made from."""
    changes = allocation.attachments.tables.get("adjustments")
    if changes is None:
        return
    sources = allocation.sources
    # A row with nothing left has no profile, and a model would have seen it go.
    emptied = (sources["tonnes"] == 0) & (column(sources, "unadjusted") > 0)
    emptied &= ~sources["pollutant"].isin(GREENHOUSE_GASES)
    seen = sources["pollutant"][(allocation.speciation.choice >= 0) | emptied].unique()
    for number, rows in changes[changes["change"] != 0].groupby("rule"):
        if not rows["pollutant"].isin(seen).any():
            message = tr(
                "[[adjust]] number {number} changes only {pollutants}, which no species is made "
                "from, so the model's files are the same without it.",
                number=number,
                pollutants=listing(rows["pollutant"]),
            )
            remedy = tr("Name the pollutants that it holds, such as VOC, PM10 or PM25.")
            findings.warning("rule-not-in-model", message, remedy, file=case.label)


def warn_of_idle_profiles(allocation: Placed, case: Case, findings: Findings) -> None:
    """Warn of each profile that the case defines or assigns, and that no source ends up with."""
    sources = allocation.sources
    taken = {
        "temporal": isinstance(allocation, Timed),
        "speciation": isinstance(allocation, Speciated),
        "vertical": (column(sources, "vertical") != "").any(),
    }
    for key in filter(taken.get, taken):
        used = set(column(sources, key).unique())
        # A scenario that removes a source leaves its profiles with nothing to do.
        if key == "speciation" and (column(sources, "adjustment") == 0).any():
            continue
        for name in (name for name in getattr(case, key) if name not in used):
            message = tr("No source uses the profile [{key}.{name}].", key=key, name=name)
            remedy = tr("Name it in an [[assign]] that reaches a source, or remove it.")
            findings.warning("profile-idle", message, remedy, file=case.label)
    formats = set(case.output.formats)
    layered = case.layers and (
        "wrfchem" in formats or ("cmaq" in formats and case.output.cmaq.layered)
    )
    if formats & {"cmaq", "camx", "wrfchem"} and not layered:
        for name in dict.fromkeys(rule.vertical for rule in case.assign if rule.vertical):
            message = tr(
                "The vertical profile {name!r} is not used, since no file has layers.", name=name
            )
            remedy = tr("Add [layers], and for CMAQ set layered = true under [output.cmaq].")
            findings.warning("profile-idle", message, remedy, file=case.label)
