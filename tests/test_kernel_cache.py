"""A cached kernel is used only while all that was compiled into it is unchanged."""

import json
import os
import re
import subprocess
import sys
from importlib import import_module

import pytest
from numba.core.dispatcher import Dispatcher

from nwfs_lab.support import kernel
from nwfs_lab.support.kernel_keys import kernel_key
from support import ROOT

FILES = {
    "shop/__init__.py": "import lazy_loader\n"
    "__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)",
    "shop/__init__.pyi": "from .weights import LAZY as LAZY\nfrom .weights import LATE as LATE",
    "shop/base.py": "BASE = 1",
    "shop/unrelated.py": "OTHER = 1",
    "shop/weights.py": """
import numpy as np
from typing import NamedTuple
from shop.base import BASE
NAMED = 1
DOTTED = 1
LAZY = 1
LATE = 1
DEFAULT = 1
NESTED = 1
FAR = 1
UNUSED = 1
DERIVED = 0 + BASE
TABLE = np.array([1])
class Pair(NamedTuple):
    first: int; second: int
""",
    "shop/callee.py": """
from nwfs_lab.support import inline_kernel, kernel
from shop.weights import FAR
@inline_kernel
def inner(): return FAR
@kernel
def outer(): return inner()
""",
    "kernels.py": """
import shop
from nwfs_lab.support import kernel
from shop import LAZY, callee, weights
from shop.weights import DEFAULT, DERIVED, NAMED, NESTED, TABLE, Pair
@kernel
def named(): return NAMED
@kernel
def dotted(): return weights.DOTTED
@kernel
def lazy(): return LAZY
@kernel
def late(): return shop.LATE
@kernel
def derived(): return DERIVED
@kernel
def table(): return TABLE[0]
@kernel
def default(value=DEFAULT): return value
@kernel
def nested():
    def inside(): return NESTED
    return inside()
@kernel
def far(): return callee.outer()
@kernel
def built(): return Pair(1, 2).first
@kernel
def passed(pairs): return pairs[0].first
""",
}
CALL_ALL = """
import json, kernels
names = "named dotted lazy late derived table default nested far built passed".split()
arguments = {"passed": [(kernels.Pair(1, 2), 0.5)]}
values = {name: getattr(kernels, name)(*arguments.get(name, [])) for name in names}
print(json.dumps([values, [name for name in names if getattr(kernels, name).stats.cache_misses]]))
"""


def test_a_kernel_is_compiled_again_exactly_when_a_value_in_it_changes(tmp_path):
    def call_all(first=""):
        variables = os.environ | {"NWFS_CACHE_DIR": str(tmp_path / "cache"), "PYTHONHASHSEED": "random"}
        command = [sys.executable, "-B", "-c", first + CALL_ALL]
        values, compiled = json.loads(subprocess.check_output(command, cwd=tmp_path, env=variables))
        return set(values.values()), len(compiled)

    def edit(name, old, new):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))

    (tmp_path / "shop").mkdir()
    for name, source in FILES.items():
        (tmp_path / name).write_text(source)
    assert call_all() == ({1}, 11)

    edit("shop/unrelated.py", "1", "2")
    edit("shop/weights.py", "UNUSED = 1", "UNUSED = 2")
    edit("kernels.py", "import shop\n", "import shop\n# A comment moves every line.\n")
    assert call_all("import shop.unrelated, shop.callee; shop.LATE") == ({1}, 0)

    edit("shop/base.py", "1", "2")
    edit("shop/weights.py", "1", "2")
    edit("shop/weights.py", "first: int; second: int", "second: int; first: int")
    assert call_all() == ({2}, 11)


def test_a_value_whose_change_would_be_missed_is_refused():
    @kernel
    def hidden():
        module = json
        return module.__version__

    with pytest.raises(TypeError, match="could not tell when that changes"):
        hidden()


def test_each_of_our_kernels_has_a_key_of_its_own():
    files = [path for path in (ROOT / "nwfs_lab").rglob("*.py") if re.search(r"@\w*kernel", path.read_text("utf-8"))]
    modules = [import_module(".".join(file.relative_to(ROOT).with_suffix("").parts)) for file in files]
    kernels = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    assert len({kernel_key(each, ()) for each in kernels}) == len(kernels) > 100
