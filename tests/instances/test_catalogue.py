import literal
from nwfs_lab import read_instances
from nwfs_lab.instances.catalogue import OBJECTIVES, entries
from nwfs_lab.instances.taillard import taillard
from support import sample


def check(instances):
    for instance in instances:
        for index, objective in enumerate(OBJECTIVES):
            known = entries()[instance.digest, objective]
            sequence = [int(job) for job in known.sequence.split()]
            assert sorted(sequence) == list(range(instance.n_jobs))
            assert literal.objectives(instance.times.tolist(), sequence)[index] == known.ticks
            assert known.proven == (objective == "makespan" or instance.n_jobs <= 20)
            assert known.source


def test_every_taillard_value_is_that_of_its_sequence():
    check(taillard())


def test_every_other_value_is_that_of_its_sequence():
    others = read_instances(sample("instances/flowshop1.txt")) + read_instances(sample("instances") / "VFR*")
    check(others)
    assert len(entries()) == 2 * (120 + len(others))
