"""Starting another Python process of nwfs_lab's own."""

import os
import subprocess
import sys
import sysconfig
from typing import Any

from nwfs_lab.support.folders import PACKAGE


def start_python(module: str, *arguments: object, variables: dict[str, str], kind: Any = subprocess.Popen) -> Any:
    """Run the module's `main(*arguments)`, with pipes to its standard input and output."""
    # The user's folders come last, or a random.py of theirs would stand in for Python's.
    python = (sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs"))
    path = sorted(
        map(os.path.abspath, sys.path), key=lambda entry: not (entry.startswith(python) or entry.endswith("-packages"))
    )
    start = (
        f"import sys; sys.path[:] = {path!a}; import importlib.machinery as m, importlib.util as u; "
        f"s = m.PathFinder.find_spec('nwfs_lab', [{str(PACKAGE.parent)!a}]); "
        "sys.modules[s.name] = u.module_from_spec(s); s.loader.exec_module(sys.modules[s.name]); "
        f"from {module} import main; main(*{arguments!a})"
    )
    return kind(
        [sys.executable, "-P", "-c", start],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=variables,
        # Ctrl-C is for this process, which then ends the other.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def take_pipes() -> tuple[Any, Any]:
    """In that process: its two pipes, which a stray print or input can then no longer reach."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes
