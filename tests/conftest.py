import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", max_examples=60, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Under `make test &` it is ignored, and so it would be in every command that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
ON_ALL_CORES = ("test_cluster", "test_installed", "test_surviving", "test_sweep")
SPOT_CHECKED = (
    "test_cluster",
    "test_manual",
    "test_seeds_and_claims",
    "test_shop_axis",
    "test_spot_checks",
    "test_sweep",
)


def pytest_collection_finish():
    """Or the collector walks the libraries' objects again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _own_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _one_worker_unless_asked(request, monkeypatch):
    """The tests already fill the cores, and each further worker takes a second to start. `n_jobs=2` still gives two."""
    if request.path.stem not in ON_ALL_CORES:
        monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture(autouse=True)
def _spot_checks_where_they_matter(request, monkeypatch):
    """The check of new solves takes a second worker in each sweep of a plugin. That of stored ones always runs."""
    if request.path.stem not in SPOT_CHECKED:
        monkeypatch.setattr("nwfs_lab.experiment.spot_checks.SpotChecker.verdicts", lambda *_, **__: {})


@pytest.fixture
def _few_figures(monkeypatch):
    """For tests of other things in a report: each comparison's figures take seconds."""
    monkeypatch.setattr("nwfs_lab.report.pages.sweep.comparison_figures", lambda comparison: [])
