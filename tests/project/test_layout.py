"""What import-linter cannot see of the layout."""

from pathlib import Path

from support import PACKAGE


def test_few_modules_lie_loose():
    assert len(list(PACKAGE.glob("*.py"))) <= 6


def test_the_tests_mirror_the_packages():
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    folders = {path.parent.name for path in Path(__file__).parents[1].rglob("test_*.py")}
    assert folders - packages == {"countries", "project"}
