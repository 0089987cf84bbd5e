"""A run, top to bottom.

A step records its faults and goes on, so that the user hears of them all at once. Nothing is
written until every step has passed.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from gridder.accounts import ledger
from gridder.accounts.findings import Findings
from gridder.adjust.changes import adjust
from gridder.adjust.derived import with_derived
from gridder.allocate.fields.fire_points import warn_of_low_smoke
from gridder.allocate.four_factors import (
    allocate_in_height,
    allocate_in_time,
    allocate_to_species,
)
from gridder.allocate.scope import Scope
from gridder.allocate.stages import Placed, Timed
from gridder.analysis.explain import Question, narrowed
from gridder.analysis.uncertainty import simulate
from gridder.case import Case, CaseLike, load_case
from gridder.estimate.abatement import warn_of_idle_controls
from gridder.estimate.fuel_sales import check_fuel_sales
from gridder.inventory.families import warn_of_excess
from gridder.language.messages import tr
from gridder.machine.free_memory import give_back
from gridder.machine.looks import recording_looks
from gridder.machine.progress import Progress, silent
from gridder.machine.workers import Threads, Workers
from gridder.models.intake import ledger_hours
from gridder.pipeline import memory
from gridder.pipeline.domain import place_all
from gridder.pipeline.emissions import Emissions
from gridder.pipeline.formats import needs_of, plan_formats
from gridder.pipeline.inputs import Inputs, read_inputs, reestimate
from gridder.pipeline.nests import work_out_nests
from gridder.pipeline.plan import Plan
from gridder.pipeline.reach import warn_of_idle_profiles, warn_of_uptake
from gridder.pipeline.writing import Outcome, write
from gridder.quantities.arrays import in_one_piece
from gridder.readers.opening import recording_files


def run(
    given: CaseLike,
    workers: Workers,
    progress: Progress = silent,
    findings: Findings | None = None,
    scenario: str | None = None,
) -> tuple[Plan, Outcome]:
    """Plan a case, then write what is missing or out of date."""
    with recording_looks() as looks:
        planned = plan(given, progress, findings, workers, scenario)
        memory.look_around(planned)
    if "report" in planned.case.output.formats:  # whose drawing takes memory of another kind
        give_back()
    return planned, write(planned, workers, progress, partial(memory.remember, planned, looks))


def plan(
    given: CaseLike,
    progress: Progress = silent,
    findings: Findings | None = None,
    workers: Workers | None = None,
    scenario: str | None = None,
    simulation: Mapping[str, int | None] | None = None,
) -> Plan:
    """Work a case out and list its files, raising one ``InputError`` for all that is wrong.

    ``simulation`` asks for intervals in any case, with these ``[uncertainty]`` keys changed.
    """
    started, findings = time.time(), findings or Findings()
    with recording_files() as opened:
        case = load_case(given, findings, scenario)
        with findings.collecting():
            work_out = partial(_work_out, workers=workers or Threads(), progress=progress)
            allocation = work_out(case, findings)
            nests = work_out_nests(allocation, case, findings, work_out)
            _add_intervals(allocation, case, simulation, findings)
            files = plan_formats(allocation, case, findings, nests)
            warn_of_idle_profiles(allocation, case, findings)
            warn_of_uptake(allocation, case, findings)
    findings.raise_errors()
    return Plan.of(case, allocation, findings, opened, files, started)


def worked_out(
    given: CaseLike,
    progress: Progress = silent,
    scenario: str | None = None,
    question: Question | None = None,
) -> Emissions:
    """Work a case out without planning its files, or only as far as a ``question`` needs."""
    findings = Findings()
    if question and isinstance(given, Path) and (last := memory.recall_allocation(given, scenario)):
        return Emissions(*last, findings)
    case = load_case(given, findings, scenario)
    with findings.collecting():
        allocation = _work_out(case, findings, Threads(), progress, question)
    findings.raise_errors()
    return Emissions(case, allocation, findings)


def _work_out(
    case: Case,
    findings: Findings,
    workers: Workers,
    progress: Progress,
    question: Question | None = None,
) -> Placed:
    # 1. Read.
    inputs = read_inputs(case, findings, progress)
    warn_of_excess(inputs.sources, findings)
    warn_of_idle_controls(inputs.sources, findings)

    # 2. Where, and which inventory counts there.
    scope = Scope(case, inputs.regions, inputs.grid, findings)
    allocation, aside = place_all(inputs, scope, workers, progress)
    _check_fuel_sales(allocation, case, findings)

    # 3. The case's rules, and derived pollutants.
    allocation, entered = _changed(allocation, aside, inputs, case, findings)
    in_one_piece(allocation.sources)
    if not findings.of("error"):
        for kind in dict.fromkeys(type(entry) for entry in case.inventory):
            kind.attach_tables(allocation.sources, allocation.attachments)
        if question:
            allocation = narrowed(allocation, question)

    # 4. When, as what and how high: each as far as the formats need it.
    needs = needs_of(case)
    allocation = _step(allocate_in_time, "time" in needs, allocation, case, findings)
    allocation = _step(allocate_to_species, "species" in needs, allocation, case, findings)
    if "height" in needs:
        allocation = allocate_in_height(allocation, case, findings)
        warn_of_low_smoke(allocation, case, findings)

    # 5. The ledger.
    if question or findings.of("error"):
        return allocation
    fates = pd.concat([_fates(allocation, case), aside])
    return replace(allocation, ledger=ledger.close(entered, fates, case.is_ranked))


def _check_fuel_sales(placed: Placed, case: Case, findings: Findings) -> None:
    if case.fuel_sales:
        with findings.collecting():
            sales = check_fuel_sales(
                placed.sources, case.fuel_sales, case.label, placed.regions, findings
            )
            placed.attachments.extend("fuel_sales", sales)


def _changed(
    placed: Placed, aside: pd.DataFrame, inputs: Inputs, case: Case, findings: Findings
) -> tuple[Placed, pd.DataFrame]:
    """Apply ``[[adjust]]`` and ``[derive]``; also return the tonnes that the ledger starts from."""
    entered = inputs.inventory[[*ledger.KEYS, "tonnes"]]
    if not case.adjust and not case.derive.pollutants:
        return placed, entered
    # The ledger is of the inventory as changed, so what came before is checked here.
    if not findings.of("error"):
        kept = pd.concat([placed.sources[entered.columns], aside])
        read, shared = (rows.groupby(ledger.KEYS)["tonnes"].sum() for rows in (entered, kept))
        ledger.require_equal(read, shared, tr("Sharing out"))
    if case.adjust:
        placed = adjust(placed, case, partial(reestimate, case, inputs, findings), findings)
    placed = with_derived(placed, case, findings)
    return placed, pd.concat(
        [aside[entered.columns], entered.assign(tonnes=0.0), placed.sources[entered.columns]]
    )


def _step(
    step: Callable[[Placed, Case, Findings], Placed],
    needed: bool,
    allocation: Placed,
    case: Case,
    findings: Findings,
) -> Placed:
    """Take a step. One that no file needs is only tried, and a fault leaves its figures blank."""
    if needed:
        return step(allocation, case, findings)
    if not case.period:
        return allocation
    found = Findings()
    attempt = step(allocation, case, found)
    if errors := found.of("error"):
        message = tr(
            "Figures by hour or by species are left out. {message}", message=errors[0].message
        )
        findings.note("not-hourly", message, errors[0].remedy)
        return allocation
    findings.items += found.items
    return attempt


def _fates(allocation: Placed, case: Case) -> pd.DataFrame:
    in_period = (
        allocation.period_shares(ledger_hours(case))
        if case.period and isinstance(allocation, Timed)
        else None
    )
    return allocation.fates(in_period)


def _add_intervals(
    allocation: Placed, case: Case, keys: Mapping[str, int | None] | None, findings: Findings
) -> None:
    if (keys is not None or "uncertainty" in case.output.formats) and not findings.of("error"):
        settings = case.uncertainty.changed(**keys or {})
        allocation.attachments.tables |= simulate(allocation, settings, findings)
