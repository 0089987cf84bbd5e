import ast
import gc
import os
from pathlib import Path

import pyarrow
import pytest
import yaml
from hypothesis import settings
from support import PACKAGE

import gridder
from gridder.commands.demo import write_example

os.environ["GRIDDER_LANGUAGE"] = "en"  # whatever the system's is
gc.set_threshold(100_000)  # as the command line does
pyarrow.set_memory_pool(pyarrow.system_memory_pool())
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give one worker all the tests that share a costly fixture, so that it is built once.

    Such groups start first. The other tests are dealt one by one, so the workers end together.
    """
    sharing = {
        item.path
        for item in items
        for definitions in item._fixtureinfo.name2fixturedefs.values()
        if definitions[-1].scope == "module"
    }
    for item in items:
        if shared := {"demo", "syntax"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(min(shared)))
        elif item.path in sharing:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def pytest_sessionfinish():
    """pytest ends by collecting garbage five times over, which takes seconds. Once is enough."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which the project may not contain."""
    folder = os.environ.get("GRIDDER_TEST_DATA")
    if not folder:
        pytest.skip("GRIDDER_TEST_DATA does not name the folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep tests out of the user's cache, and away from any mirror of theirs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRIDDER_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("GRIDDER_MIRROR", raising=False)
        yield


@pytest.fixture
def mirrored(data, tmp_path, monkeypatch):
    """Take downloads from the real data, into a cache where no later test finds them."""
    monkeypatch.setenv("GRIDDER_MIRROR", str(data))
    monkeypatch.setenv("GRIDDER_CACHE", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def worked(data):
    """The publications' worked cases, by id. Each gives its inputs and its recomputed results."""
    cases = {}
    for path in (data.parent / "methods" / "cases").glob("*.yaml"):
        listed = yaml.safe_load(path.read_text("utf-8"))
        for one in listed["cases"] if isinstance(listed, dict) else listed:
            inputs = {
                k: v["value"] if isinstance(v, dict) and "value" in v else v
                for k, v in one["inputs"].items()
            }
            cases[one["id"]] = (inputs, one["recomputed"])
    return cases


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The example, worked out in memory."""
    return gridder.process(write_example(tmp_path_factory.mktemp("demo")))


@pytest.fixture(scope="session")
def syntax():
    """Every node of the package's syntax trees, each with the path of its module."""
    trees = {p.relative_to(PACKAGE): ast.parse(p.read_bytes()) for p in PACKAGE.rglob("*.py")}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in a folder of the test's own."""
    monkeypatch.chdir(tmp_path)
