"""`nwfs-lab plugins`: list the plugins, write a new one to start from, or check one against its contract."""

import textwrap
from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.config import Configs, single_values
from nwfs_lab.plugins import KINDS, NAMED_OBJECTIVE, NO_DEFAULT, Plugin, Registry
from nwfs_lab.support import InputError, counted, unknown
from nwfs_lab.tasks.authoring import scaffold

# For each parameter that a plugin may ask for, the keys of a sweep that then reach it.
_AXES = {
    "objective": "objective, alpha",
    "objectives": "objective, alpha=front",
    NAMED_OBJECTIVE: "objective",
    "r": "r",
    "rng": "seed",
}


def main(arguments: Namespace) -> int:
    """Carry out the action `new`, `check` or by default `list`, and return the exit code."""
    if arguments.action == "new":
        return _new(arguments.name, arguments.kind, arguments.package)
    if arguments.action == "check":
        return _check(arguments.name, arguments.options, Registry())
    return _list(Registry())


def _new(name: str, kind: str, package: bool) -> int:
    """Write a working plugin, print the commands that try it out, and return 0."""
    path = scaffold(name, kind, package=package).relative_to(Path.cwd())
    overrides = {
        "heuristic": f" heuristic={name},cfi",
        "generator": f" instances={name}",
        "metric": "",
        "objective": f" objective={name} heuristic=ils,neh,spt instances=small instances.count=1",
        "shop": f" shop=no_wait,{name} heuristic=ils,neh instances=small instances.count=1",
    }[kind]
    say(f"Wrote {path}. Next:")
    if package:
        say(f"  pip install -e {path}")
    say(f"  nwfs-lab plugins check {name}")
    say(f"  nwfs-lab run{overrides}")
    return 0


def _check(name: str, options: list[str], registry: Registry) -> int:
    """Check each plugin of this name, and print the findings. Return 1 if a check failed, and else 0."""
    from nwfs_lab.tasks.authoring import check

    kinds = [kind for kind in KINDS if name in registry.names(kind)]
    if not kinds:
        raise unknown("plugin", name, {plugin.name for plugin in registry.plugins}, registry.failures)
    failed = 0
    for kind in kinds:
        say(f"{kind} {name}", "bold")
        for finding in check(registry.get(kind, name), single_values(options, name), registry):
            if not finding.problem:
                say(f"  ok    {finding.check}")
                continue
            if finding.is_advice:
                say(f"  note  {finding.check}", "yellow")
            else:
                say(f"  FAIL  {finding.check}", "red")
                failed += 1
            say(textwrap.indent(finding.problem.strip(), " " * 8))
    say(f"{counted(failed, 'check')} failed." if failed else "All checks passed.")
    return int(failed > 0)


def _list(registry: Registry) -> int:
    """Print a table of the plugins of each kind, then those that cannot be used or loaded, and return 0."""
    for kind in KINDS:
        say(f"{kind.capitalize()}s", "bold")
        plugins = [plugin for plugin in registry.plugins if plugin.kind == kind]
        rows = [
            (plugin.name, _summary(plugin), "" if kind == "objective" else _takes(plugin), str(plugin.source))
            for plugin in plugins
        ]
        show_table(("name", "what it is", "takes", "from"), rows, left=4, wrap=True)
        if kind == "generator":
            say(f"Presets: {', '.join(Configs().names('instances'))}")
        say()
    for kind in KINDS:
        for name in registry.names(kind):
            try:
                registry.get(kind, name)
            except InputError as error:
                say(f"Error: {error}", "red")
    for broken in registry.broken:
        say(str(broken), "red")
    return 0


def _summary(plugin: Plugin) -> str:
    """Return a plugin's one-line description, after its declared traits in brackets."""
    marks = [name.replace("_", " ") for name, marked in vars(plugin.traits).items() if marked]
    return " ".join([*(f"[{mark}]" for mark in marks), plugin.summary])


def _takes(plugin: Plugin) -> str:
    """Return as text what a plugin takes: the keys of a sweep that reach it, and its options with their defaults."""
    axes = [axis for need, axis in _AXES.items() if need in plugin.needs]
    options = [
        name if value is None or value is NO_DEFAULT else f"{name}={value}"
        for name, value in plugin.options.items()
        if name not in plugin.needs
    ]
    return ", ".join(axes + options)
