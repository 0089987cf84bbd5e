"""A file that a run is going to write."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class OutputFile:
    """A planned file. Planning finds every fault, so that nothing is written by a bad case.

    Attributes
    ----------
    name
        The path inside the output folder, with forward slashes.
    write
        Writes the whole file at the scratch path that it is given. It may be called in another
        process, so it is a module's function or a ``functools.partial`` of one.
    size
        About how many bytes it will take.
    daily
        It is a day of hourly output, the same whatever period it is part of. Days are written
        side by side, and outlive a change of the period.
    holds
        For a model's file, the stream that it is written from, which the uptake is checked against.
    drawn
        It is part of the report, whose files are written in turn, beside all the others.
    sketch
        Does only the part of ``write`` that needs the run. It returns a call that does the rest,
        which is small enough to send to another process.
    """

    name: str
    write: Callable[[Path], object]
    size: int = 0
    daily: bool = False
    holds: Any = None
    drawn: bool = False
    sketch: Callable[[Path], Callable[[], object]] | None = None

    @classmethod
    def of_text(cls, name: str, text: str) -> OutputFile:
        """Plan a text file, in UTF-8 with the line ends that the models' Linux tools expect."""
        return cls(name, partial(Path.write_bytes, data=text.encode()), len(text))
