"""The source files that a piece of code can reach through its imports."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path

from nwfs_lab.support import PACKAGE

# What `import nwfs_lab` offers a heuristic, and what calls and scores every heuristic.
_PUBLIC = ("nwfs_lab.moves", "nwfs_lab.heuristics", "nwfs_lab.search.anytime.front")
_FRAME = (
    "plugins/solving.py",
    "support/seeds.py",
    *(f"problem/{path.name}" for path in sorted(PACKAGE.glob("problem/*.py"))),
)


class Sources:
    """Collects a hash for each reachable file of users' code or ours, and a version for each library."""

    def __init__(self, own_package: str = "") -> None:
        self.own = {"nwfs_lab", own_package}
        self.found = {name: _hash((PACKAGE / name).read_bytes()) for name in _FRAME}

    def is_library(self, module: str) -> bool:
        top = module.partition(".")[0]
        if top in self.own or top == "__main__":
            return False
        if top in sys.stdlib_module_names:
            return True
        path = _locate(top)
        return path is not None and bool({"site-packages", "dist-packages"} & set(path.parts))

    def add_module(self, module: str, *, from_outside: bool = True) -> None:
        top = module.partition(".")[0]
        if top in sys.stdlib_module_names or module in self.found or top == "__main__":
            return
        if module == "nwfs_lab":
            if from_outside:
                self.found[module] = _hash((PACKAGE / "tasks/front.py").read_bytes())  # its plotting decides no result
                for name in _PUBLIC:
                    self.add_module(name)
        elif top == "nwfs_lab" and (entry := _entry(module)):
            self.add_module(entry)
        elif self.is_library(module):
            self.found[top] = _version(top)
        elif (path := _locate(module)) is not None and path.is_file():
            self.add_text(module, path.read_bytes(), is_package=path.stem == "__init__", parse=path.suffix == ".py")
            if top != "nwfs_lab":
                # Importing a module runs its package, and any attribute of a package may be one of its modules.
                siblings = (
                    [f"{module}.{file.stem}" for file in path.parent.glob("*.py")] if path.stem == "__init__" else []
                )
                for name in (module.rpartition(".")[0] or module, *siblings):
                    self.add_module(name.removesuffix(".__init__"))

    def add_text(self, module: str, text: bytes, *, is_package: bool = False, parse: bool = True) -> None:
        self.found[module] = _hash(text)
        for name in _imports(text, module if is_package else module.rpartition(".")[0]) if parse else ():
            self.add_module(name, from_outside=not module.startswith("nwfs_lab."))


def _entry(dotted: str) -> str | None:
    """The module behind one of a package's entry names."""
    package, _, name = dotted.rpartition(".")
    if name in getattr(sys.modules.get(package), "__all__", ()):
        return getattr(getattr(sys.modules[package], name), "__module__", None)
    return None


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@lru_cache(maxsize=512)
def _imports(text: bytes, package: str) -> tuple[str, ...]:
    """Every module that the text may import, also inside functions."""

    def names(tree: ast.AST) -> Iterator[str]:
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package.rsplit(".", node.level - 1)[0] if node.level else ""
                module = ".".join(part for part in (base, node.module) if part)
                yield from (module, *(f"{module}.{alias.name}" for alias in node.names))

    try:
        return tuple(name for name in names(ast.parse(text)) if name and not name.startswith("."))
    except (SyntaxError, ValueError):
        return ()


def _locate(module: str) -> Path | None:
    """A module's file, or a namespace package's folder, without importing anything."""
    if file := getattr(sys.modules.get(module), "__file__", None):
        return Path(file)
    parent, _, last = module.rpartition(".")
    if not parent:
        spec = PathFinder.find_spec(module)
        places = [spec.origin] if spec and spec.origin else list(spec.submodule_search_locations or ()) if spec else []
        return Path(places[0]) if places else None
    home = _locate(parent)
    if home is None or not (home.is_dir() or home.stem == "__init__"):
        return None
    folder = home if home.is_dir() else home.parent
    candidates = (folder / last / "__init__.py", folder / f"{last}.py", *folder.glob(f"{last}.*so"), folder / last)
    return next((path for path in candidates if path.exists()), None)


@cache
def _version(top: str) -> str:
    try:
        return version(top)
    except PackageNotFoundError:
        return " ".join(version(name) for name in sorted(set(packages_distributions().get(top, ()))))
