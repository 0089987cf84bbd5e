"""How long work tells its caller where it has got to."""

from collections.abc import Callable

# Called with what is being done, the parts finished and the parts in all.
Progress = Callable[[str, int, int], None]


def silent(label: str, done: int, total: int) -> None:
    """Report nothing."""
