"""Whether what a case says reaches its files: the uptake, and rules and profiles left unused."""

from __future__ import annotations

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Hourly, Placed, Speciated, Timed
from gridder.case import Case
from gridder.estimate.abatement import GREENHOUSE_GASES
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.models import uptake


def warn_of_uptake(allocation: Placed, case: Case, findings: Findings) -> None:
    """Warn of the pollutants and the rules that do not reach a model's species."""
    if "uptake" not in allocation.attachments.tables or not isinstance(allocation, Hourly):
        return
    held = uptake.held_tonnes(allocation)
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
    if formats & {"cmaq", "wrfchem"} and not layered:  # CAMx's writer speaks for itself
        for name in dict.fromkeys(rule.vertical for rule in case.assign if rule.vertical):
            message = tr(
                "The vertical profile {name!r} is not used, since no file has layers.", name=name
            )
            remedy = tr("Add [layers], and for CMAQ set layered = true under [output.cmaq].")
            findings.warning("profile-idle", message, remedy, file=case.label)
