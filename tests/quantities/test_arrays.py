"""Numbering rows, at the sizes where shortcuts are taken."""

import numpy as np
import pandas as pd

from gridder.quantities.arrays import distinct_rows, map_distinct


def test_long_columns_are_numbered_as_pandas_does_even_after_an_edit():
    random = np.random.default_rng(1)
    # Together these have more combinations than 64 bits hold.
    table = pd.DataFrame(random.integers(0, 10**6, (6000, 6))).astype("str").assign(one="x")
    table = pd.concat([table, table], ignore_index=True)
    for _ in range(2):
        expected = table.groupby(list(table), sort=False).ngroup()
        assert distinct_rows(table, list(table))[0].tolist() == expected.tolist()
        for name in (0, "one"):
            assert map_distinct(table[name], len).tolist() == table[name].str.len().tolist()
        table.loc[7000, 0] = table.loc[11_999, "one"] = "an edited text"
