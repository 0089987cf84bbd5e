"""A line of the case that ``init`` writes."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class CaseLine:
    """One line of a case. A value of None is left for the user, commented out with ``example``."""

    key: str
    value: object
    comment: str = ""
    example: object = ""
