import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import shutil

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import schizogui
from schizogui.study.running.pool import WorkerPool
from tests.lsl import Network
from tests.support import SHARED, write_simulated_cohort

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    os.environ["SCHIZOGUI_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real recordings in ../shared are not here")
    return SHARED


@pytest.fixture(scope="session")
def pool(home):
    with WorkerPool(2) as workers:
        yield workers


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """16 simulated recordings and their participant table."""
    return write_simulated_cohort(tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="session")
def analysed_example(example, tmp_path_factory, home):
    folder = tmp_path_factory.mktemp("analysed") / "study"
    assert not schizogui.analyze(example, folder, settings={"cleaning": {"ica": False}}).failed
    return folder


@pytest.fixture
def study_folder(analysed_example, tmp_path):
    """A copy of the analysed example that a test may change."""
    return shutil.copytree(analysed_example, tmp_path / "study")


@pytest.fixture
def network(tmp_path):
    try:
        own = Network(tmp_path)
    except OSError as error:
        pytest.skip(f"streams are tried only in a network of their own: {error}")
    yield own
    own.close()
