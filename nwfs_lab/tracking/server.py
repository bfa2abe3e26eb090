"""The MLflow UI, served on loopback."""

import contextlib
import http.client
import math
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

import psutil

from nwfs_lab.support import InputError, unknown
from nwfs_lab.tracking import app, store, views
from nwfs_lab.tracking.database import ARTIFACTS, FILE, QUIET

HOST = "127.0.0.1"
SLOW_SECONDS = 60  # a start that takes longer is explained


def leaderboard_pages(output_dir: Path, name: str | None, warn: Callable[[str], None]) -> views.Pages:
    """Return the links to the views of the named experiment, or else of the one that was logged last.

    Raise InputError if there is no store, if it cannot be opened, or if it has no such experiment.
    """
    if not store.outside_uri() and not (output_dir / FILE).exists():
        raise InputError(f'"{output_dir}" holds no results. Run "nwfs-lab run" first, or give --output-dir.')
    try:
        with store.client(output_dir, warn) as mlflow:
            found = mlflow.search_experiments()
    except Exception as error:
        raise InputError(
            f"MLflow cannot be opened: {str(error)[:300]}. Check MLFLOW_TRACKING_URI and --output-dir."
        ) from None
    ours = sorted(
        (experiment for experiment in found if views.LOGGED_TAG in experiment.tags),
        key=lambda experiment: float(experiment.tags[views.LOGGED_TAG]),
    )
    by_name = {experiment.name: experiment for experiment in ours}
    if name is not None and name not in by_name:
        raise unknown("experiment", name, by_name)
    if not ours:
        return views.Pages([("MLflow", "/")])
    return views.pages(by_name[name] if name else ours[-1])


@contextlib.contextmanager
def serving(
    output_dir: Path, port: int | None, warn: Callable[[str], None] = print
) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Start MLflow's server, yield its address and process once it answers, however late, and end it afterwards."""
    port = _free_port(port)
    command = [sys.executable, "-m", "mlflow", "server", "--host", HOST, "--port", str(port), "--workers", "1"]
    command += ["--backend-store-uri", store.outside_uri() or store.embedded_uri(output_dir)]
    command += [
        "--no-serve-artifacts",
        "--default-artifact-root",
        (output_dir / ARTIFACTS).absolute().as_uri(),
    ]
    # Job execution starts a handful of processes and 2 GB that a leaderboard has no use for.
    environment = os.environ | QUIET | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    environment["PYTHONSAFEPATH"] = "1"  # or a random.py in the working folder would stand in for Python's
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as folder:
        command += ["--app-name", _install_app(Path(folder))]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [folder, os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            slow_at = time.monotonic() + SLOW_SECONDS
            while not _answers(port):
                if process.poll() is not None:
                    raise _ended(process.returncode, "before it could answer", log)
                if time.monotonic() >= slow_at:
                    slow_at = math.inf
                    warn(
                        f"MLflow is running, but has not answered on port {port} after {SLOW_SECONDS} s. "
                        "On a busy machine or a slow disk that can take minutes. "
                        "Keep waiting, or press Ctrl-C and open the sweep's report.html."
                    )
                time.sleep(0.2)
            yield f"http://{HOST}:{port}", process
            if process.poll():
                raise _ended(process.returncode, "while it was serving", log)
        finally:
            with contextlib.suppress(psutil.Error):
                for member in (*psutil.Process(process.pid).children(recursive=True), process):
                    with contextlib.suppress(psutil.Error):
                        member.kill()
            process.wait()


def _ended(code: int, when: str, log: IO[bytes]) -> InputError:
    """Return an error that says how the server ended, with the end of its log if it wrote any."""
    if code < 0:
        message = f"MLflow was ended by signal {-code} {when}. Check that there is free memory, and try again."
    else:
        message = f'MLflow ended with exit code {code} {when}. Check its installation with "pip check", and try again.'
    log.seek(0)
    if said := log.read().decode(errors="replace")[-800:].strip():
        message += f" It said:\n{said}"
    return InputError(message)


def _install_app(folder: Path) -> str:
    """Put a copy of app.py in a folder as a package with an entry point, and return the entry point's name.

    MLflow finds applications only by entry points. One made here is there however nwfs_lab was installed.
    """
    name = "nwfs_mlflow_app"
    shutil.copyfile(app.__file__, folder / f"{name}.py")
    about = folder / f"{name}-0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 0\n")
    (about / "entry_points.txt").write_text(f"[mlflow.app]\n{name} = {name}:{app.create.__name__}\n")
    return name


def _free_port(wanted: int | None) -> int:
    """Return the wanted port, or raise InputError if it is taken. If none is wanted, return 5000 or any free one."""
    candidates = (5000, 0) if wanted is None else (wanted,)  # 0 lets the system choose
    for port in candidates:
        with contextlib.suppress(OSError, OverflowError), socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise InputError(f"Port {wanted} is taken or not allowed. Choose another with --port, or leave it out.")


def _answers(port: int) -> bool:
    """Return whether a server on this port passes its health check."""
    with contextlib.closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
