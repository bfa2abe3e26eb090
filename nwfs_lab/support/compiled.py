"""Decorators that compile a function with numba, which makes it a kernel, and keep its machine code in a cache.

The cache is keyed by all that is compiled into a kernel, so that it is safe to trust.
"""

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
_notices: list[str] = []  # to print after the next compilation


def announce_compiling() -> None:
    """Arrange that a person at a terminal is told the reason for the wait, if a kernel has to be compiled."""
    if sys.stderr.isatty():
        _notices[:] = ["Compiling for this machine. This happens once."]


class _KernelCache(NullCache):
    """The cache of one kernel. Each compiled version has files that are named by its key, so workers need no lock."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    @property
    def cache_path(self) -> Path:
        """The folder for the kernels of this kernel's module."""
        return cache_folder() / "kernels" / self._dispatcher.__module__

    def _file(self, sig: Any) -> IndexDataCacheFile:
        """Return the cache file of the kernel's version for these types of arguments."""
        arguments, result = normalize_signature(sig)
        key = kernel_key(self._dispatcher, (arguments, result))
        return IndexDataCacheFile(self.cache_path, f"{self._dispatcher.__name__}-{key}", source_stamp=None)

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        """Return the cached machine code for these types of arguments, or None if there is none to be read."""
        with contextlib.suppress(OSError):
            if stored := self._file(sig).load(key=None):
                if _LOADS_WITHOUT_COMPILER:
                    rtsys.initialize(target_context)
                else:
                    target_context.refresh()
                return CompileResult._rebuild(target_context, *stored)
        return None

    def save_overload(self, sig: Any, cres: CompileResult) -> None:
        """Print any notice of compiling, and store the new machine code if other processes can use it."""
        while _notices:
            print(_notices.pop(), file=sys.stderr)
        if cres.library.has_dynamic_globals:  # such code holds addresses of this process
            return
        # A full disk only costs the next process a compilation.
        with contextlib.suppress(OSError):
            self.cache_path.mkdir(parents=True, exist_ok=True)
            self._file(sig).save(key=None, data=cres._reduce())


def _compile(function: F, **options: Any) -> F:
    """Return the function as a numba kernel with these options, which frees the GIL and uses the cache above."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _KernelCache(dispatcher)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Make a kernel, which is compiled on its first call. Kernels check no bounds: their callers do."""
    return _compile(function)


def inline_kernel(function: F) -> F:
    """Make a kernel that is inlined, for hot loops, where a real call would count references to each array passed."""
    return _compile(function, inline="always")


def lean_kernel(function: F) -> F:
    """Make a lean kernel: one that allocates nothing, and so need not count references to arrays."""
    return _compile(function, _nrt=False)


def tiny_kernel(function: F) -> F:
    """Make a lean kernel that is copied into its callers, since passing it tuples of arrays outlasts its work."""
    return _compile(function, _nrt=False, forceinline=True)


def float_kernel(function: F) -> F:
    """Make a lean kernel that may add its floats in any order, so that its loops vectorise."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nsz", "nnan"})


@intrinsic
def call_at(typing_context: Any, address: Any, table: Any, state: Any, job: Any, choice: Any) -> Any:
    """In a kernel, call the compiled function at an address on two arrays and two whole numbers, for a whole number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, *passed = arguments
        kind = ir.FunctionType(ir.IntType(64), [argument.type for argument in passed])
        return builder.call(builder.inttoptr(target, kind.as_pointer()), passed)

    return numba.int64(numba.int64, table, state, numba.int64, numba.int64), generate
