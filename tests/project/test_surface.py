"""What users' programs and cases may rely on. A line of the stored list may never go or change.

To record an addition: PYTHONPATH=tests python tests/project/test_surface.py
"""

import dataclasses
import inspect
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer
from support import TOWER, activity_settings, entry

import gridder
from gridder.analysis.differences import Comparison
from gridder.case import Case
from gridder.cli import app
from gridder.estimate.fitting import DerivedFactor
from gridder.geometry.country import shipped_codes
from gridder.inventory_kinds import KINDS
from gridder.register.schema import entities
from gridder.settings.section import Section

STORED = Path(__file__).parents[1] / "stored" / "surface.txt"


def python_names():
    members = {name: getattr(gridder, name) for name in gridder.__all__}
    members |= {f"Emissions.{k}": v for k, v in vars(gridder.Emissions).items() if k[0] != "_"}
    for name, member in members.items():
        yield f"python {name}"
        parameters = inspect.signature(member).parameters if inspect.isfunction(member) else {}
        for position, one in enumerate(parameters.values()):
            place = "keyword" if one.kind == one.KEYWORD_ONLY else position
            default = "required" if one.default is one.empty else repr(one.default)
            yield f"python {name} {one.name} {place} {default}"
    for result in (Comparison, DerivedFactor):
        yield from (f"python {result.__name__}.{f.name}" for f in dataclasses.fields(result))


def commands(group, path):
    for name, one in getattr(group, "commands", {}).items():
        yield f"{path} {name}"
        yield from (f"{path} {name} {flag}" for option in one.params for flag in option.opts)
        yield from commands(one, f"{path} {name}")


def keys(annotation, path):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield f"{path} {field.alias or name}"
            yield from keys(field.annotation, f"{path} {field.alias or name}")
    elif get_origin(annotation) is Literal:
        yield from (f"{path} = {choice}" for choice in get_args(annotation))
    else:
        for inner in get_args(annotation):
            yield from keys(inner, path)


def columns(folder):
    settings = activity_settings({"category": "10200602", "amount": 1, "unit": "m3"})
    settings["inventory"].append(entry("plants", facility="P", CO=1, **TOWER))
    output = {"folder": folder, "formats": ["uncertainty"]}
    gridder.run(settings | {"adjust": [{"factor": 2}], "output": output})
    for path in folder.glob("*.csv"):
        header = path.read_text("utf-8-sig").splitlines()[0]
        yield from (f"column {path.name} {name}" for name in header.split(","))
    for name, entity in entities().items():
        yield from (f"register {name} {column}" for column in entity.columns)


def surface(folder):
    flags = commands(typer.main.get_command(app), "gridder")
    kinds = [line for kind in KINDS for line in keys(kind, "case inventory")]
    countries = [f"case regions country = {code}" for code in shipped_codes()]
    return {*python_names(), *flags, *keys(Case, "case"), *kinds, *countries, *columns(folder)}


def test_the_public_surface_is_as_stored(tmp_path):
    stored, now = set(STORED.read_text("utf-8").splitlines()), surface(tmp_path)
    assert stored - now == set(), "This would break users' programs or cases"
    assert now - stored == set(), "Record these, if they are meant to be public for good"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = surface(Path(scratch)) | set(STORED.read_text("utf-8").splitlines())
    STORED.write_text("\n".join(sorted(lines)) + "\n", "utf-8")
