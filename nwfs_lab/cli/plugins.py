"""nwfs-lab plugins"""

from argparse import Namespace

from nwfs_lab.cli.console import say, show_table
from nwfs_lab.errors import InputError
from nwfs_lab.experiment.configs import Configs
from nwfs_lab.plugin import NO_DEFAULT, Plugin
from nwfs_lab.registry import KINDS, Registry

_AXES = {"objective": "alpha", "r": "r", "rng": "seed"}


def main(arguments: Namespace) -> int:
    return _list(Registry())


def _list(registry: Registry) -> int:
    for kind in KINDS:
        say(f"{kind.capitalize()}s", "bold")
        plugins = [plugin for plugin in registry.plugins if plugin.kind == kind]
        rows = [(plugin.name, _summary(plugin), _takes(plugin), str(plugin.source)) for plugin in plugins]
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
        say(f"{broken.source} did not load: {broken.error}", "red")
    return 0


def _summary(plugin: Plugin) -> str:
    marks = [name.replace("_", " ") for name, marked in vars(plugin.traits).items() if marked]
    return " ".join([*(f"[{mark}]" for mark in marks), plugin.summary])


def _takes(plugin: Plugin) -> str:
    axes = [axis for need, axis in _AXES.items() if need in plugin.needs]
    options = [
        name if value is None or value is NO_DEFAULT else f"{name}={value}" for name, value in plugin.options.items()
    ]
    return ", ".join(axes + options)
