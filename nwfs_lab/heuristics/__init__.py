"""The built-in heuristics, announced through the same hook as anyone's."""

from nwfs_lab.heuristics.ait_cfi import ait, cfi
from nwfs_lab.heuristics.isa import isa
from nwfs_lab.heuristics.neh import neh
from nwfs_lab.heuristics.rules import fcfs, lpt, spt
from nwfs_lab.hooks import Functions, hookimpl


@hookimpl
def nwfs_heuristics() -> Functions:
    return {function.__name__: function for function in (isa, ait, cfi, neh, spt, lpt, fcfs)}
