"""`kernel`: numba compilation with a cache that is safe to trust."""

import contextlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.sigutils import normalize_signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from nwfs_lab.support.folders import cache_folder
from nwfs_lab.support.kernel_keys import kernel_key

Ints = NDArray[np.int64]
Narrow = NDArray[Any]  # whole numbers of any width
Floats = NDArray[np.float64]
F = TypeVar("F", bound=Callable[..., Any])

# numba readies its whole compiler before it loads a cached kernel, which takes half a second in every process. Ours
# need only its memory runtime. That is tested for this version, and any other gets numba's own way.
_LOADS_WITHOUT_COMPILER = numba.__version__.startswith("0.68.")
_notices: list[str] = []


def announce_compiling() -> None:
    """Explain the wait to a person at a terminal, if there turns out to be one."""
    if sys.stderr.isatty():
        _notices[:] = ["Compiling for this machine. This happens once."]


class _KernelCache(NullCache):
    """Keeps each compiled version of a kernel in files that are named by its key, so workers need no lock."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    @property
    def cache_path(self) -> Path:
        return cache_folder() / "kernels" / self._dispatcher.__module__

    def _file(self, sig: Any) -> IndexDataCacheFile:
        arguments, result = normalize_signature(sig)
        key = kernel_key(self._dispatcher, (arguments, result))
        return IndexDataCacheFile(self.cache_path, f"{self._dispatcher.__name__}-{key}", source_stamp=None)

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        with contextlib.suppress(OSError):
            if stored := self._file(sig).load(key=None):
                if _LOADS_WITHOUT_COMPILER:
                    rtsys.initialize(target_context)
                else:
                    target_context.refresh()
                return CompileResult._rebuild(target_context, *stored)
        return None

    def save_overload(self, sig: Any, cres: CompileResult) -> None:
        while _notices:
            print(_notices.pop(), file=sys.stderr)
        if cres.library.has_dynamic_globals:  # such code holds addresses of this process
            return
        # A full disk only costs the next process a compilation.
        with contextlib.suppress(OSError):
            self.cache_path.mkdir(parents=True, exist_ok=True)
            self._file(sig).save(key=None, data=cres._reduce())


def _compile(function: F, **options: Any) -> F:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _KernelCache(dispatcher)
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


def tiny_kernel(function: F) -> F:
    """A lean kernel that is copied into its callers, since passing it tuples of arrays takes longer than its work."""
    return _compile(function, _nrt=False, forceinline=True)


def float_kernel(function: F) -> F:
    """A lean kernel that may add its floats in any order, so that its loops vectorise."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nsz", "nnan"})


@intrinsic
def call_at(typing_context: Any, address: Any, table: Any, state: Any, job: Any, choice: Any) -> Any:
    """In a kernel, call the compiled function at an address on two arrays and two whole numbers, for a whole number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, *passed = arguments
        kind = ir.FunctionType(ir.IntType(64), [argument.type for argument in passed])
        return builder.call(builder.inttoptr(target, kind.as_pointer()), passed)

    return numba.int64(numba.int64, table, state, numba.int64, numba.int64), generate
