"""The built-in objectives, announced through the same hook as anyone's."""

from nwfs_lab.problem import BUILT_IN_OBJECTIVES
from nwfs_lab.support import Functions, hookimpl


@hookimpl
def nwfs_objectives() -> Functions:
    return BUILT_IN_OBJECTIVES
