"""CMAQ's files: gridded, inline points and fires with their stack groups, and run-script lines."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.height.vertical import layered_stream
from gridder.allocate.smoke.fires import are_fires, burning
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream, Sum
from gridder.case import Case
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models import ioapi
from gridder.models.cf import variable_names
from gridder.models.cmaq_files import STEPS, Layout, day_hours, write_day, write_stack_groups
from gridder.models.cmaq_fires import FireDay, write_fire_groups, write_fires
from gridder.models.expected_species import mechanism_for, required_species

_HEIGHT_ABOVE_GROUND = 6  # the I/O API's VGTYP


def plan(allocation: Hourly, case: Case, findings: Findings) -> list[OutputFile]:
    """Return each day's files for each stream: the whole inventory, or each sector."""
    period = case.hourly_period
    settings, grid, days = (
        case.output.cmaq,
        allocation.grid.for_models()[0],
        period.days_to_write,
    )
    mechanism = mechanism_for("cmaq", case.output.mechanism, allocation, findings)
    if grid.wrf:
        message = tr("The grid is WRF's, and MCIP trims its edges to make CMAQ's.")
        findings.warning("wrf-grid-for-cmaq", message, tr("Take the grid from MCIP's GRIDDESC."))
    # SMOKE's own profiles give SMOKE's own list of species.
    zero_fill = allocation.methods.own_species if settings.zero_fill is None else settings.zero_fill
    description = f"Emissions of {case.name}, {mechanism.name}; hours are UTC"
    layout = Layout(grid, description, case.output.compress, _layers(case))
    files, streams, is_fire = [], [], are_fires(allocation) & (not settings.layered)
    for label, chosen in _sectors(allocation, settings.by_sector):
        if settings.layered and case.layers:
            hours = pd.DatetimeIndex(np.concatenate([day_hours(day) for day in days]))
            gridded = layered_stream(
                allocation, mechanism, case.layers, case.vertical, hours, findings, chosen
            )
        else:
            gridded = allocation.stream(mechanism, chosen & ~allocation.at_stacks & ~is_fire)
        by_kind: dict[str, Stream] = {
            "gridded": Sum([gridded], required_species(mechanism) if zero_fill else {})
        }
        ioapi.require_names(by_kind["gridded"].species)
        stacks, at_stacks = allocation.stack_stream(mechanism, chosen & (not settings.layered))
        if len(stacks) and at_stacks.species:
            by_kind["points"] = at_stacks
            write = partial(write_stack_groups, layout, stacks, allocation.regions.country, days[0])
            files.append(OutputFile(f"cmaq/stack_groups{label}.nc", write, 64 * len(stacks)))
        for kind, stream in by_kind.items():
            size = 4 * STEPS * len(stream.species) * int(np.prod(stream.shape))
            for day in days:
                write = partial(write_day, layout, stream, day)
                files.append(
                    OutputFile(f"cmaq/{kind}{label}_{day:%Y%m%d}.nc", write, size, True, stream)
                )
            streams.append((kind, label))
        if (fires := chosen & is_fire).any():
            for day in days:
                is_checked = day == period.calendar[period.start]
                files += _fire_files(layout, allocation, mechanism, fires, label, day, is_checked)
            streams.append(("fires", label))
    script = _run_script(streams, grid, period.representative)
    texts = {"GRIDDESC": ioapi.griddesc(grid), "run_script.csh": script}
    return [*files, *(OutputFile.of_text(f"cmaq/{name}", text) for name, text in texts.items())]


def _layers(case: Case) -> dict[str, Any]:
    if not (case.layers and case.output.cmaq.layered):
        return {}
    levels = np.array([0, *case.layers.tops], np.float32)
    return {"VGTYP": np.int32(_HEIGHT_ABOVE_GROUND), "VGTOP": levels[-1], "VGLVLS": levels}


def _sectors(allocation: Hourly, separately: bool) -> Iterator[tuple[str, pd.Series]]:
    sector = allocation.sources["sector"]
    if not separately:
        yield "", pd.Series(True, sector.index)
        return
    for name, safe in variable_names(allocation.sectors).items():
        yield f"_{safe.lower()}", sector == name


def _fire_files(
    layout: Layout,
    allocation: Hourly,
    mechanism: Mechanism,
    chosen: pd.Series,
    label: str,
    day: date,
    is_checked: bool,
) -> list[OutputFile]:
    fires = FireDay(day, *burning(allocation, mechanism, chosen, day_hours(day)))
    count, name = len(fires.fires), f"fires{label}_{day:%Y%m%d}.nc"
    groups = partial(write_fire_groups, layout, allocation.regions.country, fires)
    size = 4 * STEPS * (len(fires.stream.species) + 1) * count
    holds = fires.stream if is_checked else None
    return [
        OutputFile(f"cmaq/stack_groups_{name}", groups, 68 * count, daily=True),
        OutputFile(f"cmaq/{name}", partial(write_fires, layout, fires), size, True, holds),
    ]


def _run_script(streams: list[tuple[str, str]], grid: Grid, symbolic_dates: bool) -> str:
    lines = [
        "# Lines for the day loop of the CCTM run script. Set EMISpath to this folder first.",
        f"setenv GRIDDESC $EMISpath/GRIDDESC\nsetenv GRID_NAME '{ioapi.grid_name(grid)}'",
    ]
    day, symbolic = "${YYYYMMDD}", "T" if symbolic_dates else "F"
    if symbolic_dates:
        lines.append("set EMISDAY = `grep ^$YYYYMMDD $EMISpath/../calendar.csv | cut -d, -f2`")
        day = "${EMISDAY}"
    for count, prefix in (("N_EMIS_GR", "GR"), ("N_EMIS_PT", "STK")):
        own = [one for one in streams if (one[0] == "gridded") == (prefix == "GR")]
        lines.append(f"setenv {count} {len(own)}")
        for number, (kind, label) in enumerate(own, start=1):
            name = f"{kind.upper()}{label.upper() or '_EMIS'}"
            if kind == "points":
                lines.append(f"setenv STK_GRPS_{number:03d} $EMISpath/stack_groups{label}.nc")
            if kind == "fires":
                groups = f"stack_groups_fires{label}_{day}.nc"
                lines.append(f"setenv STK_GRPS_{number:03d} $EMISpath/{groups}")
                # CMAQ's own rules know fires by this label.
                name = f"PT_FIRES{label.upper() * (sum(k == 'fires' for k, _ in own) > 1)}"
            lines += [
                f"setenv {prefix}_EMIS_{number:03d} $EMISpath/{kind}{label}_{day}.nc",
                f"setenv {prefix}_EMIS_LAB_{number:03d} {name}",
                f"setenv {prefix}_EM_SYM_DATE_{number:03d} {symbolic}",
            ]
    return "\n".join(lines) + "\n"
