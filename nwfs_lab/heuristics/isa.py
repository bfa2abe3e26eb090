"""ISA (Ye 2017, section 3.2)."""

from nwfs_lab.compiled import Ints
from nwfs_lab.problem.initial_sequence import initial_sequence
from nwfs_lab.problem.instance import Instance


def isa(instance: Instance) -> Ints:
    """Initial sequence algorithm: least current and future idle time (Ye 2017)."""
    return initial_sequence(instance.ticks, instance.distances)
