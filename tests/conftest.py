import os
from functools import cache

import pytest
from hypothesis import settings

from perio_dash import fit, read_study
from tests.helpers import REFERENCE

os.environ.setdefault("PYTENSOR_FLAGS", "cxx=")  # as on a machine with no C++ compiler; also quicker
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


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
def fitted(study):
    """The reference study's fit of a model, at the default settings."""
    return cache(lambda model: fit(study, model))
