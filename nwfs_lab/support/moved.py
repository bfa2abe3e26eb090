"""The modules that first defined public names. Pickles name them, and so do imports that an editor wrote."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_NOW_AT = {
    "nwfs_lab.errors": "nwfs_lab.support.errors",
    "nwfs_lab.hooks": "nwfs_lab.support.markers",
    "nwfs_lab.pareto": "nwfs_lab.tasks.front",
    "nwfs_lab.solving": "nwfs_lab.plugins.solving",
    "nwfs_lab.sweep": "nwfs_lab.tasks.sweep",
}


class _Forwarder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NOW_AT else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        moved = vars(import_module(_NOW_AT[module.__name__]))
        vars(module).update({name: value for name, value in moved.items() if not name.startswith("_")})


def forward_moved_modules() -> None:
    sys.meta_path.append(_Forwarder())
