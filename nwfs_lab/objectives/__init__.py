"""The built-in objectives, announced through the same hook as anyone's."""

from nwfs_lab.problem import BUILT_IN_OBJECTIVES
from nwfs_lab.support import Functions, hookimpl


@hookimpl
def nwfs_objectives() -> Functions:
    """Announce the built-in objectives by name."""
    return BUILT_IN_OBJECTIVES
