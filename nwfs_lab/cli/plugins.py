"""nwfs-lab plugins"""

import textwrap
from argparse import Namespace
from pathlib import Path

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.config import Configs, single_values
from nwfs_lab.plugins import KINDS, NAMED_OBJECTIVE, NO_DEFAULT, Plugin, Registry
from nwfs_lab.support import InputError, counted, unknown
from nwfs_lab.tasks.authoring import scaffold

_AXES = {
    "objective": "objective, alpha",
    "objectives": "objective, alpha=front",
    NAMED_OBJECTIVE: "objective",
    "r": "r",
    "rng": "seed",
}


def main(arguments: Namespace) -> int:
    if arguments.action == "new":
        return _new(arguments.name, arguments.kind, arguments.package)
    if arguments.action == "check":
        return _check(arguments.name, arguments.options, Registry())
    return _list(Registry())


def _new(name: str, kind: str, package: bool) -> int:
    path = scaffold(name, kind, package=package).relative_to(Path.cwd())
    use = {
        "heuristic": f" heuristic={name},cfi",
        "generator": f" instances={name}",
        "metric": "",
        "objective": f" objective={name} heuristic=ils,neh,spt instances=small instances.count=1",
        "shop": f" shop=no_wait,{name} heuristic=ils,neh instances=small instances.count=1",
    }[kind]
    say(f"Wrote {path}. Next:")
    for command in ([f"pip install -e {path}"] if package else []) + [
        f"nwfs-lab plugins check {name}",
        f"nwfs-lab run{use}",
    ]:
        say(f"  {command}")
    return 0


def _check(name: str, options: list[str], registry: Registry) -> int:
    from nwfs_lab.tasks.authoring import check

    kinds = [kind for kind in KINDS if name in registry.names(kind)]
    if not kinds:
        raise unknown("plugin", name, {plugin.name for plugin in registry.plugins}, registry.failures)
    failed = 0
    for kind in kinds:
        say(f"{kind} {name}", "bold")
        for finding in check(registry.get(kind, name), single_values(options, name), registry):
            mark, colour = ("note", "yellow") if finding.is_advice else ("FAIL", "red")
            say(f"  {mark if finding.problem else 'ok  '}  {finding.check}", colour if finding.problem else "")
            if finding.problem:
                say(textwrap.indent(finding.problem.strip(), " " * 8))
                failed += not finding.is_advice
    say(f"{counted(failed, 'check')} failed." if failed else "All checks passed.")
    return int(failed > 0)


def _list(registry: Registry) -> int:
    for kind in KINDS:
        say(f"{kind.capitalize()}s", "bold")
        plugins = [plugin for plugin in registry.plugins if plugin.kind == kind]
        rows = [
            (plugin.name, _summary(plugin), _takes(plugin) * (kind != "objective"), str(plugin.source))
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
    marks = [name.replace("_", " ") for name, marked in vars(plugin.traits).items() if marked]
    return " ".join([*(f"[{mark}]" for mark in marks), plugin.summary])


def _takes(plugin: Plugin) -> str:
    axes = [axis for need, axis in _AXES.items() if need in plugin.needs]
    options = [
        name if value is None or value is NO_DEFAULT else f"{name}={value}"
        for name, value in plugin.options.items()
        if name not in plugin.needs
    ]
    return ", ".join(axes + options)
