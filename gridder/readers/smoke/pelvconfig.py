"""PELVCONFIG: which stacks are elevated, and so go to a model's point file."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridder.accounts.findings import Findings
from gridder.language.messages import tr
from gridder.readers.smoke.syntax import NUMBER, fixed_lines

_QUANTITIES = {
    "HT": "height_m", "HEIGHT": "height_m", "DM": "diameter_m", "DIAMETER": "diameter_m",
    "TK": "temperature_k", "TEMPERATURE": "temperature_k", "VE": "velocity_m_s",
    "VELOCITY": "velocity_m_s", "FL": "flow_m3_s", "FLOW": "flow_m3_s", "RISE": "rise",
}  # fmt: skip
_SIGNS = {
    ">": operator.gt, ">=": operator.ge, "=>": operator.ge, "<": operator.lt, "<=": operator.le,
    "=<": operator.le, "=": operator.eq, "==": operator.eq,
}  # fmt: skip
_CONDITION = re.compile(rf"(\w+)\s*([<>=]+)\s*({NUMBER})")


@dataclass(frozen=True)
class Condition:
    """A stack's ``quantity``, which is a column or ``rise``, against a limit in SI units."""

    quantity: str
    holds: Callable[[Any, float], Any]
    limit: float


def read_pelvconfig(path: Path, findings: Findings) -> list[list[Condition]] | None:
    """Return the lines of /SPECIFY ELEV/: a stack must meet all the conditions of any one.

    None stands for every stack. That is the answer to a line that cannot be judged, since an
    elevated stack that need not be one does no harm.
    """
    packet, lines, whole = "", [], True
    for row, text in fixed_lines(path, findings).items():
        line = " ".join(text.partition("!")[0].upper().split())
        if line.startswith("/"):
            packet = line.strip("/ ")
            if packet not in ("END", "SPECIFY ELEV"):
                message = tr(
                    "The packet /{packet}/ is not used: no stacks are grouped, and no plume is "
                    "followed within its cell.",
                    packet=packet,
                )
                findings.warning("directive-unused", message, file=path.name, row=row)
        elif packet == "SPECIFY ELEV" and line:
            found = [_CONDITION.fullmatch(part) for part in line.split(" AND ")]
            known = [one for one in found if one and one[1] in _QUANTITIES and one[2] in _SIGNS]
            lines.append(
                [
                    Condition(_QUANTITIES[one[1]], _SIGNS[one[2]], float(one[3].replace("D", "E")))
                    for one in known
                ]
            )
            if len(known) < len(found):
                whole = False
                message = tr(
                    "'{line}' is not a test of a stack's parameters or rise, so every stack is "
                    "taken as elevated.",
                    line=line,
                )
                findings.warning("directive-unused", message, file=path.name, row=row)
    if not lines:
        message = tr("The file has no /SPECIFY ELEV/ lines, so every stack is taken as elevated.")
        findings.warning("directive-unused", message, file=path.name)
    return lines if whole and lines else None
