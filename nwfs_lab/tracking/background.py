"""A second process that imports MLflow and makes the calls to it.

MLflow takes seconds to import, and a command can solve and draw in that time.
"""

import contextlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from nwfs_lab.support import start_python, take_pipes, without_collecting

T = TypeVar("T")
_helpers: list[Any] = []


@contextlib.contextmanager
def mlflow_in_background() -> Iterator[None]:
    """Keep a process for `begin` alive during the block, unless MLflow is imported here already."""
    if "mlflow" in sys.modules:
        yield
        return
    helper = start_python(__name__, variables=dict(os.environ))
    _helpers.append(helper)
    try:
        yield
    finally:
        _helpers.remove(helper)
        with contextlib.suppress(OSError), helper:
            helper.kill()


def begin(function: Callable[..., T], *arguments: Any, warn: Callable[[str], None]) -> Callable[[], T]:
    """Begin `function(*arguments, warn)` in the other process, and return a function that waits for its result.

    If there is no such process, the returned function makes the call itself.
    """
    if not _helpers:
        return lambda: function(*arguments, warn)
    helper = _helpers[-1]
    arguments = tuple(list(part) if isinstance(part, Iterator) else part for part in arguments)
    request = pickle.dumps((function, arguments, os.getcwd(), dict(os.environ)))

    def send() -> None:
        """Write the request. This needs a thread, as the pipe is full until that process has finished its imports."""
        with contextlib.suppress(OSError, ValueError):
            helper.stdin.write(request)
            helper.stdin.flush()

    def finish() -> T:
        """Wait for the answer, pass on its warnings, and return its result or raise its error as OSError."""
        try:
            result, error, warnings = pickle.load(helper.stdout)
        except (OSError, EOFError):
            return function(*arguments, warn)  # The helper has died, so run it here, where the reason will show.
        for line in warnings:
            warn(line)
        if error:
            raise OSError(error)
        return cast(T, result)

    threading.Thread(target=send, daemon=True).start()
    return finish


def main() -> None:
    """Run as the other process: import MLflow, then make each call that comes through the pipe until that closes.

    Each answer has the result, the text of any error, and the warnings.
    """
    requests, answers = take_pipes()
    with without_collecting(for_good=True):
        from nwfs_lab.tracking.store import load_mlflow

        with contextlib.suppress(Exception):  # the first request then reports it
            load_mlflow()
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments, folder, variables = pickle.load(requests)
            os.chdir(folder)
            os.environ.update(variables)  # a plugin may have set MLflow's
            warnings: list[str] = []
            try:
                answer = (function(*arguments, warnings.append), "", warnings)
            except Exception as error:
                answer = (None, str(error) or repr(error), warnings)
            pickle.dump(answer, answers)
            answers.flush()
    os._exit(0)
