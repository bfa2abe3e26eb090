import gc
import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

from forked_workers import Template

settings.register_profile(
    "quick", max_examples=60, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Under `make test &` it is ignored, and so it would be in every command that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
ON_ALL_CORES = ("test_cluster", "test_installed", "test_surviving", "test_sweep")
STARTED_AS_USUAL = ("test_cluster", "test_processes", "test_surviving", "test_sweep")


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


@pytest.fixture(scope="session")
def template():
    from nwfs_lab.support import start_python
    from nwfs_lab.workers.provenance import WORKER_DEFAULTS

    return Template(start_python, WORKER_DEFAULTS | os.environ)


@pytest.fixture(autouse=True)
def _forked_workers(request, monkeypatch, template):
    if sys.platform == "linux" and request.path.stem not in STARTED_AS_USUAL:
        monkeypatch.setattr("nwfs_lab.workers.sandbox.start_python", template.start)


@pytest.fixture
def _few_figures(monkeypatch):
    """For tests of other things in a report: each comparison's figures take seconds, and the PDFs are left empty."""
    from nwfs_lab.report.figures import Figure

    render = Figure.render
    monkeypatch.setattr(
        Figure, "render", lambda figure, kinds=None: render(figure, kinds) if kinds else [*render(figure, ["png"]), b""]
    )
    monkeypatch.setattr("nwfs_lab.report.pages.sweep.comparison_figures", lambda *_, **__: [])
