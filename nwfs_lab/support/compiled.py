"""`kernel`: numba compilation with a cache that is safe to trust."""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from nwfs_lab.support.folders import cache_folder

Ints = NDArray[np.int64]
Narrow = NDArray[Any]  # whole numbers of any width
Floats = NDArray[np.float64]
F = TypeVar("F", bound=Callable[..., Any])

# numba readies its whole compiler before it loads a cached kernel, which takes half a second in every process. Ours
# need only its memory runtime. That is tested for this version, and any other gets numba's own way.
_LOADS_WITHOUT_COMPILER = numba.__version__.startswith("0.68.")
_module_keys: dict[str, str] = {}
_notices: list[str] = []


def announce_compiling() -> None:
    """Explain the wait to a person at a terminal, if there turns out to be one."""
    if sys.stderr.isatty():
        _notices[:] = ["Compiling for this machine. This happens once."]


class _LockedCache(FunctionCache):
    """numba numbers its cache files without a lock, so two workers could file one's code under the other's types."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path, "lock")):
            if not _LOADS_WITHOUT_COMPILER:
                return super().load_overload(sig, target_context)
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        while _notices:
            print(_notices.pop(), file=sys.stderr)
        # A full disk only costs the next process a compilation.
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path, "lock")):
            super().save_overload(sig, data)


def _module_key(name: str) -> str:
    """Hash a module with the modules whose kernels it imports: numba itself misses a change to a callee elsewhere."""
    if name not in _module_keys:
        module = sys.modules[name]
        callees = {getattr(value, "py_func", value).__module__ for value in vars(module).values() if callable(value)}
        keys = [_module_keys[callee] for callee in sorted(callees & _module_keys.keys())]
        source = Path(str(module.__file__)).read_bytes()
        _module_keys[name] = hashlib.sha256(source + " ".join([numba.__version__, *keys]).encode()).hexdigest()[:16]
    return _module_keys[name]


def _compile(function: F, **options: Any) -> F:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder() / "kernels" / _module_key(function.__module__))
        try:
            dispatcher._cache = _LockedCache(function)
        finally:
            numba.config.CACHE_DIR = usual
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile on first call. Kernels check no bounds: their callers do."""
    return _compile(function)


def inline_kernel(function: F) -> F:
    """A kernel for hot loops, where a real call would count references to every array that it is passed."""
    return _compile(function, inline="always")


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so need not count references to arrays."""
    return _compile(function, _nrt=False)


def float_kernel(function: F) -> F:
    """A lean kernel that may add its floats in any order, so that its loops vectorise."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nsz", "nnan"})
