"""A program's answer is read as it was meant, or not at all."""

import random
import re
import textwrap

import pytest
import yaml

from nwfs_lab import HeuristicError
from nwfs_lab.plugins.programs.answer import sequence_in

ANSWER = [3, 1, 0, 2]


@pytest.mark.parametrize(
    "output",
    [
        "[3, 1, 0, 2]\ntime 0.25 s\n",
        "Cmax = 77, order: 4-2-1-3",
        "4\r\n2\r\n1\r\n3\r\n77\r\n",
        "4\n3 1 0 2\n3",
        "3 1 0 2 cost = 3",
        "77 3 -> 1 -> 0 -> 2",
        "3 (3, 1, 0, 2)",
        "J4 J2\nJ1 J3",
        "T4 then T2 then T1 then T3",
        "place 1: job 3\nplace 2: job 1\nplace 3: job 0\nplace 4: job 2",
        "1: 3\n2: 1\n3: 0\n4: 2",
        "iter 1\niter 2\niter 3\niter 4\nbest: 3 1 0 2\nrun 1/3 on 2024-01-02",
        "start: 3 1 0 2\nbest: 4 2 1 3\n77 190",
        "Starting search\n3 1 0 2\ndone",
        "3 1 0 2\njob 3: 0 4\njob 1: 4 9\njob 0: 9 12\njob 2: 12 20",
        "4 3\n7 3 9\n4 8 2\n6 5 11\n10 2 6\n3 1 0 2",
    ],
)
def test_one_sequence_needs_no_label(output):
    assert sequence_in(output, 4) == ANSWER


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("1 2 3 4\n4 2 1 3 cost = 1234", '"1 2 3 4" and "4 2 1 3"'),
        ("0 1 2 3\n3 1\n0 2", '"0 1 2 3" and "3 1 0 2"'),
        ("Initial solution\n0 1 2 3\nBest solution\n3 1\n0 2", '`result: "Best solution"`'),
        ("0 1 2 3\nT3 T1 T0 T2", "different sequences"),
        ("0 1 2 3\njob 3 at 0\njob 1 at 5\njob 0 at 9\njob 2 at 11", "different sequences"),
        ("3\n1\n0\n2\n3", "different sequences"),
        ("0 1 2 3\n3 1 0 2 3", "different sequences"),
        ("3 1 0 2 3\n0 1 2 3", "different sequences"),
        ("0 1 2 3\n0 1 2 2", "faulty"),
        ("0 1 2 3\n3 1 77 0 2", "faulty"),
        ("0 1 2 3\nbest: 3 1", "faulty"),
        ("0 1 2 3\n3\n1\n", "faulty"),
        ("0 1 2 3\n-1 -1 -1 -1", "faulty"),
        ("Initial order:\n0 1 2 3\nbest: 3", "may not be its answer"),
        ("0 1 2 4", "gave no sequence"),
        ("-1 2 3 4", "gave no sequence"),
        ("", "gave no sequence"),
    ],
)
def test_without_a_label_nothing_is_guessed(output, message):
    with pytest.raises(HeuristicError, match=message):
        sequence_in(output, 4)


@pytest.mark.parametrize(
    "output",
    [
        "best: 0 1 2 3\nbest: 3 1 0 2\nbest cost: 77",
        "best: 3 1 0 2\ninitial best: 0 1 2 3\nbest_start: 0 1 2 3\nbestseller: 0 1 2 3",
        "new best: 0 1 2 3\nbest: 3 1 0 2",
        "initial best: 0 1 2 3\nfinal best order: 3 1 0 2",
        "0 1 2 3\nbest (cost 3): 4 2 1 3 from 0 1 2 3",
        "0 1 2 3\nbest:\ncost = 2\n3 1\n0 2\nother: 0 1 2 3",
        "best J4 J2 J1 J3\n0 1 2 3",
        '{"start": [0, 1, 2, 3], "best": [3, 1, 0, 2], "cost": 3}',
    ],
)
def test_the_answer_follows_the_last_label(output):
    assert sequence_in(output, 4, "best") == ANSWER


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("order: 3 1 0 2", 'never printed "best".*result: "order:"'),
        ("initial best: 0 1 2 3", "never printed"),
        ("best: 0 1 2 3\nnew best: 3 1 0 2", 'different sequences.*result: "new best:"'),
        ("best: [0, 1, 2, 3] -> [3, 1, 0, 2]", "different sequences"),
        ("best: 0 1 2 3\nbest: 3 1 0\ncost 2", "no sequence after"),
        ("best: 0 1 2 3\nbest:", "no sequence after"),
        ("best: 0 1 2 3\nnew best: 3 1 1 2", "no sequence after"),
        ("best: none\nother: 0 1 2 3", "no sequence after"),
        ("best: none, start: 0 1 2 3", "no sequence after"),
    ],
)
def test_a_label_without_one_sequence_fails(output, message):
    with pytest.raises(HeuristicError, match=f"(?s){message}"):
        sequence_in(output, 4, "best")


def test_a_timetable_is_held_against_the_order_above_it():
    jobs = list(range(20))[::-1]
    rows = "".join(f"\n{job} {50 * place} {50 * place + 70}" for place, job in enumerate(jobs))
    assert sequence_in(f"{jobs}{rows}", 20) == jobs
    with pytest.raises(HeuristicError, match="different sequences"):
        sequence_in(f"{sorted(jobs)}{rows}", 20)


def printed(rng, label, jobs, first):
    numbers = rng.choice((" ", ", ", " -> ", "-", "\t", "\n", " | ")).join(str(job + first) for job in jobs)
    if " " in numbers and rng.random() < 0.4:
        numbers = textwrap.fill(numbers, rng.choice((8, 30)), break_on_hyphens=False)
    form = rng.choice(("{} {}", "{} [{}]", "{}\n{}", "{} {} cost = COST", "cost COST {} {}", "{} {}\ncost: COST"))
    return form.format(label, numbers).replace("COST", str(rng.choice((rng.randint(0, len(jobs)), 1234))))


def test_any_form_is_read_alone_and_after_other_sequences_by_the_remedy():
    for seed in range(2000):
        rng = random.Random(seed)
        n, first = rng.choice((1, 2, 3, 4, 7, 25)), rng.randint(0, 1)
        earlier, answer = rng.sample(range(n), n), rng.sample(range(n), n)
        last = printed(rng, "best:", answer, first)
        assert sequence_in(last, n) == answer, seed
        log = printed(rng, rng.choice(("from", "start:", "best:", "initial best:")), earlier, first) + "\n" + last
        if earlier != answer:
            with pytest.raises(HeuristicError, match="different sequences") as raised:
                sequence_in(log, n)
            remedy = yaml.safe_load(re.findall("`(.*)`", str(raised.value))[0])
            assert sequence_in(log, n, remedy["result"]) == answer, seed
        assert sequence_in(log, n, "best") == answer, seed


@pytest.mark.parametrize(
    "output",
    [
        "best: 0 1 2 3\n\x1b[32mbest: 3 1 0 2\x1b[0m",
        "best: 3 1 0 2\nbest: 320 current: 0 1 2 3",
        *(f"best: 0 1 2 3\n{label} 3 1 0 2" for label in ("Best:", "best :", "multi-start best:", "newbest:")),
    ],
)
def test_a_label_that_is_nearly_the_result_never_leaves_the_start_standing(output):
    try:
        assert sequence_in(output, 4, "best:") == ANSWER
    except HeuristicError as error:
        assert "\x1b" not in output
        assert "result" in str(error)


def test_an_echo_of_the_jobs_is_no_answer():
    with pytest.raises(HeuristicError, match="may not be its answer"):
        sequence_in("Jobs read: 0 1 2 3\nMakespan 320, written to sol.txt", 4)
