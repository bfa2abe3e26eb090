"""The key under which the machine code of a kernel, which is a function that numba compiles, is cached.

numba compiles in a kernel's callees, the constants that they read and the positions of a named tuple's fields, but its
own key covers only the kernel's file. This key is made of those values, so it does not matter how they were imported.
"""

import dis
import sys
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from nwfs_lab.support.hashes import short_hash

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}  # their versions stand for their code


def kernel_key(kernel: Dispatcher, signature: Any) -> str:
    """Hash all that decides the machine code of a kernel for these types of arguments."""
    digests = []
    reached = [kernel]
    for caller in reached:  # the list grows as callees are found
        digest, callees = _digest_and_callees(caller)
        digests.append(digest)
        reached.extend(callee for callee in callees if callee not in reached)
    versions = sys.version, numba.__version__, np.__version__
    target = kernel.targetctx.codegen().magic_tuple(), numba.config.BOUNDSCHECK
    return short_hash(repr((versions, target, _described(signature, []), digests)))


@cache
def _digest_and_callees(kernel: Dispatcher) -> tuple[str, list[Dispatcher]]:
    """Hash one kernel with the values that it reads, and list the kernels among those."""
    function = kernel.py_func
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    values = (kernel, function.__code__, function.__defaults__, *enclosed)
    read = tuple(_globals_read(function.__code__, function.__globals__))
    callees: list[Dispatcher] = []
    options = tuple(sorted(kernel.targetoptions.items()))
    return short_hash(repr(_described((options, values, read), callees))), callees


@cache
def _source_hash(file: str) -> str:
    """Hash the whole file of an intrinsic, since its machine code is made by plain functions there."""
    return short_hash(Path(file).read_bytes())


def _globals_read(code: CodeType, namespace: dict[str, Any]) -> list[Any]:
    """List the value of each `NAME` and `module.NAME` in the code, and in the functions nested in it."""
    values: list[Any] = []
    at_module = False
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            values.append(namespace.get(instruction.argval))  # a built-in such as `len` is None here
            at_module = isinstance(values[-1], ModuleType)
        elif at_module and instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            values[-1] = getattr(values[-1], instruction.argval)
            at_module = isinstance(values[-1], ModuleType)
        elif isinstance(instruction.argval, CodeType):
            values.extend(_globals_read(instruction.argval, namespace))
        elif instruction.opname != "EXTENDED_ARG":
            at_module = False
    return values


def _described(value: Any, callees: list[Dispatcher]) -> Any:
    """Return plain data whose repr is the same in every process, and add each kernel that is met to `callees`."""
    if value is None or value is Ellipsis or type(value) in (bool, int, float, complex, str, bytes):
        return value
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_described(part, callees) for part in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_described(member, callees)) for member in value)
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.descr, value.shape, value.strides, value.tobytes()
    if isinstance(value, numba.types.Type):
        return type(value).__name__, _described(value.key, callees)
    if isinstance(value, CodeType):
        names = value.co_names, value.co_varnames
        return value.co_code, value.co_exceptiontable, names, _described(value.co_consts, callees)
    if isinstance(value, Dispatcher):
        if value not in callees:
            callees.append(value)
        return value.__module__, value.__qualname__
    if isinstance(value, _Intrinsic):
        return value.__name__, _source_hash(value.__wrapped__.__code__.co_filename)
    if isinstance(value, type) and hasattr(value, "_fields"):
        defaults = _described(value.__new__.__defaults__, callees)
        return value.__module__, value.__qualname__, value._fields, defaults
    home = getattr(value, "__module__", None) or type(value).__module__
    if callable(value) and hasattr(value, "__name__") and home.split(".")[0] in _LIBRARIES:
        return home, value.__name__
    raise TypeError(
        f"A kernel uses {value!r}, and its cache could not tell when that changes. "
        "Use numbers, strings, tuples, named tuples, arrays and other kernels, as `NAME` or `module.NAME`."
    )
