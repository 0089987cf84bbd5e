"""REPCONFIG: the reports that Smkreport is asked for."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.language.messages import tr
from gridder.quantities.units import GRAMS_PER_TONNE, TONNES_PER_SHORT_TON
from gridder.readers.smoke.syntax import fixed_lines

GRAMS_IN = {"g": 1.0, "kg": 1e3, "tons": TONNES_PER_SHORT_TON * GRAMS_PER_TONNE}
# Smkreport's year has 365 days, a leap year too.
HOURS_IN = {"yr": 8760.0, "day": 24.0, "hr": 1.0, "min": 1 / 60, "s": 1 / 3600}
_SPELLINGS = {
    "g": "gm?|gms|grams?", "kg": "kgs?|kilograms?", "tons": "tons?", "moles": "(gm?[ -])?moles?",
    "yr": "yrs?|years?", "day": "dys?|days?", "hr": "h|hrs?|hours?", "min": "mi?ns?|minutes?",
    "s": "s|secs?|seconds?",
}  # fmt: skip
STACK_KEYS = ["height_m", "diameter_m", "temperature_k", "velocity_m_s"]
# The columns that each BY adds, and those that the words after it add.
_BY: dict[str, tuple[list[str], dict[str, list[str]]]] = {
    "COUNTRY": (["country"], {"NAME": ["country_name"]}),
    "STATE": (["state"], {"NAME": ["state_name"]}),
    "COUNTY": (["county"], {"NAME": ["county_name"]}),
    "SCC10": (["scc"], {}),
    "SCC": (["scc"], {"4": []}),
    "SRGCODE": (["surrogate"], {}),
    "PLANT": (["facility"], {"NAME": ["facility_name"]}),
    "FACILITY": (["facility"], {"NAME": ["facility_name"]}),
    "SOURCE": (["county", "scc"], {}),
    "CELL": (["cell"], {}),
    "HOUR": (["hour"], {}),
}
_BY_FOR_POINTS = _BY | {
    "SOURCE": (
        ["county", "scc", "facility", "unit", "stack", "process"],
        {"NAME": ["facility_name"], "STACKPARM": STACK_KEYS, "LATLON": ["longitude", "latitude"]},
    )
}
_CORNER = r"\( ?(\d+) ?, ?(\d+) ?\)"
_LAYOUT = re.compile(r"NUMBER\b|ARRANGE\b|/DELIMITER/")
# Packets of one line that ask for what is done anyway.
_AS_USUAL = re.compile(r"/(AVEDAY|O3SEASON)/ ?N|/REPORT TIME/ ?230000|/LABEL/ ?OFF")


@dataclass
class Report:
    """A /CREATE REPORT/ packet, which begins at ``row`` of ``file``.

    Attributes
    ----------
    name
        What /NEWFILE/ calls the file that it goes to.
    source
        SMK_SOURCE: A for area, M for mobile or P for point.
    by
        The columns that tell its lines apart.
    speciation
        MASS, MOLE or nothing.
    data
        The pollutants and species that it selects, if not all.
    mass, time
        The two halves of the unit that it asks for, each blank if it asks for none.
    subgrid
        The first column and row that it selects, then the last, counting from 1.
    ignored
        The instructions that bear on its figures and are not followed.
    """

    file: str
    row: int
    name: str
    source: str
    titles: list[str] = field(default_factory=list)
    by: list[str] = field(default_factory=list)
    gridding: bool = False
    temporal: bool = False
    speciation: str = ""
    data: list[str] = field(default_factory=list)
    mass: str = ""
    time: str = ""
    subgrid: tuple[int, ...] = ()
    ignored: list[str] = field(default_factory=list)


def read_repconfig(path: Path, findings: Findings) -> list[Report]:
    """Return a file's reports, and name each instruction that they will not follow."""
    reports: list[Report] = []
    source, name, is_open, skipping = "", "REPORT1", False, False
    standing: dict[str, str] = {}  # the packets of one line hold until they are given again
    unused: dict[str, list[int]] = {}
    for row, text in fixed_lines(path, findings).items():
        written = " ".join(text.split())
        line = re.split(r"!|##|^#", written)[0].strip().upper()
        left = ""
        if not line or (skipping and not line.startswith("/")):
            continue
        if line == "/END/":
            is_open = skipping = False
        elif is_open and line.startswith("/"):
            break
        elif is_open and line.split()[0] == "TITLE":
            reports[-1].titles.append(written[6:])
        elif is_open:
            left = _follow(reports[-1], line)
            reports[-1].ignored += [left] if left and not _LAYOUT.match(left) else []
        elif line == "/CREATE REPORT/":
            reports.append(Report(path.name, row, name, source, ignored=list(standing.values())))
            is_open, skipping = True, False
        elif line.startswith("/NEWFILE/"):
            name = line.removeprefix("/NEWFILE/").strip() or f"REPORT{len(reports) + 1}"
        elif found := re.fullmatch(r"SMK_SOURCE ([AMP])", line):
            source = source or found[1]
            left = line if found[1] != source else ""
        elif found := re.match(r"/(AVEDAY|O3SEASON|REPORT TIME|LABEL)/", line):
            standing.pop(found[1], None)
            if not _AS_USUAL.fullmatch(line):
                standing[found[1]] = left = line
        else:
            left, skipping = line, line.startswith("/") and not _LAYOUT.match(line)
        if left:
            unused.setdefault(line.split()[0] if _LAYOUT.match(left) else left, []).append(row)
    _report_faults(path, reports, is_open, findings)
    _report_unused(path, unused, findings)
    return reports


def _follow(report: Report, line: str) -> str:
    """Apply an instruction, and return what is left of it that could not be."""
    keys = _BY_FOR_POINTS if report.source == "P" else _BY
    match line.split():
        case ["GRIDDING"]:
            report.gridding = True
        case ["TEMPORAL"]:
            report.temporal = True
        case ["SPECIATION", *words]:
            report.speciation = "MOLE" if words[:1] == ["MOLE"] else "MASS"
            return line if words not in ([], ["MOLE"], ["MASS"]) else ""
        case ["BY", key, *words] if key in keys:
            columns, options = keys[key]
            report.by += [*columns, *(name for word in words for name in options.get(word, []))]
            report.gridding |= key == "CELL"
            report.temporal |= key == "HOUR"
            if others := [word for word in words if word not in options]:
                return tr("{words} in BY {key}", words=" ".join(others), key=key)
        case ["SELECT", "DATA", *names] if names:
            report.data = re.findall(r"[^\s,;]+", " ".join(names))
        case ["UNITS", "ALL", *words] if words:
            mass, _, time = (_unit(part) for part in " ".join(words).partition("/"))
            report.mass = mass if mass in GRAMS_IN else ""
            report.time = time if time in HOURS_IN else ""
            lost = [mass] * (mass not in [*GRAMS_IN, "moles"]) + [time] * (time not in HOURS_IN)
            if any(lost):
                return tr("{words} in UNITS ALL", words="/".join(lost))
        case _ if found := re.fullmatch(rf"SELECT SUBGRID ?{_CORNER} ?TO ?{_CORNER}", line):
            report.subgrid, report.gridding = tuple(map(int, found.groups())), True
        case _:
            return line
    return ""


def _unit(text: str) -> str:
    text = text.strip().lower()
    return next((unit for unit, names in _SPELLINGS.items() if re.fullmatch(names, text)), text)


def _report_faults(path: Path, reports: list[Report], is_open: bool, findings: Findings) -> None:
    if not reports:
        message = tr("The file has no /CREATE REPORT/ packet, so it gives no table.")
        findings.warning("directive-unused", message, file=path.name)
    elif not reports[0].source:
        message = tr("The file does not say which sources its reports are of.")
        remedy = tr("Put SMK_SOURCE A, M or P before the first packet.")
        findings.error("bad-report", message, remedy, file=path.name, row=reports[0].row)
    if is_open:
        message, remedy = tr("This packet does not end."), tr("Close it with /END/.")
        findings.error("bad-report", message, remedy, file=path.name, row=reports[-1].row)


def _report_unused(path: Path, unused: dict[str, list[int]], findings: Findings) -> None:
    for words, lines in unused.items():
        rows = pd.DataFrame({"file": path.name, "row": lines})
        if _LAYOUT.match(words):
            message = tr(
                "{words} is not followed: each report is a CSV file with all its digits.",
                words=words,
            )
            findings.note("directive-unused", message, rows=rows)
        else:
            message = tr(
                "'{words}' is not followed, and the reports were made without it.", words=words
            )
            findings.warning("directive-unused", message, rows=rows)
