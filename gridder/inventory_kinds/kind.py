"""What a kind of ``[[inventory]]`` must say and do."""

from __future__ import annotations

from itertools import chain
from pathlib import Path
from typing import ClassVar

import pandas as pd
from pydantic import Field

from gridder.inventory.attachments import Attachments
from gridder.readers.context import Context
from gridder.readers.tables import are_parts
from gridder.settings.entry import EntrySettings
from gridder.settings.ranks import BroadSector, Territory
from gridder.settings.section import Data, Name, OneOrMore

# The common keys that some kinds have no use for.
ABOUT_ROWS = frozenset({"where", "exclude", "category", "region", "detections"})
ABOUT_LAYOUT = frozenset(
    {"unit", "units", "columns", "lookup", "sheet", "layer", "header_row", "zone"}
)


class Kind(EntrySettings):
    """An entry of the case. A subclass's fields are its own keys, and ``read`` gives its rows.

    Attributes
    ----------
    key
        The key that makes an entry one of this kind.
    needs, unused
        The other keys that it must have, and the common ones that it must not.
    is_estimated
        Its emissions come from activity, whose inputs a scenario can set.
    is_hourly_field
        Its emissions are by cell and real hour, not by year and profile.
    is_by_cell
        Its rows are patterns over pixels or spots, of which it keeps those near the grid.
    needs_period
        It is worked out for the case's period alone.
    rank, territory, replaces
        In its territory, it replaces these broad sectors of the inventories of lower rank.
    sectors
        The broad sectors of some of its categories, in place of the crosswalk's.
    detections
        FIRMS's files, which give its yearly totals of fires their places and days.
    """

    key: ClassVar[str] = ""
    needs: ClassVar[tuple[str, ...]] = ()
    unused: ClassVar[frozenset[str]] = frozenset()
    is_estimated: ClassVar[bool] = False
    is_hourly_field: ClassVar[bool] = False
    is_by_cell: ClassVar[bool] = False
    needs_period: ClassVar[bool] = False

    rank: int | None = None
    territory: Territory | None = None
    replaces: OneOrMore[BroadSector] = Field(default_factory=list)
    sectors: dict[Name, OneOrMore[BroadSector]] = Field(default_factory=dict)
    detections: OneOrMore[Data] = Field(default_factory=list)

    def read(self, context: Context) -> list[pd.DataFrame]:
        """Return tables of inventory rows. A fault may be recorded, or raised."""
        raise NotImplementedError

    @property
    def subtracts(self) -> list[str]:
        """The inventories that it is net of."""
        return []

    @property
    def listed_files(self) -> list[Path]:
        """The files under its own key, if that takes several."""
        listed = getattr(self, self.key, None)
        named = listed if isinstance(listed, list) else []
        return [Path(one) for one in named if isinstance(one, Path | str)]

    def adds_to(self, other: Kind, or_periods: bool = True) -> bool:
        """Tell whether the case shows two entries to be parts of one inventory."""
        if self.name == other.name:
            return False
        are_ranked = self.rank is not None and other.rank is not None
        is_net = self.name in other.subtracts or other.name in self.subtracts
        pairs = zip(self._labels(), other._labels(), strict=True)
        return are_ranked or is_net or any(are_parts(pair, or_periods) for pair in pairs)

    def _labels(self) -> list[str]:
        """Return the words that may say which part of an inventory the entry is."""
        files = [*(path.stem for path in self.listed_files), self.sheet or "", self.layer or ""]
        chosen = [*chain(*self.where.values()), *self.columns.values()]
        return [" ".join(files), " ".join(chosen), self.name]

    @classmethod
    def attach_tables(cls, sources: pd.DataFrame, attachments: Attachments) -> None:
        """Add any table that must be made from the sources as the case's rules leave them."""
