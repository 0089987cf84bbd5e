"""Filling the whole grid: gridded inventories and fires are laid out, and ranks settle overlaps."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from gridder.accounts.ledger import KEYS
from gridder.adjust.replacing import replace_lower
from gridder.allocate.fields.cautions import report_part_years
from gridder.allocate.fields.detected import with_detections
from gridder.allocate.fields.layout import lay_out
from gridder.allocate.fields.ready import with_ready_species
from gridder.allocate.four_factors import allocate_in_space
from gridder.allocate.ranks.claims import claims_of, report_claims
from gridder.allocate.ranks.cover import highest_by_cell
from gridder.allocate.ranks.overlaps import warn_of_overlaps
from gridder.allocate.scope import Scope
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.machine.progress import Progress
from gridder.machine.workers import Workers
from gridder.pipeline.inputs import Inputs
from gridder.quantities.small_tables import from_records, only

_NOTHING_ASIDE = from_records([], dict.fromkeys(KEYS, "str") | {"tonnes": float, "fate": "str"})


def place_all(
    inputs: Inputs, scope: Scope, workers: Workers, progress: Progress
) -> tuple[Placed, pd.DataFrame]:
    """Put the sources on the grid. Also return the tonnes set aside, with their ``fate``."""
    sources, attachments, case = inputs.sources, inputs.attachments, scope.case
    is_mapped = "report" in case.output.formats and _may_leave_gaps(case)
    claims = claims_of(sources, scope) if len(case.ranks) > 1 or is_mapped else []
    if is_mapped:
        attachments.cover = highest_by_cell(claims, scope)
    report_part_years(sources, attachments, scope)
    warn_of_overlaps(claims, sources, scope)
    if case.is_ranked:
        report_claims(claims, sources, scope)
    sources, beyond = lay_out(
        with_detections(sources, attachments, scope), claims, attachments, scope
    )
    placed = allocate_in_space(sources, attachments, scope, workers, progress)
    placed = replace(placed, methods=with_ready_species(placed.methods, sources, scope))
    if any(rule.tonnes for rule in case.adjust) and any(e.key == "fires" for e in case.inventory):
        # A rule that sets a total scales each day by the period's.
        attachments.checksums["the days of fires"] = repr(case.period)
    attachments.places.clear()  # the placement has its own copy
    aside = {"excluded": only(inputs.inventory, inputs.inventory["excluded"]), "off_grid": beyond}
    if case.is_ranked and not scope.findings.of("error"):
        placed, aside["replaced"] = replace_lower(placed, claims, scope)
    parts = [rows[[*KEYS, "tonnes"]].assign(fate=fate) for fate, rows in aside.items() if len(rows)]
    return placed, pd.concat(parts or [_NOTHING_ASIDE])


def _may_leave_gaps(case: Case) -> bool:
    """Tell a case that is to fill its grid from one that only draws an inventory."""
    is_for_a_model = not {"cmaq", "camx", "wrfchem"}.isdisjoint(case.output.formats)
    return is_for_a_model or case.is_ranked or any(entry.is_by_cell for entry in case.inventory)
