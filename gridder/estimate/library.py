"""The factors that an inventory can use: the shipped library, under the user's own tables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.estimate.databases import read_database
from gridder.estimate.factor_tables import linear_in_sulfur, read_factors, standard
from gridder.estimate.formulas import arguments
from gridder.estimate.selection import LIMITS, RANGES
from gridder.quantities.arrays import in_one_piece
from gridder.readers.tables import plain_floats
from gridder.settings.table_options import SideTable, TableOptions

FactorSet = Literal["ap42", "sedema", "unam", "emep", "fecoc"]

# Where several sets fit one piece of equipment.
_SET_ORDER = {"sedema": 1, "ap42": 2}
# UNAM's is from one plant and FECOC for one country's fuels, so they must be asked for.
_ON_REQUEST = ("unam", "fecoc")


def on_offer(
    files: Sequence[SideTable],
    settings: TableOptions,
    findings: Findings,
    prefer: FactorSet | None = None,
) -> pd.DataFrame:
    """Return the factors of ``files`` and of the library, ranked by ``tier`` and ``set_score``."""
    own = [_read(file, settings, findings).assign(tier=2) for file in files]
    if not own:
        return _ours(prefer).copy(deep=False)
    # A curve of energy gives CO2 and SO2 only if the user has no factor for them.
    given = {name for table in own for name in table["pollutant"][~table["from_energy"]]}
    own = [table[~(table["from_energy"] & table["pollutant"].isin(given))] for table in own]
    return pd.concat([*own, _ours(prefer)], ignore_index=True)


@cache
def _ours(prefer: FactorSet | None) -> pd.DataFrame:
    ours = shipped_factors()
    ours = ours.assign(tier=(ours["set"] == prefer).astype(int))
    return ours[~ours["set"].isin(_ON_REQUEST) | (ours["tier"] > 0)].reset_index(drop=True)


def _read(side: SideTable, settings: TableOptions, findings: Findings) -> pd.DataFrame:
    rows = read_database(side.file, findings) if isinstance(side.file, Path) else None
    if rows is None:
        return read_factors(side, settings, findings)
    rows[["per_sulfur", "constant"]] = [linear_in_sulfur(text) for text in rows["factor"]]
    return standard(rows)


@cache
def published() -> pd.DataFrame:
    """Return the shipped tables as they are written."""
    paths = sorted((shipped.PROFILES / "factors").glob("*.csv"))
    table = pa.concat_tables(map(_as_texts, paths), promote_options="default")
    return table.combine_chunks().to_pandas().fillna("")


def _as_texts(path: Path) -> pa.Table:
    # Joining these in pandas would take longer than all the estimates of a small case.
    with path.open(encoding="utf-8") as file:
        types = dict.fromkeys(file.readline().strip().split(","), pa.string())
    table = pyarrow.csv.read_csv(
        path, convert_options=pyarrow.csv.ConvertOptions(column_types=types)
    )
    origin = [f"{path.name}, row {number + 2}" for number in range(len(table))]
    table = table.append_column("set", [[path.stem.split("_")[0]] * len(table)])
    return table.append_column("origin", [origin])


@cache
def shipped_factors() -> pd.DataFrame:
    """Return the shipped factors, as ``read_factors`` gives a user's."""
    table = published()
    numbers = table.reindex(columns=[*LIMITS, "gsd"], fill_value="")
    per_sulfur, constant = np.array(list(map(linear_in_sulfur, table["factor"].tolist()))).T
    table = table.assign(
        **{name: plain_floats(text.mask(text == "")) for name, text in numbers.items()},
        per_sulfur=per_sulfur,
        constant=constant,
        set_score=table["set"].map(_SET_ORDER).fillna(0),
    )
    named = _for_each(table[(table["category"] != "") | (table["equipment"] != "")], "equipment")
    # An SCC or a key of the publisher's says all that the equipment, its fuel and its size do.
    implied = dict.fromkeys(["equipment", "fuel", "burner"], "")
    coded = table.assign(
        category=table["codes"], capacity_mw_min=np.nan, capacity_mw_max=np.nan, **implied
    )
    coded = _for_each(coded[table["codes"] != ""], "category")
    return standard(in_one_piece(pd.concat([named, coded], ignore_index=True)))


def _for_each(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Repeat each row for each of the values that ``|`` separates in one column."""
    values = table[name].str.split("|").explode().astype("str")
    return table.loc[values.index].assign(**{name: values.array})


def parameters_of(factors: pd.DataFrame) -> list[str]:
    """Return the numbers that an activity table may give: ranges and the formulas' arguments."""
    needed = (name for formula in factors["formula"].unique() for name in arguments(formula) or [])
    return list(dict.fromkeys([*RANGES, "load_pct", "carbon_pct", *needed]))
