"""The built-in instance sets, announced through the same hook as anyone's."""

from nwfs_lab.instances.files import file
from nwfs_lab.instances.random_sets import random, small, unbalanced
from nwfs_lab.instances.taillard import taillard
from nwfs_lab.instances.vrf import vrf
from nwfs_lab.support import Functions, hookimpl


@hookimpl
def nwfs_generators() -> Functions:
    """Return the built-in generators of instance sets, by name."""
    return {function.__name__: function for function in (taillard, vrf, small, random, unbalanced, file)}
