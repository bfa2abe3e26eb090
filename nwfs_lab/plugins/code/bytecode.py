"""Read from a function's bytecode which globals, closure values and modules it refers to."""

import dis
import importlib.util
import inspect
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

_DYNAMIC_LOOKUPS = {"globals", "eval", "exec"}
DYNAMIC_IMPORTS = {"import_module", "__import__", "modules"}


def nested(code: CodeType) -> Iterator[CodeType]:
    """Yield the code object, and those of all functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def used_globals(function: FunctionType) -> dict[str, Any]:
    """Return the globals that the function's code refers to, by name."""
    return {
        name: function.__globals__[name] for name in _global_names(function.__code__) if name in function.__globals__
    }


def cell_values(function: FunctionType) -> dict[int, Any]:
    """Return the values in the function's closure, by the index of their cell. Empty cells are left out."""
    values = {}
    for index, cell in enumerate(function.__closure__ or ()):
        try:
            values[index] = cell.cell_contents
        except ValueError:
            continue
    return values


def annotations_of(definition: Any) -> dict[str, Any]:
    """Return the annotations of a function or a class.

    From Python 3.14 they are evaluated when asked for, and may name what does not exist. Then they come as text.
    """
    if sys.version_info >= (3, 14):
        import annotationlib

        try:
            return annotationlib.get_annotations(definition)
        except Exception:
            return annotationlib.get_annotations(definition, format=annotationlib.Format.STRING)
    return inspect.get_annotations(definition)


def without_line_number(code: CodeType) -> Any:
    """Return the code's instructions and constants, in a form that is the same on whichever line it starts.

    From Python 3.13, the body of a class stores the line that it starts on.
    """
    if "__firstlineno__" not in code.co_names or code.co_flags & inspect.CO_OPTIMIZED:
        return code.co_code, code.co_consts
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    stored = next(position for position, step in enumerate(steps) if step.argval == "__firstlineno__")
    del steps[stored - 1]  # it loads the line's number
    return [(step.opname, step.argval if step.opcode in dis.hasconst else step.arg) for step in steps]


def all_names(code: CodeType) -> set[str]:
    """Return the names of the globals, attributes and modules that the code uses, nested code included."""
    return {name for part in nested(code) for name in part.co_names}


def imported_names(function: FunctionType) -> Iterator[str]:
    """Yield the names of the modules that the function may import when it runs.

    If it imports by a computed name, any of its strings may be one.
    """
    for code in nested(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        # The two instructions before an import load its level and its members.
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                yield from absolute_names(
                    step.argval, level.argval, members.argval, function.__globals__.get("__package__")
                )
    if all_names(function.__code__) & DYNAMIC_IMPORTS:
        yield from _string_constants(function.__code__)


def absolute_names(module: str, level: int, members: Any, package: str | None) -> list[str]:
    """Return the full names of the modules that `from MODULE import MEMBERS` may load.

    `level` is the number of dots before a relative name, which starts from `package`.
    """
    try:
        module = importlib.util.resolve_name("." * level + module, package)
    except ImportError:
        return []
    return [module, *(f"{module}.{member}" for member in members or ())]


@lru_cache(maxsize=4096)
def _global_names(code: CodeType) -> tuple[str, ...]:
    """Return the sorted names of the globals that the code uses. With globals(), eval or exec, add its strings."""
    steps = (step for part in nested(code) for step in dis.get_instructions(part))
    names = {step.argval for step in steps if step.opname.endswith(("_GLOBAL", "LOAD_NAME", "_GLOBALS"))}
    names.discard("__annotations__")  # the body of a class means its own, not the module's
    if names & _DYNAMIC_LOOKUPS:
        names.update(_string_constants(code))
    return tuple(sorted(names))


def _string_constants(code: CodeType) -> Iterator[str]:
    """Yield the strings that are written in the code and in its nested code, also inside constant tuples."""
    for part in nested(code):
        for constant in part.co_consts:
            items = constant if type(constant) is tuple else [constant]
            yield from (item for item in items if type(item) is str)
