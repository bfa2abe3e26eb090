"""Imports point down, and a package is entered only through the names in its __init__.py, or in its stub."""

import ast
import sys
from functools import cache
from subprocess import check_output

import pytest

import nwfs_lab
from support import ROOT

# For each package, its parts from the top down.
LAYERS = {
    "": "__main__ cli hospital plant tasks report tracking experiment config workers simulation plugins "
    "heuristics instances metrics objectives moves shops search problem tables support",
    "hospital": "api generators plan review profiles line forecast suite records",
    "hospital records": "lists logs parsing options hours log case",
    "experiment": "stored scores solving plan outcome papers axes about",
    "plant": "outputs workbook",
    "report": "pages figures schedule_facts comparison terms wording statistics",
    "shops": "default plant factories waiting blocking pausing parallel line plain_line stage_bounds no_wait",
    "shops line": "shop solving ties fronts proofs anytime relaxation bounds moves",
}
PACKAGE = ROOT / "nwfs_lab"


@cache
def trees():
    return {
        path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
        for path in PACKAGE.rglob("*.py")
    }


def imports():
    """(the importing file, the module, the name), as tuples of parts below nwfs_lab."""
    for file, tree in trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("nwfs_lab.") for alias in node.names), file
            elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "nwfs_lab":
                yield from ((file, tuple(node.module.split(".")[1:]), alias.name) for alias in node.names)


@cache
def entries(folder):
    """The names that a package offers: those of its stub if it is lazy, else what its __init__.py has."""
    stub = PACKAGE.joinpath(*folder, "__init__.pyi")
    tree = ast.parse(stub.read_text()) if stub.exists() else trees().get((*folder, "__init__"), ast.parse(""))
    imported = [alias.name for node in tree.body if isinstance(node, ast.ImportFrom) for alias in node.names]
    defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    constants = [ast.unparse(node.targets[0]) for node in tree.body if isinstance(node, ast.Assign)]
    return imported + defined + constants


def package_of(module):
    """The nearest folder that has entries. A folder without any is only a part of the package around it."""
    while module and not entries(module):
        module = module[:-1]
    return module


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_down(package):
    order, inside = ["__init__", *LAYERS[package].split()], tuple(package.split())
    steps = {
        (file[len(inside)], (*module, name)[len(inside)])
        for file, module, name in imports()
        if file[: len(inside)] == module[: len(inside)] == inside and name != "__version__"
    }
    assert steps
    assert [(start, end) for start, end in steps if order.index(end) < order.index(start)] == []


def test_a_package_is_entered_by_its_entries_alone():
    def allowed(file, module, name):
        package = package_of(module)
        is_inside = file[: len(package)] == package
        return is_inside or (module == package and name in entries(package))

    assert [found for found in imports() if not allowed(*found)] == []


def test_every_entry_is_used():
    used = {(module, name) for _, module, name in imports()}
    announcing = [(), ("cli",), ("heuristics",), ("metrics",), ("objectives",), ("shops",)]  # they use their own names
    packages = [file[:-1] for file in trees() if file[-1] == "__init__" and file[:-1] not in announcing]
    assert [(package, name) for package in packages for name in entries(package) if (package, name) not in used] == []


def test_no_package_uses_anothers_private_attributes():
    def private(tree, of_self):
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and (ast.unparse(node.value) in ("self", "cls")) == of_self:
                if not of_self or isinstance(node.ctx, ast.Store):  # what a class only inherits is its library's
                    yield node.attr
            elif of_self and isinstance(node, ast.FunctionDef):
                yield node.name

    owners = {}
    for file, tree in trees().items():
        for name in private(tree, of_self=True):
            owners.setdefault(name, set()).add(file[:-1])
    foreign = [
        (file, name)
        for file, tree in trees().items()
        for name in private(tree, of_self=False)
        if name[0] == "_" != name[1] and file[:-1] not in owners.get(name, [file[:-1]])
    ]
    assert foreign + [found for found in imports() if found[2][0] == "_" != found[2][1]] == []


def test_the_core_never_asks_which_kind_a_shop_is():
    core = {file: tree for file, tree in trees().items() if file[0] not in ("shops", "plant")}
    assert [file for file, module, _ in imports() if file in core and module[:1] == ("shops",)] == []
    kinds = {"Line", "Stages", "blocking", "factories"}

    def asks(node):
        is_isinstance = isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "type", "hasattr")
        if is_isinstance:
            return ast.unparse(node.args[0]).rpartition(".")[2] in ("shop", "_shop") and "Mapping" not in ast.unparse(
                node
            )
        return isinstance(node, ast.Compare) and any(
            getattr(part, "value", 0) in kinds for part in ast.walk(node) if isinstance(part, ast.Constant)
        )

    assert [(file, ast.unparse(node)) for file, tree in core.items() for node in ast.walk(tree) if asks(node)] == []


def test_the_problem_has_one_way_up():
    calling = [
        file for file, tree in trees().items() if file[0] in ("problem", "search") and "import_module" in ast.dump(tree)
    ]
    assert calling == [("problem", "defaults")]


def test_the_later_shops_stand_on_the_public_interface():
    """Their searches and bounds build on the common ones, which are not public."""
    judges = [("shops", name, "shop") for name in ("blocking", "waiting", "factories")]
    later = (*judges, ("shops", "plain_line"), ("shops", "stage_bounds"))
    used = {(module[0], name) for file, module, name in imports() if file in later}
    assert {name for package, name in used if package not in ("shops", "support")} <= set(nwfs_lab.__all__)


def test_no_heuristic_can_reach_the_catalogue():
    solving = ("heuristics", "search", "shops")
    assert [file for file, module, _ in imports() if file[0] in solving and module[:1] == ("instances",)] == []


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


def test_no_two_classes_share_a_name():
    names = [node.name for tree in trees().values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert sorted({name for name in names if names.count(name) > 1}) == []
