"""The parts of the reference that are made from the code, as Markdown. A page asks for one by its function's name."""

import argparse
import inspect
import re
from collections.abc import Iterable, Sequence
from typing import Any

import nwfs_lab
from nwfs_lab.cli.arguments import parsers
from nwfs_lab.config.settings import KEYS
from nwfs_lab.hospital.line import Study
from nwfs_lab.hospital.plan import DayPlan
from nwfs_lab.hospital.review.scores import Backtest
from nwfs_lab.plugins import KINDS, NO_DEFAULT, Registry
from nwfs_lab.support import shipped
from nwfs_lab.tasks.front import ParetoFront

SECTIONS = {
    "Instances": "Instance read_instances taillard_instance",
    "Solving": "solve Solution Schedule showing_bounds pareto_front ParetoFront replay Played",
    "Experiments": "run tune compare",
    "Writing plugins": "hookimpl traits Objective Budget Bounded Timetable Plan",
    "Writing shops": "Operations Step LowerBounds",
    "Compiled moves": " ".join(f"moves.{name}" for name in nwfs_lab.moves.__all__),
    "Operating rooms": "study_cases Study plan_day DayPlan backtest Backtest",
    "Errors": "InputError InputWarning HeuristicError",
}
# Functions return these, and nobody imports them.
RESULTS = {kind.__name__: kind for kind in (ParetoFront, Study, DayPlan, Backtest)}
_HOOKIMPL = """```{py:decorator} nwfs_lab.hookimpl
Marks a plugin's hook, such as `nwfs_heuristics`, which returns its functions by name. It is pluggy's marker.
```"""


def public_objects() -> dict[str, Any]:
    """The functions and classes whose docstrings are ours."""
    objects = {name: getattr(nwfs_lab, name) for name in nwfs_lab.__all__ if name not in ("moves", "hookimpl")}
    return objects | RESULTS | {f"moves.{name}": getattr(nwfs_lab.moves, name) for name in nwfs_lab.moves.__all__}


def api() -> str:
    objects = public_objects()
    unplaced = objects.keys() - " ".join(SECTIONS.values()).split()
    assert not unplaced, f"Give {unplaced} a place in SECTIONS."
    parts = []
    for title, names in SECTIONS.items():
        parts.append(f"## {title}")
        if title == "Compiled moves":
            parts.append(str(nwfs_lab.moves.__doc__))
        parts += [_HOOKIMPL if name == "hookimpl" else _autodoc(name, objects[name]) for name in names.split()]
    return "\n\n".join(parts)


def _autodoc(name: str, thing: Any) -> str:
    path = f"{thing.__module__}.{name}" if name in RESULTS else f"nwfs_lab.{name}"
    if not inspect.isclass(thing):
        return f"```{{eval-rst}}\n.. autofunction:: {path}\n```"
    # A constructor that explains no arguments is the framework's own.
    signature = "" if "Args:" in thing.__doc__ else "()"
    listed = re.findall(r"^ +(\w+): ", thing.__doc__.partition("Attributes:")[2], re.MULTILINE)
    options = f"   :members:\n   :exclude-members: {', '.join(listed) or '_'}"
    return f"```{{eval-rst}}\n.. autoclass:: {path}{signature}\n{options}\n```"


def commands() -> str:
    return "\n\n".join(_commands_below(parsers()[0]))


def _commands_below(parser: argparse.ArgumentParser) -> Iterable[str]:
    """argparse has no public way to list what a parser takes."""
    for choice in (action for action in parser._actions if isinstance(action, argparse._SubParsersAction)):
        for entry in choice._choices_actions:
            command = choice.choices[entry.dest]
            yield f"## {command.prog}\n\n{_sentence(entry.help)}"
            for group in command._action_groups:
                yield from _group(group)
            if command.epilog:
                yield f"```text\n{command.epilog}```"
            yield from _commands_below(command)


def _group(group: Any) -> Iterable[str]:
    skipped = (argparse._HelpAction, argparse._SubParsersAction)
    actions = [action for action in group._group_actions if not isinstance(action, skipped)]
    for action in actions:
        assert action.help, f"Give {action.dest} its help."
    if actions:
        if group.description:
            yield _text(group.description)
        title = {"positional arguments": "argument"}.get(group.title, group.title)
        yield _table(
            [title.capitalize(), "Meaning"], [(f"`{_usage(action)}`", _text(action.help)) for action in actions]
        )


def _usage(action: argparse.Action) -> str:
    value = "|".join(action.choices) if action.choices else action.metavar or action.dest.upper()
    words = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
    return " ".join(words).strip()


def keys() -> str:
    """From the comments of conf/config.yaml, which may go on in the lines below a key."""
    text = re.sub(r"\n +# ", " ", (shipped("conf") / "config.yaml").read_text(encoding="utf-8"))
    entries = re.findall(r"^(\w+): (.*?) +# (.*)", text, re.MULTILINE)
    unexplained = set(KEYS) - {key for key, _, _ in entries} - {"notes", "format"}
    assert not unexplained, f"Give {unexplained} a comment in conf/config.yaml."
    rows = [(f"`{key}`", f"`{default}`", _text(meaning)) for key, default, meaning in entries]
    return _table(["Key", "Default", "Meaning"], rows)


def plugins() -> str:
    built_in, parts = [plugin for plugin in Registry().plugins if plugin.built_in], []
    for kind in KINDS:
        rows = [
            (f"`{plugin.name}`", _text(plugin.summary), _options(plugin)) for plugin in built_in if plugin.kind == kind
        ]
        width = 3 if kind in ("heuristic", "generator", "shop") else 2
        table = _table(["Name", "What it is", "Its own options"][:width], [row[:width] for row in rows])
        parts.append(f"### {kind.capitalize()}s\n\n{table}")
    return "\n\n".join(parts)


def _options(plugin: Any) -> str:
    words = [f"r={plugin.default_r}"] if "r" in plugin.needs else []
    for name, default in plugin.declared_options(plugin.options).items():
        words.append(name if default is None or default is NO_DEFAULT else f"{name}={default}")
    return ", ".join([f"`{word}`" for word in words] + ["a budget"] * ("budget" in plugin.needs))


def _sentence(text: str | None) -> str:
    return f"{str(text)[0].upper()}{_text(text)[1:]}."


def _text(text: str | None) -> str:
    """Plain text as Markdown. Outside code, a flag's two hyphens would be set as a dash."""
    escaped = re.sub(r"([*<\[])", r"\\\1", str(text))
    return re.sub(r"--[a-z][\w-]*", r"`\g<0>`", escaped)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, [":--"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)
