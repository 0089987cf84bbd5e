"""Every message is a template with named fields, marked for gettext by one of these functions.

Write whole sentences, and put all that varies in a field. ``locale/`` holds the catalogues.
"""

from __future__ import annotations

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

DOMAIN = "gridder"
LOCALE = Path(__file__).with_name("locale")

_catalogue: gettext.NullTranslations = gettext.NullTranslations()


@contextmanager
def speaking(language: str, folder: Path = LOCALE) -> Iterator[None]:
    """Give messages in a language during the block; in English, if it has no catalogue."""
    global _catalogue
    before, _catalogue = _catalogue, gettext.translation(DOMAIN, folder, [language], fallback=True)
    try:
        yield
    finally:
        _catalogue = before


def tr(template: str, /, **fields: object) -> str:
    """Return a message: its template translated, and its ``{fields}`` filled in."""
    return _catalogue.gettext(template).format(**fields)


def tr_count(singular: str, plural: str, count: int, /, **fields: object) -> str:
    """Return a message that agrees with a number, which is its field ``count``."""
    return _catalogue.ngettext(singular, plural, count).format(count=count, **fields)


def tr_each(template: str, /, **fields: Any) -> pd.Series:
    """Return a message for each row, from fields of which at least one is a column."""
    import pandas as pd

    columns = pd.DataFrame({name: v for name, v in fields.items() if isinstance(v, pd.Series)})
    if columns.empty:
        return pd.Series(index=columns.index, dtype="str")
    which = columns.groupby(list(columns), sort=False, dropna=False).ngroup()
    first = ~which.duplicated().to_numpy()
    texts = [tr(template, **fields | own) for own in columns[first].to_dict("records")]
    return pd.Series(pd.array(texts, "str").take(which.to_numpy()), columns.index)


def mark(template: str, /) -> str:
    """Mark a template that is kept in a constant, to be given to ``tr`` when it is needed."""
    return template
