"""CMAQ's streams in its run script, where a stream's label decides its chemistry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

LABEL_LENGTH = 32
Kind = Literal["gridded", "points", "fires"]

# The labels that EPA's control files have rules for, by kind and by whether it is biomass smoke.
_EPA_LABELS = {
    ("gridded", False): "GRIDDED_EMIS",
    ("gridded", True): "GR_RES_FIRES",
    ("points", False): "PT_NONEGU",
    ("points", True): "PT_OTHFIRES",
    ("fires", True): "PT_FIRES",
}


@dataclass(frozen=True)
class Feed:
    """One stream of a run. ``suffix`` follows its kind in the names of its files."""

    kind: Kind
    suffix: str = ""
    is_biomass: bool = False

    @property
    def treated_as(self) -> str:
        """The label of EPA's whose rules are right for this stream."""
        return _EPA_LABELS[self.kind, self.is_biomass]


def labelled(feeds: Sequence[Feed]) -> dict[str, Feed]:
    """Return the streams by labels that CMAQ can tell apart, since it cuts them short."""
    sharing = Counter(feed.treated_as for feed in feeds)
    wanted = []
    for feed in feeds:
        suffix = feed.suffix.upper()
        if not feed.is_biomass:
            wanted.append(f"{feed.kind.upper()}{suffix or '_EMIS'}")
        else:
            is_alone = sharing[feed.treated_as] == 1
            wanted.append(feed.treated_as + ("" if is_alone else suffix.removesuffix("_BIOMASS")))
    cut = [label[:LABEL_LENGTH] for label in wanted]
    labels: dict[str, Feed] = {}
    for label, feed in zip(cut, feeds, strict=True):
        number, stem = 0, label
        while label in labels or (label in cut and (number or cut.count(label) > 1)):
            number += 1
            label = f"{stem[: LABEL_LENGTH - 1 - len(str(number))].rstrip('_')}_{number}"
        labels[label] = feed
    return labels


def stream_lines(feeds: dict[str, Feed], symbolic_dates: bool) -> list[str]:
    """Return the lines that name each stream's files for the day."""
    lines, day = [], "${YYYYMMDD}"
    if symbolic_dates:
        lines.append("set EMISDAY = `grep ^$YYYYMMDD $EMISpath/../calendar.csv | cut -d, -f2`")
        day = "${EMISDAY}"
    for count, prefix in (("N_EMIS_GR", "GR"), ("N_EMIS_PT", "STK")):
        own = [one for one in feeds.items() if (one[1].kind == "gridded") == (prefix == "GR")]
        lines.append(f"setenv {count} {len(own)}")
        for number, (label, feed) in enumerate(own, start=1):
            file = f"{feed.kind}{feed.suffix}_{day}.nc"
            if prefix == "STK":
                groups = f"_{file}" if feed.kind == "fires" else f"{feed.suffix}.nc"
                lines.append(f"setenv STK_GRPS_{number:03d} $EMISpath/stack_groups{groups}")
            lines += [
                f"setenv {prefix}_EMIS_{number:03d} $EMISpath/{file}",
                f"setenv {prefix}_EMIS_LAB_{number:03d} {label}",
                f"setenv {prefix}_EM_SYM_DATE_{number:03d} {'T' if symbolic_dates else 'F'}",
            ]
    return lines
