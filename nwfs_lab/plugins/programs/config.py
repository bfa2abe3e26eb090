"""Read plugins/nwfs_NAME.yaml, the file that makes an outside program a heuristic.

Its command holds placeholders such as {seed}. The framework fills some, and the others are the program's options.
"""

import keyword
import re
import shlex
from typing import Any

from nwfs_lab.plugins.programs.exchange import LAYOUTS
from nwfs_lab.plugins.programs.program import PLACEHOLDER, PROVIDED, Program
from nwfs_lab.problem import LIMITS
from nwfs_lab.support import InputError, later_names, traits, unknown

_KEYS = ("name", "summary", "command", "options", "layout", "result", "only_if", "forbidden", "inputs")
_TAKEN = (*PROVIDED, *LIMITS, "name", "label", "objective", "r", "rng", "budget", "progress", "self")
_RESERVED = set(_TAKEN) - set(later_names.PLACEHOLDERS)
_EXAMPLE = "command: ./solver {instance} {seed} {seconds}"
_EXPONENT = re.compile(r"[-+]?[\d.]*\d[eE][-+]?\d{1,2}")
_SHELL_OPERATOR = re.compile(r"\d?[<>].*|\|\|?|&&?|;")
_QUOTE_THE_LABEL = 'Put it in quotes, as in: result: "best:"'


def read_program(text: str, name: str) -> tuple[str, Program]:
    """Return the name and the Program that a YAML text describes, or raise InputError. `name` is the default name."""
    import yaml

    try:
        values = yaml.safe_load(text)
    except yaml.YAMLError as error:
        is_unquoted = re.search(r"^result: +[^\"'\s].*:( |$)", text, re.MULTILINE)
        remedy = _QUOTE_THE_LABEL if is_unquoted else f"Write it as in: {_EXAMPLE}"
        raise InputError(f"{' '.join(str(error).split())}. {remedy}") from None
    if not isinstance(values, dict) or not values.get("command"):
        raise InputError(f"It has no command. Write it as in: {_EXAMPLE}")
    if unknown_keys := values.keys() - _KEYS:
        raise unknown("key", next(iter(unknown_keys)), _KEYS)
    if (layout := values.get("layout", "job_rows")) not in LAYOUTS:
        raise unknown("layout", layout, LAYOUTS)
    command = _command_words(values["command"])
    options = values.get("options") or {}
    _check_options(options, {used for word in command for used in PLACEHOLDER.findall(word)})
    # YAML 1.1 takes 1e-3 for text.
    options = {key: float(value) if _EXPONENT.fullmatch(str(value)) else value for key, value in options.items()}
    summary = str(values.get("summary") or f"The program {command[0]}.")
    program = Program(command, options, layout, summary, _result_label(values))
    declare = traits(only_if=values.get("only_if"), forbidden=values.get("forbidden"), inputs=values.get("inputs"))
    return str(values.get("name", name)), declare(program)


def _result_label(values: dict[str, Any]) -> str | None:
    """Return the label that the answer follows, with single spaces, or None if the file gives no `result`."""
    if "result" not in values:
        return None
    if not isinstance(values["result"], str) or not values["result"].strip():
        raise InputError(f"result must be the label that the answer follows. {_QUOTE_THE_LABEL}")
    return " ".join(values["result"].split())


def _command_words(command: Any) -> list[str]:
    """Return the words of a command that is written as a line or a list. Raise InputError if a line needs a shell."""
    if isinstance(command, str):
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split = True
        lexer.escape = ""  # a backslash is part of a Windows path
        lexer.commenters = ""
        try:
            command = list(lexer)
        except ValueError:
            raise InputError("The command has a quote that is not closed. Close it.") from None
        for word in command:
            if _SHELL_OPERATOR.fullmatch(word):
                raise InputError(
                    f'The command has "{word}", but no shell runs it. Leave that out: without {{instance}}, the '
                    "instance comes on standard input, and the sequence is read from standard output."
                )
    # Without quotes, YAML reads {seed} in a list as a mapping.
    listed = command if isinstance(command, list) else []
    words = [
        f"{{{next(iter(word))}}}" if isinstance(word, dict) and list(word.values()) == [None] else word
        for word in listed
    ]
    if not words or not all(isinstance(word, str | int | float) and not isinstance(word, bool) for word in words):
        raise InputError(f"The command is neither a line nor a list of words. Write it as in: {_EXAMPLE}")
    return list(map(str, words))


def _check_options(options: Any, used: set[str]) -> None:
    """Raise InputError unless each option has a default, a free name and a use, and each placeholder is known.

    `used` has the placeholders in the command.
    """
    if not isinstance(options, dict) or not all(isinstance(default, str | int | float) for default in options.values()):
        raise InputError("options must give each name a default. Write them as in: options: {depth: 4}")
    for name in options:
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name) or name in _RESERVED:
            raise InputError(f'"{name}" cannot name an option. Choose another name.')
        if name not in used:
            raise InputError(f"The option {name} never reaches the program. Put {{{name}}} in the command.")
    if unknown_names := used - {*PROVIDED, *options}:
        name = next(iter(unknown_names))
        raise unknown("placeholder", name, [*PROVIDED, *options], " Or give it a default under options.")
