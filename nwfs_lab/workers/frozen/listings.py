"""Write the copy of a plugin's code that workers run as text for people to read."""

import inspect
import reprlib
import sys
import textwrap
from importlib.util import decode_source
from types import FunctionType, ModuleType
from typing import Any

from nwfs_lab.plugins.code import used_globals
from nwfs_lab.workers.frozen.parts import GlobalValue


def readable(text: bytes) -> str:
    """Return the bytes of a Python file as text, with escapes for any that cannot be decoded."""
    try:
        return decode_source(text)
    except (SyntaxError, UnicodeError):
        return text.decode(errors="backslashreplace")


def _shown(value: Any) -> str:
    """Return a shortened repr of a plain value, and only the type's name for any other."""
    if isinstance(value, int | float | str | tuple | list | dict | None):
        return reprlib.repr(value)
    return f"<{type(value).__name__}>"


def definitions_text(definitions: list[Any]) -> str:
    """Return the source of these functions and classes, after comments that show the data which they use."""
    values: dict[str, Any] = {}
    texts = []
    for definition in definitions:
        if isinstance(definition, FunctionType):
            values |= used_globals(definition)
        try:
            texts.append(textwrap.dedent(inspect.getsource(getattr(definition, "__code__", definition))))
        except (OSError, TypeError, SyntaxError):
            members = {name: value for name, value in vars(definition).items() if not name.startswith("_")}
            values |= {f"{definition.__qualname__}.{name}": value for name, value in members.items()}
            texts.append(f"# Python keeps no source of {definition.__qualname__}.\n")
    data = {name: value for name, value in values.items() if not callable(value) and not isinstance(value, ModuleType)}
    comments = "".join(f"# {name} = {_shown(value)}\n" for name, value in data.items())
    return "\n\n".join(filter(None, [comments, *dict.fromkeys(texts)]))


def state_text(state: dict[str, dict[str, GlobalValue]]) -> str:
    """Return a heading, and a line with the present value of each module's global that is sent to the workers."""
    lines = ["The modules' globals as the calling program had them; these take the place of what the files give."]
    for module, module_state in state.items():
        for name in module_state:
            value = vars(sys.modules[module])[name]
            if not isinstance(value, ModuleType):
                lines.append(f"{module}.{name} = {_shown(value)}")
    return "\n".join(lines) + "\n"
