"""Days that come every year, written ``12-25`` or ``easter-2``."""

from __future__ import annotations

import re
from datetime import date, timedelta

from dateutil.easter import easter

from gridder.language.messages import tr

_FROM_EASTER = re.compile(r"easter([+-]\d\d?)?")
_EPOCH = date(1970, 1, 1)


def checked_day(day: str) -> str:
    """Return a day as it is stored, or raise a ``ValueError`` that completes a key's name."""
    plain = day.replace(" ", "").lower()
    try:
        date_in(plain, 2001)
    except ValueError:
        raise ValueError(
            tr("has {day!r}, which is not a day of every year, such as 05-01 or easter-2.", day=day)
        ) from None
    return plain


def date_in(day: str, year: int) -> date:
    """Return the date on which a day falls in a year."""
    if moving := _FROM_EASTER.fullmatch(day):
        return easter(year) + timedelta(int(moving[1] or 0))
    return date.fromisoformat(f"{year}-{day}")


def day_number(day: date) -> int:
    """Return the days since 1970."""
    return (day - _EPOCH).days
