"""Keep the old paths of moved modules importable.

They first defined public names, so pickles name them, and so do imports that an editor wrote.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_NOW_AT = {
    "nwfs_lab.errors": "nwfs_lab.support.errors",
    "nwfs_lab.hooks": "nwfs_lab.support.markers",
    "nwfs_lab.hospital.log": "nwfs_lab.hospital.records",
    "nwfs_lab.hospital.log.cases": "nwfs_lab.hospital.records.log",
    "nwfs_lab.hospital.planning": "nwfs_lab.hospital.plan",
    "nwfs_lab.hospital.planning.api": "nwfs_lab.hospital.plan.api",
    "nwfs_lab.hospital.planning.result": "nwfs_lab.hospital.plan.result",
    "nwfs_lab.hospital.study": "nwfs_lab.hospital.line",
    "nwfs_lab.hospital.study.checks": "nwfs_lab.hospital.line.checks",
    "nwfs_lab.hospital.study.results": "nwfs_lab.hospital.line.results",
    "nwfs_lab.pareto": "nwfs_lab.tasks.front",
    "nwfs_lab.problem.line": "nwfs_lab.shops.line.shop",
    "nwfs_lab.problem.stages": "nwfs_lab.shops.parallel.shop",
    "nwfs_lab.solving": "nwfs_lab.plugins.solving",
    "nwfs_lab.sweep": "nwfs_lab.tasks.sweep",
}


class _Forwarder:
    """A finder and loader for Python's imports, which fills a module at an old path with the names at its new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Return the spec of a module that has moved, and None for any other."""
        if name not in _NOW_AT:
            return None
        is_package = any(other.startswith(f"{name}.") for other in _NOW_AT)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to create the empty module."""
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Import the module from its new path, and copy its public names into this one."""
        moved = import_module(_NOW_AT[module.__name__])
        vars(module).update({name: getattr(moved, name) for name in dir(moved) if not name.startswith("_")})


def forward_moved_modules() -> None:
    """Make the old paths importable, by adding their finder after Python's own."""
    sys.meta_path.append(_Forwarder())
