"""Frozen code as text for people."""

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
    try:
        return decode_source(text)
    except (SyntaxError, UnicodeError):
        return text.decode(errors="backslashreplace")


def _shown(value: Any) -> str:
    return (
        reprlib.repr(value)
        if isinstance(value, int | float | str | tuple | list | dict | None)
        else f"<{type(value).__name__}>"
    )


def definitions_text(definitions: list[Any]) -> str:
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
    return "\n\n".join(
        filter(None, ["".join(f"# {k} = {_shown(v)}\n" for k, v in data.items()), *dict.fromkeys(texts)])
    )


def state_text(state: dict[str, dict[str, GlobalValue]]) -> str:
    lines = ["The modules' globals as the calling program had them; these take the place of what the files give."]
    for module, module_state in state.items():
        values = {name: vars(sys.modules[module])[name] for name in module_state}
        lines += [f"{module}.{k} = {_shown(v)}" for k, v in values.items() if not isinstance(v, ModuleType)]
    return "\n".join(lines) + "\n"
