from collections import Counter

import numpy as np
import pytest

from nwfs_lab import Instance, taillard_instance
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.instances.random_sets import DISTRIBUTIONS, random, small
from nwfs_lab.instances.taillard import taillard


def test_taillard():
    assert taillard_instance("ta001").times[:2].tolist() == [[54, 79, 16, 66, 58], [83, 3, 89, 58, 56]]
    assert (len(taillard()), len(taillard(max_jobs=50)), len(taillard(min_jobs=500))) == (120, 60, 10)


def test_small_has_the_design_of_the_thesis():
    instances = list(small())
    assert Counter(i.times.shape for i in instances) == {(n, m): 30 for n in (5, 6, 7, 8) for m in (5, 10, 15, 20, 25)}
    assert (min(i.times.min() for i in instances), max(i.times.max() for i in instances)) == (1, 99)
    assert instances == list(small()) != list(small(seed=1))
    assert set(small(count=2)) < set(instances)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_random_families_have_their_shape(distribution):
    (instance,) = random(1000, 1000, 1, distribution)
    times = instance.times
    along_jobs, along_machines = (np.corrcoef(t[:, :-1].ravel(), t[:, 1:].ravel())[0, 1] for t in (times, times.T))
    assert along_jobs == pytest.approx(0.75 * (distribution == "job_correlated"), abs=0.06)
    assert along_machines == pytest.approx(0.75 * (distribution == "machine_correlated"), abs=0.06)
    assert (times.max() > 99) == (distribution == "lognormal")


def test_the_catalogue_goes_by_content_not_by_name():
    times = taillard_instance("ta001").times
    assert best_known(Instance(times, "mine"), "makespan").ticks == 1486
    assert best_known(Instance(times + 1, "ta001"), "makespan") is None
