"""One set of weights, and the sparse products that take any number of patterns through it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.allocate.fields.zones import Pieces
from gridder.geometry.coverage import Shares
from gridder.geometry.grid import Grid
from gridder.inventory.attachments import Attachments
from gridder.inventory.patterns import Pattern, Spots
from gridder.quantities.arrays import Floats, Integers, ratio, sum_by

_VALUES_AT_ONCE = 1_000_000


class Parts:
    """The pieces of some pixels, gathered into parts of one ``zone`` and one ``clock`` each."""

    def __init__(self, pieces: Pieces, clock: Integers, pixels: int, grid: Grid) -> None:
        clocks, tick = np.unique(clock, return_inverse=True)
        parts, part = np.unique(pieces.zone * len(clocks) + tick, return_inverse=True)
        self.zone, self.clock = parts // max(len(clocks), 1), clocks[parts % max(len(clocks), 1)]
        # A slot is one cell of one part.
        slots, slot = np.unique(part * (grid.size + 1) + pieces.cell, return_inverse=True)
        self._part, self._cell = np.divmod(slots, grid.size + 1)
        self._to_slots = sparse.csr_array(
            (pieces.share, (pieces.pixel, slot)), (pixels, len(slots))
        )
        self._to_parts = sparse.csr_array(
            (pieces.share, (pieces.pixel, part)), (pixels, len(parts))
        )
        left = 1 - sum_by(pieces.pixel, pieces.share, pixels)
        self._left, self._grid = left * (left > 1e-12), grid
        # Many cells in a pixel make a product larger than its patterns.
        self._growth = max(1.0, len(slots) / pixels)

    def divide(
        self, patterns: Sequence[Pattern], pool: Integers, attachments: Attachments
    ) -> tuple[pd.DataFrame, Floats]:
        """Return the ``tonnes`` of each ``pattern`` in each ``part``, and each one's in no part.

        The patterns of a pool share their ``own_place`` in a part, which is that of their sum.
        """
        sizes = sum_by(pool, [len(pattern.at) for pattern in patterns]) * self._growth
        batch = (np.cumsum(sizes) // _VALUES_AT_ONCE)[pool]
        tables, beyond = [], np.array([pattern.far for pattern in patterns])
        for chosen in (np.flatnonzero(batch == number) for number in np.unique(batch)):
            tonnes = self._matrix([patterns[at] for at in chosen.tolist()])
            beyond[chosen] += tonnes @ self._left
            table = self._divided(
                tonnes, np.unique(pool[chosen], return_inverse=True)[1], attachments
            )
            if isinstance(spots := patterns[0].support, Spots):
                for name, values in (
                    ("fuel_per_tonne", spots.fuel),
                    ("area_per_tonne", spots.area),
                ):
                    own = sparse.csr_array(
                        (values[tonnes.indices], tonnes.indices, tonnes.indptr), tonnes.shape
                    )
                    held = (
                        (own @ self._to_parts)[table["pattern"], table["part"]]
                        if len(table)
                        else []
                    )
                    table[name] = ratio(held, table["tonnes"])
            tables.append(table.assign(pattern=chosen[table["pattern"]]))
        return pd.concat(tables, ignore_index=True), beyond

    def _matrix(self, patterns: Sequence[Pattern]) -> sparse.csr_array:
        tonnes = np.concatenate([pattern.tonnes for pattern in patterns], dtype=float)
        at = np.concatenate([pattern.at for pattern in patterns])
        starts = np.cumsum([0, *(len(pattern.at) for pattern in patterns)])
        return sparse.csr_array((tonnes, at, starts), (len(patterns), self._to_slots.shape[0]))

    def _divided(
        self, tonnes: sparse.csr_array, pool: Integers, attachments: Attachments
    ) -> pd.DataFrame:
        count, size = len(self.zone), self._grid.size
        by_part = (tonnes @ self._to_parts).tocoo()
        places, place = np.unique(pool[by_part.row] * count + by_part.col, return_inverse=True)
        pooled = sparse.csr_array((np.ones(len(pool)), (pool, np.arange(len(pool))))) @ tonnes
        # Turning a matrix over twice sorts it faster than sorting does.
        by_slot = (pooled @ self._to_slots).tocsc().tocsr().tocoo()
        owner = np.searchsorted(
            places, by_slot.row.astype(np.int64) * count + self._part[by_slot.col]
        )
        shares, cell = by_slot.data / sum_by(owner, by_slot.data)[owner], self._cell[by_slot.col]
        on = cell < size
        starts = np.searchsorted(owner[on], np.arange(len(places) + 1)).astype(np.int32)
        cells = sparse.csr_array(
            (shares[on], cell[on].astype(np.int32), starts), (len(places), size)
        )
        numbers = attachments.add_places(
            Shares(cells, sum_by(owner[~on], shares[~on], len(places)))
        )
        columns = {"pattern": by_part.row, "part": by_part.col, "tonnes": by_part.data}
        return pd.DataFrame(columns | {"own_place": numbers[place]})
