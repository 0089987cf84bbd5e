"""The functions that Python users call."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.analysis.differences import Comparison, compare_sides
from gridder.case import CaseLike
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine.workers import workers_at
from gridder.pipeline import steps
from gridder.pipeline.emissions import Emissions, side_of
from gridder.readers.opening import recording_files

if TYPE_CHECKING:
    from gridder.estimate.fitting import DerivedFactor, Form

__all__ = ["Emissions", "compare", "derive_factor", "process", "run"]


def process(case: CaseLike, *, scenario: str | None = None) -> Emissions:
    """Work a case out in memory, writing nothing.

    Parameters
    ----------
    case
        The path of a case file, or a dict with the same keys. In a dict, any ``file`` may be a
        DataFrame or a GeoDataFrame.
    scenario
        Also apply the ``adjust`` rules of this scenario.

    Raises
    ------
    InputError
        With every fault that was found in the case and its files.
    """
    return steps.plan(case, scenario=scenario).emissions


def run(
    case: CaseLike,
    *,
    scenario: str | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
) -> Emissions:
    """Do what ``gridder run`` does: work a case out as ``process`` does, and write its outputs.

    Parameters
    ----------
    scheduler
        The address of a Dask scheduler whose workers see the same folders.
    threads
        Without a scheduler, how many of this machine's cores to use; by default all, up to 8.
    """
    with workers_at(scheduler, threads) as workers:
        plan, _ = steps.run(case, workers, scenario=scenario)
    return plan.emissions


def compare(
    a: Emissions | str | PathLike[str],
    b: Emissions | str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    language: str = "es",
) -> Comparison:
    """Set two inventories side by side: ``by_pollutant``, ``by_sector``, ``by_region`` and so on.

    Parameters
    ----------
    a, b
        Each is what ``process`` returns, a run's folder, a case file or a table by municipality.
    out
        A folder in which to write the tables, with maps and layers of the differences.
    """
    from gridder.commands.compare import read_side, write_comparison

    if language not in ("es", "en"):
        raise InputError(
            tr("The language cannot be {language!r}.", language=language), tr('Use "es" or "en".')
        )
    findings = Findings()
    with recording_files() as read:
        first, second = (
            side_of(x) if isinstance(x, Emissions) else read_side(Path(x), findings) for x in (a, b)
        )
    comparison = compare_sides(first, second, findings)
    if out is not None:
        write_comparison(first, second, comparison, Path(out), language, findings, read)
    _warn(findings)
    return comparison


def derive_factor(
    runs: pd.DataFrame | str | PathLike[str],
    form: Form = "mean",
    *,
    bins: Sequence[float] = (),
    hold_out: float = 0.0,
    seed: int = 1,
) -> DerivedFactor:
    """Turn stack tests into a factor, as ``gridder factors derive`` does.

    Parameters
    ----------
    form
        ``"mean"``, ``"proportional"`` to the fuel's sulfur, or ``"linear"`` in it.
    bins
        For a line, the upper edges of the sulfur classes whose means are fitted.
    hold_out
        The share of runs, chosen by ``seed``, that are kept out of the fit to validate it.
    """
    from gridder.estimate import fitting

    if form not in ("mean", "proportional", "linear"):
        raise InputError(
            tr("The form cannot be {form!r}.", form=form),
            tr('Use "mean", "proportional" or "linear".'),
        )
    findings = Findings()
    table, unit = fitting.read_runs(
        runs if isinstance(runs, pd.DataFrame) else Path(runs), findings
    )
    _warn(findings)
    return fitting.derive(table, unit, form, bins, hold_out, seed)


def _warn(findings: Findings) -> None:
    for finding in findings.of("warning"):
        warnings.warn(str(finding.as_fault()), stacklevel=3)
