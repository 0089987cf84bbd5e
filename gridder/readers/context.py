"""What every reader of an ``[[inventory]]`` is given besides its own settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.inventory.attachments import Attachments
from gridder.settings.smoke import SmokeSettings

_no_hours = partial(pd.DatetimeIndex, [], tz="UTC")


@dataclass(frozen=True)
class Context:
    """The geography that rows are checked against, and where to record what is found.

    Attributes
    ----------
    grid
        None if it is faulty, or is to be fitted to what is read.
    hours, written_hours
        The period's hours, and those that its files hold, which may reach beyond it.
    earlier
        The rows of the entries further up the case.
    changes
        The inputs that a scenario sets in every row.
    """

    regions: Regions
    grid: Grid | None
    findings: Findings
    smoke: SmokeSettings = field(default_factory=SmokeSettings)
    attachments: Attachments = field(default_factory=Attachments)
    hours: pd.DatetimeIndex = field(default_factory=_no_hours)
    written_hours: pd.DatetimeIndex = field(default_factory=_no_hours)
    earlier: Sequence[pd.DataFrame] = ()
    changes: Mapping[str, float] = field(default_factory=dict)

    @property
    def codes_suffice(self) -> bool:
        """SMOKE's surrogates need no boundaries."""
        return self.smoke.uses("gref")
