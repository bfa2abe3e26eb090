"""The only way up from this package, which knows no kind of shop and yet must give an instance one."""

from functools import cache
from importlib import import_module
from typing import Any

_HOMES = {
    "no_wait_shop": "nwfs_lab.shops.default",
    "rule_of": "nwfs_lab.plugins.shops",
    "shop_function": "nwfs_lab.plugins.shops",
}


@cache
def from_above(name: str) -> Any:
    """Return one of these functions, whose package is imported on first use."""
    return getattr(import_module(_HOMES[name]), name)
