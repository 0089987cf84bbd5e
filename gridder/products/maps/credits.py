"""The source line at the foot of a map."""

from __future__ import annotations

from gridder.geometry.country import in_language
from gridder.products.maps.wording import Wording
from gridder.readers.places import boundaries_in_use
from gridder.settings.section import describe
from gridder.settings.space import RegionSettings
from gridder.shipped import __version__


def boundaries_credit(settings: RegionSettings, words: Wording) -> str:
    """Say whose boundaries are drawn; blank if there are none."""
    if settings.file is not None:
        return describe(settings.file)
    own = boundaries_in_use(words.country) if words.country else None
    return in_language(own.credit, words.language) if own else ""


def source_line(source: str, settings: RegionSettings, words: Wording) -> str:
    """Credit the figures, the boundaries and the program."""
    boundaries = boundaries_credit(settings, words)
    sentences = (
        words("map_source", source=source.rstrip(".")),
        words("map_boundaries", source=boundaries) if boundaries else "",
        words("map_made_with", version=__version__),
    )
    return " ".join(filter(None, sentences))
