"""Every third-party package that the source imports is declared, and not merely installed by another."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from support import ROOT


def normal(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = set(map(normal, project["dependencies"] + project["optional-dependencies"]["cluster"]))
    declared.add("distributed")  # as dask[distributed]
    modules = set()
    for path in (ROOT / "nwfs_lab").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    packages = {module.partition(".")[0] for module in modules} - {"nwfs_lab", *sys.stdlib_module_names}
    packages.discard("annotationlib")  # of the standard library from Python 3.14
    providers = packages_distributions()
    assert "flask" in packages
    assert [name for name in packages if declared.isdisjoint(map(normal, providers.get(name, [name])))] == []
