"""Numbers that can be read, but are probably not what they seem."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Mask
from gridder.readers.tables import Table

_NO_DATA = [10.0**digits - last for digits in range(4, 11) for last in (0.001, 0.01, 0.1, 1)]
_LARGEST_INTEGERS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1)  # a GIS marks no data with them
_BEYOND_ANY_AMOUNT = 1e30  # rasters mark no data with the largest number that they can hold


def warn_of_odd_numbers(table: Table, header: str, values: pd.Series) -> None:
    """Warn of a column's codes for no data, lost thousands, and struck or scaled figures."""
    numbers, name = values.fillna(0.0).to_numpy(), header.strip()

    def warn(chosen: Mask, message: str, remedy: str) -> None:
        rows = table.rows(pd.Series(chosen, values.index))
        table.findings.warning("odd-number", message, remedy, rows=rows)

    if (coded := _no_data(numbers)).any():
        message = tr(
            "{header!r} holds {value:.12g}, which often stands for no data. It was read as it is.",
            header=name,
            value=numbers[coded][0],
        )
        warn(coded, message, tr("If there is no value, empty the cell."))
    if table.options.decimal != "." and (small := _lost_thousands(numbers)).any():
        message = tr(
            "{header!r} holds {value:.3f} among larger whole numbers. If its mark was one of "
            "thousands, it was read 1,000 times too small.",
            header=name,
            value=numbers[small][0],
        )
        warn(small, message, tr('Correct the cells, or confirm them with decimal = ".".'))
    if header in table.around.looks.scaled:
        message = tr(
            "The format of {header!r} shows thousands or millions. The full numbers were read.",
            header=name,
        )
        remedy = tr("Clear the format, and check that the unit is that of the full numbers.")
        warn(numbers != 0, message, remedy)
    if struck := [row for row, column in table.around.looks.struck if column == header]:
        message = tr("The number is struck out, and was read all the same.")
        warn(values.index.isin(struck) & (numbers != 0), message, tr("If it is void, delete it."))


def are_all_nines(numbers: Floats) -> Mask:
    """Tell 9999, 99999.9 and the other usual codes for no data."""
    return np.isin(numbers.round(3), np.round(_NO_DATA, 3))


def _no_data(numbers: Floats) -> Mask:
    """A code stands far above the other numbers, or comes more often than all those near it."""
    coded = (
        are_all_nines(numbers)
        | np.isin(numbers, _LARGEST_INTEGERS)
        | (numbers > _BEYOND_ANY_AMOUNT)
    )
    others = numbers[~coded].max(initial=0.0)
    odd = coded & (numbers > 10 * others) & (others > 0 or numbers.max(initial=0) > _NO_DATA[-1])
    for code, count in zip(*np.unique(numbers[coded], return_counts=True), strict=True):
        if others > 0 and count > 1 + np.isclose(numbers[~coded], code, rtol=0.01).sum():
            odd |= numbers == code
    return odd


def _lost_thousands(numbers: Floats) -> Mask:
    """A spreadsheet in English makes 2.362 of a pasted Spanish 2.362, and leaves 870 alone."""
    broken = numbers % 1 != 0
    parts, whole = numbers[broken], numbers[~broken & (numbers > 0)]
    if not len(parts) or len(whole) < max(2, len(parts) / 3) or parts.min() < 1:
        return np.zeros(len(numbers), bool)
    has_two, has_three = (np.abs(parts - parts.round(places)) < 1e-9 for places in (2, 3))
    is_far = np.median(whole) > max(100, 10 * np.median(parts))
    return broken & (has_three.all() and has_two.mean() <= 0.5 and is_far)
