"""Adding a table's municipalities, and their outlines, up to states."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.commands.map.municipal_table import MunicipalTable
from gridder.errors import InputError
from gridder.geometry.regions import Regions
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.products.maps.basemap import joined

# Of a state's municipalities. An older census counts a few new ones with their parents.
_NEWER = 0.2


def at_level(table: MunicipalTable, by_state: bool | None) -> tuple[MunicipalTable, bool]:
    """Return the table by state if that is asked for, or is all that it has; and whether it is."""
    regions, codes = table.regions, table.rows["region"]
    state = regions.table["state"]
    if len(state) and (state == regions.codes).all():  # only states' outlines are at hand
        return table, True
    if by_state is None:
        by_state = codes.isin(state[state != ""]).any() and not codes.isin(regions.codes).any()
    if not by_state:
        return table, False
    if (state == "").any():
        message = tr("The boundaries do not say which state each municipality is in.")
        raise InputError(message, tr("Give --country."))
    rows = table.rows.assign(region=codes.map(state).fillna(codes))
    return replace(table, rows=rows, regions=_states(regions)), True


def warn_of_partial_states(table: MunicipalTable, drawn: pd.Index, findings: Findings) -> None:
    """Warn of ``drawn`` states whose tonnes would be divided among only some of their people."""
    places, emitting = table.regions.table, table.rows["region"].unique()
    uncounted, state = places["population"].isna(), places["state"]
    share = uncounted.groupby(state).transform("mean")
    has_tonnes = places.index.isin(emitting) | (state.isin(emitting) & (share > _NEWER))
    if len(names := places["name"][uncounted & has_tonnes & (share < 1) & state.isin(drawn)]):
        message = tr(
            "No people are counted in {names}, so their states' figures for each person are too "
            "high.",
            names=listing(names),
        )
        findings.warning("census-partial", message, tr("Give one for every region."))


def _states(regions: Regions) -> Regions:
    by_state = regions.table.groupby("state")
    names = by_state["state_name"].first()
    people = by_state["population"].sum(min_count=1)
    table = pd.DataFrame(
        {"name": names, "state": names.index, "state_name": names, "population": people}
    )
    shapes = [joined(regions.shapes[by_state.indices[code]]) for code in names.index]
    whole = {regions.country.code: tuple(names.index)} if regions.country else {}
    return replace(
        regions, table=table.rename_axis(None), shapes=np.array(shapes, object), aggregates=whole
    )
