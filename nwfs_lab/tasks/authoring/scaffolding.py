"""Write a working plugin from a template, for `nwfs-lab plugins new`."""

import keyword
import re
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from nwfs_lab.plugins import Registry, drop_in_folder
from nwfs_lab.support import InputError
from nwfs_lab.tables import write_file

_USED_BY_TEMPLATES = ("lab", "np", "moves", "nwfs_lab", "range", "float", "len")


def scaffold(name: str, kind: str, *, package: bool) -> Path:
    """Write plugins/nwfs_NAME.py, or the package plugins/nwfs-NAME, and return its path."""
    function = name.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z]([\w-]{0,60}[A-Za-z0-9])?", name, re.ASCII):
        raise InputError(f'"{name}" cannot name a plugin. Start with a letter, and use letters, digits and _ only.')
    if keyword.iskeyword(function) or function in _USED_BY_TEMPLATES or function.startswith("nwfs_"):
        raise InputError(f'"{name}" is a reserved word. Choose another name.')
    module = f"nwfs_{function}"
    path = drop_in_folder() / (module.replace("_", "-") if package else f"{module}.py")
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, or remove it first.")
    for plugin in Registry().plugins:
        if (plugin.kind, plugin.name) == (kind, name):
            raise InputError(f'The {kind} "{name}" exists already ({plugin.source}). Choose another name.')

    environment = Environment(
        loader=PackageLoader("nwfs_lab.tasks.authoring"), undefined=StrictUndefined, keep_trailing_newline=True
    )
    files = {path: kind}
    if package:
        files = {
            path / f"{module}.py": kind,
            path / "pyproject.toml": "pyproject",
            path / "tests" / f"test_{module}.py": "test",
        }
    for target, template in files.items():
        write_file(
            target, environment.get_template(f"{template}.j2").render(name=name, function=function, module=module)
        )
    return path
