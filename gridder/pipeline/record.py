"""``run.json``, and the keys that tell whether a file is still up to date."""

from __future__ import annotations

import platform
from importlib import metadata
from typing import Any

from gridder.allocate.stages import Placed, Speciated
from gridder.machine.cache import fingerprint
from gridder.pipeline.plan import Plan
from gridder.readers.checksums import content_of
from gridder.shipped import __version__

RECORD, RECORD_FORMAT = "run.json", 1


_LIBRARIES = (
    "numpy",
    "pandas",
    "scipy",
    "shapely",
    "pyproj",
    "exactextract",
    "netCDF4",
    "tzfpy",
    "tzdata",
    "holidays",
)


def staleness_keys(plan: Plan, record: dict[str, Any]) -> tuple[str, str]:
    """Return what a day's files are made from, and what the others are, which adds the period."""
    case = plan.case
    output = case.output.model_dump(exclude={"folder", "formats"})
    active = [rule for rule in case.adjust if rule.scenario in (None, case.scenario)]
    settings = content_of(
        {key: value for key, value in case if key not in ("period", "output", "uncertainty")}
        | {"adjust": active}
    )
    read = sorted((path.name, sha) for path, sha in plan.inputs.items() if path != plan.case_file)
    daily = fingerprint(
        settings,
        case.scenario,
        output,
        read,
        plan.allocation.attachments.checksums,
        record["versions"],
        # A rule that sets the total of hourly emissions scales them by the period's.
        case.period if plan.allocation.attachments.fields and active else None,
        _parts_set_apart(plan.allocation),
    )
    return daily, fingerprint(daily, case.period, case.output.formats, case.uncertainty)


def _parts_set_apart(allocation: Placed) -> list[object]:
    """Return what is taken out of each profile, which the mechanisms of all formats decide."""
    if isinstance(allocation, Speciated) and "without" in allocation.speciation.profiles:
        return list(allocation.speciation.profiles["without"])
    return []


def record_of(plan: Plan) -> dict[str, Any]:
    versions = {"gridder": __version__, "python": platform.python_version()}
    return {
        "format": RECORD_FORMAT,
        "versions": versions | {name: metadata.version(name) for name in _LIBRARIES},
        "case": plan.case.model_dump(mode="json", by_alias=True),
        "scenario": plan.case.scenario,
        "inputs": {path.as_posix(): f"sha256:{sha}" for path, sha in plan.inputs.items()}
        | plan.allocation.attachments.checksums,
    }
