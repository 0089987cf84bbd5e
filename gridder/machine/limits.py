"""The sizes past which gridder refuses at once, rather than run out of memory later."""

from __future__ import annotations

from gridder.errors import InputError
from gridder.language.messages import tr

TABLE_BYTES = 2_000_000_000
WORKBOOK_BYTES = 1_000_000_000
TABLE_ROWS = 20_000_000
EMPTY_CELLS = 30_000_000
RASTER_PIXELS = 100_000_000_000
PIXELS_READ = 30_000_000_000
GRID_CELLS = 50_000_000
EMITTING_PIXELS = 5_000_000
PERIOD_DAYS = 3_660


def require_within(size: float, limit: int, what: str, remedy: str, file: str = "") -> None:
    """Raise an ``InputError`` if ``size``, a count of ``what``, is over its limit."""
    if size > limit:
        raise InputError(
            tr(
                "{size:,.0f} {what} are over the limit of {limit:,}.",
                size=size,
                what=what,
                limit=limit,
            ),
            remedy,
            file=file,
        )
