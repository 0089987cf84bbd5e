"""Names for kinds of array, and the operations on them that many steps need."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Labels = NDArray[np.object_]
Shapes = NDArray[Any]  # of shapely geometries

_TEXT = pd.StringDtype("pyarrow", np.nan)  # "str", without the search for that name
_FEW = 200  # values, which take less time than pandas needs to set up
# Shorter columns are quickly hashed, and longer ones would take too much memory to remember.
_WORTH_COMPARING = range(10_000, 500_000)
_recent: deque[tuple[pa.ChunkedArray, tuple[Integers, pd.Index]]] = deque(maxlen=8)


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """Divide, taking a share of nothing as zero."""
    shares = np.zeros(np.broadcast(part, whole).shape)
    return np.divide(part, whole, out=shares, where=np.asarray(whole) > 0)


def sum_by(group: Integers, values: ArrayLike, count: int = 0) -> Floats:
    """Add up the values of each group, for at least ``count`` groups numbered from 0."""
    return np.bincount(group, np.asarray(values, float), count).astype(float)


def enumerate_repeats(counts: Integers) -> tuple[Integers, Integers]:
    """Repeat each position by its count, and number its copies: 2, 1 gives 0, 0, 1 and 0, 1, 0."""
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) - (np.cumsum(counts) - counts)[position]


def factorize(values: pd.Series) -> tuple[Integers, pd.Index]:
    """Return each value's code, and the distinct values. The codes must not be changed.

    Comparing texts is far quicker than hashing them. Many columns repeat one text, and step after
    step asks for the same few others.
    """
    if len(values) < _FEW:
        return values.array.factorize(use_na_sentinel=False)
    if values.dtype != "str" or len(values) not in _WORTH_COMPARING:
        return pd.factorize(values, use_na_sentinel=False)
    texts = pa.table({"texts": pa.array(values)})["texts"]
    if texts[1:].equals(texts[:-1]):
        return np.zeros(len(values), np.intp), pd.Index(values.iloc[:1].tolist(), "str")
    for known, found in list(_recent):
        if known.equals(texts):
            return found
    found = pd.factorize(values, use_na_sentinel=False)
    _recent.append((texts, found))
    return found


def in_one_piece(table: pd.DataFrame) -> pd.DataFrame:
    """Join the pieces that ``concat`` leaves in each column of texts, in place.

    Arrow would otherwise join them anew whenever any rows are picked, however few.
    """
    for name in table.columns[table.dtypes == "str"]:
        if isinstance(texts := pa.array(table[name]), pa.ChunkedArray):
            table[name] = pd.array(texts.combine_chunks(), "str")
    return table


def repeated_text(text: str, index: pd.Index) -> pd.Series:
    """Return a column that has one text throughout."""
    texts = pa.repeat(pa.scalar(text, pa.large_string()), len(index))
    return pd.Series(pd.arrays.ArrowStringArray(texts, dtype=_TEXT), index, copy=False)


def map_distinct(values: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function to a column, calling it once for each distinct value."""
    if 0 < len(values) < _FEW and values.dtype == "str":
        return pd.Series(list(map(cache(function), values.to_numpy(object))), values.index)
    codes, distinct = factorize(values)
    results = pd.Series(list(map(function, distinct.tolist())), dtype=None if len(codes) else "str")
    return pd.Series(results.array.take(codes), values.index, results.dtype)


def matching(text: pd.Series, pattern: str) -> pd.Series:
    """Return which texts wholly match a pattern, trying each distinct one once."""
    if len(text) < _FEW and text.dtype == "str":
        return text.str.fullmatch(pattern)
    codes, distinct = pd.factorize(text)
    return pd.Series(
        np.asarray(distinct.astype("str").str.fullmatch(pattern), bool)[codes], text.index
    )


def distinct_rows(table: pd.DataFrame, columns: Sequence[str]) -> tuple[Integers, Integers]:
    """Number the distinct combinations of ``columns``; also return the first row of each."""
    key, count = np.zeros(len(table), np.int64), 1
    for name in columns if len(table) > 1 else ():
        values = table[name]
        if values.dtype == object and values.array.isna().all():
            continue
        codes, distinct = factorize(values)
        if len(distinct) < 2:
            continue
        if count * len(distinct) > np.iinfo(np.int64).max:
            key, count = pd.factorize(key)[0], len(key)
        key, count = key * len(distinct) + codes, count * len(distinct)
    if count == 1:
        return key, key[:1].copy()
    key = pd.factorize(key)[0]
    # Codes are given in order of appearance, so a new one always exceeds all before it.
    return key, np.flatnonzero(np.diff(np.maximum.accumulate(key), prepend=-1))
