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
    plain_key = Cache._index_key

    def index_key(self: Any, sig: Any, codegen: Any) -> Any:
        key = plain_key(self, sig, codegen)
        return (*key, _reach(self._py_func)) if _is_users(self._py_func) else key

    Cache._index_key = index_key
    Cache._load_overload, Cache._save_overload = _locked(Cache._load_overload), _locked(Cache._save_overload)


def _is_users(function: Any) -> bool:
    return is_users(str(function.__module__), function.__code__.co_filename)


def _locked(method: Callable[..., Any]) -> Callable[..., Any]:
    """numba numbers its cache files without a lock, so two workers could file one's code under the other's key."""

    @wraps(method)
    def locked(self: Any, *arguments: Any) -> Any:
        if not _is_users(self._py_func):
            return method(self, *arguments)
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path, "nwfs_lab.lock")):
            return method(self, *arguments)
        return None

    return locked


def _reach(function: Any) -> str:
    """A digest of the function, and of every module of the user's that it can reach."""
    digest = Digest()
    states: dict[str, Any] = {"": digest(function)}
    while names := digest.modules - states.keys():
        for name in names:
            module = sys.modules.get(name)
            states[name] = state_of(module, digest.modules) if module and is_users_module(module) else None
    return Digest()(sorted(states.items()))
