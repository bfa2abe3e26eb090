"""Imports point down this list, never up."""

import ast
import sys
from subprocess import check_output

import pytest

import nwfs_lab
from support import ROOT

LAYERS = [
    "__main__",
    "cli",
    "hospital",
    "sweep authoring pareto",
    "report",
    "experiment",
    "solving",
    "registry",
    "plugin",
    "heuristics",
    "instances",
    "metrics",
    "moves",
    "search",
    "problem",
    "tables",
    "compiled",
    "errors folders hooks seeds",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
FILES = [path for path in (ROOT / "nwfs_lab").rglob("*.py") if path != ROOT / "nwfs_lab" / "__init__.py"]


def imports():
    for path in FILES:
        layer = path.relative_to(ROOT / "nwfs_lab").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "nwfs_lab":
                for alias in node.names:
                    target = f"{node.module}.{alias.name}".split(".")[1]
                    if target not in ("__version__", layer):
                        yield layer, target


def test_imports_point_down():
    assert [(layer, target) for layer, target in imports() if DEPTH[target] <= DEPTH[layer]] == []


def test_no_heuristic_can_reach_the_catalogue():
    assert ("heuristics", "instances") not in set(imports())


@pytest.mark.parametrize("arguments", ["'--help'", "'run', '--help'"])
def test_help_imports_nothing_heavy(arguments):
    script = (
        "import sys, contextlib\nfrom nwfs_lab.cli import main\n"
        f"with contextlib.suppress(SystemExit): main([{arguments}])\nprint(*sys.modules)"
    )
    loaded = set(check_output([sys.executable, "-c", script], text=True).splitlines()[-1].split())
    assert not loaded & {"numpy", "numba", "pandas", "mlflow", "hydra", "rich", "scipy", "matplotlib"}


def test_every_public_name_loads():
    assert [name for name in nwfs_lab.__all__ if not hasattr(nwfs_lab, name)] == []
