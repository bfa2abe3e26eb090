"""What is said of a server that is slow or dies. The real one is started, and Python's start-up hook disturbs it."""

from pathlib import Path

import pytest

from nwfs_lab import InputError
from nwfs_lab.tracking import server
from support import write


@pytest.fixture
def at_its_start(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path("hook").absolute()))
    return lambda code: write("hook/sitecustomize.py", f"import os, time\n{code}")


def test_a_slow_start_is_explained_once_and_waited_for(at_its_start, monkeypatch):
    monkeypatch.setattr(server, "SLOW_SECONDS", 0)
    at_its_start("while not os.path.exists('told'): time.sleep(0.05)\ntime.sleep(0.5)\nos._exit(7)")
    said = []

    def warn(line):
        said.append(line)
        write("told", "")

    with pytest.raises(InputError, match="exit code 7"), server.serving(Path(), None, warn):
        pass
    (line,) = said
    assert "MLflow is running, but has not answered" in line


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("os.kill(os.getpid(), 9)", r"ended by signal 9 before it could answer\. .* try again\.$"),
        ("os.write(2, b'No tables'); os._exit(3)", r"exit code 3 before it could answer\. .* It said:\nNo tables$"),
    ],
)
def test_a_server_that_ends_says_how(at_its_start, code, message):
    at_its_start(code)
    with pytest.raises(InputError, match=message), server.serving(Path(), None):
        pass
