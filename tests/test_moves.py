import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import InputError, Instance, Objective, moves
from support import alphas, times


@given(times(), alphas, st.randoms())
def test_the_public_moves_equal_the_plain_ones(rows, alpha, rng):
    cost = Objective(Instance(rows), alpha)
    job, *rest = rng.sample(range(len(rows)), rng.randint(1, len(rows)))
    inserted = literal.insert(cost, rest, [job])
    assert moves.insert(cost, rest, job).tolist() == inserted
    assert moves.best_insertion(cost, rest, job) == (inserted.index(job), cost(inserted) - cost(rest))
    assert moves.best_exchange(cost, rest).tolist() == literal.best_exchange(cost, rest)
    assert moves.best_reinsertion(cost, rest).tolist() == literal.best_reinsertion(cost, rest)
    for exchange in (False, True):
        assert moves.insertion_pass(cost, rest, exchange=exchange).tolist() == literal.insertion_pass(
            cost, rest, exchange
        )
    end = moves.local_search(cost, rest).tolist()
    assert sorted(end) == sorted(rest)
    assert end == literal.best_exchange(cost, end) == literal.best_reinsertion(cost, end)


@pytest.mark.parametrize(("sequence", "job"), [([0, 9], 1), ([0, 1], 1), ([0], -1), ([0], 0.5)])
def test_a_bad_job_never_reaches_compiled_code(sequence, job):
    with pytest.raises(InputError):
        moves.insert(Objective(Instance([[1], [2], [3]]), 1), sequence, job)
