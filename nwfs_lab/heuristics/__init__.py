"""The built-in heuristics, announced through the same hook as anyone's."""

from nwfs_lab.heuristics.adt import adt
from nwfs_lab.heuristics.ait_cfi import ait, cfi
from nwfs_lab.heuristics.ch import ch
from nwfs_lab.heuristics.exact import exact
from nwfs_lab.heuristics.fnm import fnm
from nwfs_lab.heuristics.ig import ig
from nwfs_lab.heuristics.ils import ils
from nwfs_lab.heuristics.isa import isa
from nwfs_lab.heuristics.lc import lc
from nwfs_lab.heuristics.ls import ls
from nwfs_lab.heuristics.neh import neh
from nwfs_lab.heuristics.pareto import pareto
from nwfs_lab.heuristics.ph1p import ph1p
from nwfs_lab.heuristics.rules import atc, edd, fcfs, lpt, spt
from nwfs_lab.support import Functions, hookimpl

RULES = (isa, spt, lpt, fcfs, edd, atc)  # each gives one order of the jobs, whatever the shop
__all__ = ["RULES", "exact"]


@hookimpl
def nwfs_heuristics() -> Functions:
    """Announce the built-in heuristics by name. Users see the first line of each one's docstring."""
    functions = (ils, exact, ig, isa, ait, cfi, lc, adt, ch, ph1p, fnm, ls, neh, spt, lpt, fcfs, edd, atc, pareto)
    return {function.__name__: function for function in functions}
