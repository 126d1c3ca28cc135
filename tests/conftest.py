import gc
import os
from contextlib import ExitStack
from functools import cache
from threading import Thread

import pytest
from filelock import FileLock
from hypothesis import settings

from perio_dash import fit, read_study
from perio_dash.analysis.warm_up import start_compiling
from perio_dash.models.pymc_engine import working_folders
from perio_dash.numerics.jit import COMPILED_FOLDER, can_keep_compiled
from tests.helpers import REFERENCE

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

WITHOUT_KERNELS = (
    "tests/agreement/",
    "tests/installer/",
    "tests/study/",
)  # these run first, while the kernels compile


@cache
def compile_once():
    if not can_keep_compiled():
        return
    with FileLock(f"{COMPILED_FOLDER}.lock"):
        if compiler := start_compiling():
            assert compiler.wait() == 0


def needs_kernels(node):
    return not node.nodeid.startswith(WITHOUT_KERNELS)


def pytest_configure(config):
    """Tests import ArviZ and PyMC for themselves, some as they are collected, and in every worker at once."""
    folders = ExitStack()
    folders.enter_context(working_folders())
    config.add_cleanup(folders.close)


def pytest_sessionstart():
    if "PYTEST_XDIST_WORKER" not in os.environ:
        Thread(target=compile_once, daemon=True).start()


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the slowest tests, as CI does")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("thorough") and not config.getoption("thorough"):
            item.add_marker(pytest.mark.skip(reason="takes --thorough"))
    items.sort(key=needs_kernels)
    gc.freeze()  # or else every collection would go through all the libraries again


@pytest.fixture(scope="module", autouse=True)
def kernels(request):
    if needs_kernels(request.node):
        compile_once()


@pytest.fixture(scope="session", autouse=True)
def shared_home(tmp_path_factory):
    """One data folder for the run, so that the workers share the reference fits."""
    base = tmp_path_factory.getbasetemp()
    home = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "home"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PERIO_DASH_HOME", str(home))
        yield home


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty data folder."""
    monkeypatch.setenv("PERIO_DASH_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def study():
    return read_study(REFERENCE / "study.csv")


@pytest.fixture(scope="session")
def fitted(study, shared_home):
    """The reference study's fit of a model, at the default settings. One worker makes it for all."""

    @cache
    def fitted(model):
        with FileLock(shared_home.with_name(f"model {model}.lock")):
            return fit(study, model)

    return fitted
