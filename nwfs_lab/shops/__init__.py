"""The built-in shops, announced through the same hook as anyone's."""

from nwfs_lab.shops.blocking import blocking
from nwfs_lab.shops.default import no_wait
from nwfs_lab.shops.factories import factories
from nwfs_lab.shops.plant import plant
from nwfs_lab.shops.waiting import waiting
from nwfs_lab.support import Functions, hookimpl


@hookimpl
def nwfs_shops() -> Functions:
    """Return the built-in shops by name."""
    return {function.__name__: function for function in (no_wait, blocking, waiting, factories, plant)}
