"""The further grids of a case: ``[[grid.nests]]``."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from gridder.language.messages import tr
from gridder.settings.section import FilePath, Name, Section

Count = Annotated[int, Field(ge=1)]


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(tr("must be the first cell and then the last."))
    return span


Span = Annotated[tuple[Count, Count], AfterValidator(_in_order)]


class NestSettings(Section):
    """A grid from a file, by default the outer grid's, or a block of the outer grid's cells."""

    file: FilePath | None = None
    name: Name | None = None
    domain: Count | None = None
    ratio: Count | None = None
    columns: Span | None = None
    rows: Span | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = {key for key, value in self if value is not None}
        block = {"ratio", "columns", "rows"}
        if not given or (given & block and given != block):
            raise ValueError(
                tr("needs either a file, name or domain, or all of ratio, columns and rows.")
            )
        return self
