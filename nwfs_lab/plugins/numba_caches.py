"""Make `cache=True` safe in users' kernels.

numba keys a cached function by its own file alone, though it compiles in its callees and the globals that they read.
"""

import contextlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core.caching import Cache

from nwfs_lab.plugins.code import Digest, is_users, is_users_module, state_of


@cache
def guard_numba_caches() -> None:
    """Patch numba, once, to key a user's cached kernel by all the code that it can reach, and to lock its cache."""
    plain_key = Cache._index_key

    def index_key(self: Any, sig: Any, codegen: Any) -> Any:
        key = plain_key(self, sig, codegen)
        return (*key, _digest_of_reachable_code(self._py_func)) if _is_users_function(self._py_func) else key

    Cache._index_key = index_key
    Cache._load_overload = _locked(Cache._load_overload)
    Cache._save_overload = _locked(Cache._save_overload)


def _is_users_function(function: Any) -> bool:
    return is_users(str(function.__module__), function.__code__.co_filename)


def _locked(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a method of numba's cache so that it holds a file lock for a user's kernel.

    numba numbers its cache files without a lock, so two workers could file one's code under the other's key.
    """

    @wraps(method)
    def locked(self: Any, *arguments: Any) -> Any:
        """Call the method, under the lock if the kernel is a user's. There an OSError gives None, as a miss does."""
        if not _is_users_function(self._py_func):
            return method(self, *arguments)
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path, "nwfs_lab.lock")):
            return method(self, *arguments)
        return None

    return locked


def _digest_of_reachable_code(function: Any) -> str:
    """Return a hash of the function, and of the globals of every module of the user's that it can reach."""
    digest = Digest()
    states: dict[str, Any] = {"": digest(function)}
    while names := digest.modules - states.keys():  # state_of adds the modules that it meets
        for name in names:
            module = sys.modules.get(name)
            states[name] = state_of(module, digest.modules) if module and is_users_module(module) else None
    return Digest()(sorted(states.items()))
