"""The only way by which this package calls functions of the packages above it, which it may not import.

It knows no kind of shop, and yet must give an instance one, or read one.
"""

from functools import cache
from importlib import import_module
from typing import Any

_HOMES = {
    "no_wait_shop": "nwfs_lab.shops.default",
    "rule_of": "nwfs_lab.plugins.shops",
    "shop_function": "nwfs_lab.plugins.shops",
    "is_plant": "nwfs_lab.plant.workbook.finding",
    "read_plant": "nwfs_lab.plant.workbook.reading",
}


@cache
def from_above(name: str) -> Any:
    """Return the function of this name in `_HOMES`, and import its module on first use."""
    return getattr(import_module(_HOMES[name]), name)
