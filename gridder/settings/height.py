"""The sections that say how high: ``[layers]`` and ``[vertical]``."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from gridder.language.messages import tr
from gridder.settings.section import FilePath, OneOrMore, Section, Text, Weight


def _rising(heights: list[float]) -> list[float]:
    if any(upper <= lower for lower, upper in pairwise(heights)):
        raise ValueError(tr("must rise from each number to the next."))
    return heights


class LayerSettings(Section):
    """The model's layers, in metres above the ground, and the weather that plumes rise in."""

    tops: Annotated[
        list[PositiveFloat], Field(min_length=1, max_length=100), AfterValidator(_rising)
    ]
    meteorology: OneOrMore[FilePath] = Field(default_factory=list)


class VerticalSettings(Section):
    """A vertical profile: the weight of each band between two ``heights``, even within it."""

    heights: Annotated[list[Weight], Field(min_length=2), AfterValidator(_rising)]
    shares: list[Weight]
    source: Text = ""

    @model_validator(mode="after")
    def _one_share_a_band(self) -> Self:
        if len(self.shares) != len(self.heights) - 1 or not any(self.shares):
            raise ValueError(
                tr(
                    "needs {count} shares, not all zero: one for each band.",
                    count=len(self.heights) - 1,
                )
            )
        return self
