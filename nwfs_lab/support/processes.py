"""Starting another Python process of nwfs_lab's own."""

import os
import subprocess
import sys
import sysconfig
from typing import Any

from nwfs_lab.support.folders import PACKAGE


def start_python(module: str, *arguments: object, variables: dict[str, str], kind: Any = subprocess.Popen) -> Any:
    """Start a Python process that runs the module's `main(*arguments)`, with pipes to its standard input and output.

    It imports this very copy of nwfs_lab. `variables` is its environment, and `kind` is the class of Popen to return.
    """
    python_folders = (sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs"))

    def is_users(folder: str) -> bool:
        return not (folder.startswith(python_folders) or folder.endswith("-packages"))

    # The user's folders come last, or a random.py of theirs would stand in for Python's.
    path = sorted(map(os.path.abspath, sys.path), key=is_users)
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
    """Return the pipes from and to the parent, in a process that `start_python` started.

    Standard input then reads nothing and standard output goes to stderr, so that no stray print or input reaches them.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes
