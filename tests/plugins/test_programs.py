"""A real compiled program as a heuristic."""

import re
import subprocess
import sys

import pytest

from nwfs_lab import HeuristicError, solve, taillard_instance
from support import BARE, TINY, cli, program, results, rotations, sweep, write

SOURCE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
int main(int count, char **words) {
    int n, m, shift = atoi(words[4]) + EXTRA;
    if (fscanf(fopen(words[1], "r"), "%d %d", &n, &m) != 2 || atol(words[2]) < 1) return 9;
    if (shift == 5) { fprintf(stderr, "out of luck\n"); return 3; }
    while (clock() < atof(words[3]) * CLOCKS_PER_SEC) {}
    printf("best:");
    for (int job = 0; job < n; job++) printf(" %d", (job + shift) % n + 1);
    printf("\nmakespan 1\n");
}
"""


def build(extra):
    write("solver.c", SOURCE)
    subprocess.run([program("cc", "gcc"), f"-DEXTRA={extra}", "solver.c", "-o", "my solver"], check=True)


def test_a_compiled_program_is_run_timed_scored_and_solved_again_when_rebuilt(capsys):
    build(0)
    write(
        "plugins/nwfs_mine.yaml", "command: [./my solver, {instance}, {seed}, {seconds}, {shift}]\noptions: {shift: 1}"
    )
    overrides = ["heuristic=mine", "heuristic.time_limit=0.05", *TINY, "instances.count=1", "seed=1,2", "n_jobs=1"]
    sweep(*overrides, "heuristic.shift=1,2")
    assert rotations() == {1, 2}
    assert results()["makespan"].min() > 1
    assert results()["cpu_seconds"].min() > 0.035
    assert "2 reused" in cli(capsys, "run", *overrides, *BARE)[1]
    build(2)
    code, _, err = cli(capsys, "run", *overrides, "heuristic.shift=1,3", *BARE)
    assert (code, rotations()) == (1, {3})
    assert "exited with code 3. Its standard error ended:\nout of luck" in err


def script(code, arguments="", more=""):
    write("solver.py", f"import sys\n{code}")
    write("plugins/nwfs_mine.yml", f"command: {sys.executable} solver.py {arguments}\n{more}")


def test_what_a_program_is_given():
    script(
        "print(sys.argv[1:], repr(sys.stdin.read()), file=sys.stderr)",
        "{alpha} {jobs}x{machines} {text}",
        "options: {text: x}\nlayout: pairs",
    )
    with pytest.raises(HeuristicError, match="gave no sequence") as raised:
        solve([[1.5, 2], [3, 4]], "mine", alpha=0, text="$(echo a); {seed}")
    assert "['0', '2x2', '$(echo a); {seed}'] '2 2\\n0 3 1 4\\n0 6 1 8\\n'" in str(raised.value)


def test_distances_in_and_a_file_out():
    code = "rows = open(sys.argv[1]).readlines(); d = list(map(int, rows[-1].split()))[:-1]\n"
    script(
        code + "print(*sorted(range(len(d)), key=d.__getitem__), sep='\\n', file=open(sys.argv[2], 'w'))",
        "{distances} {output}",
    )
    assert solve(taillard_instance("ta001"), "mine").sequence == solve(taillard_instance("ta001"), "spt").sequence


@pytest.mark.parametrize(("arguments", "file"), [("", "sys.stdout"), ("{output}", "open(sys.argv[1], 'w')")])
def test_a_starting_order_is_never_scored_and_the_remedy_works(capsys, arguments, file):
    code = f"""
text = sys.stdin.read()
jobs, file = range(int(text.split()[0])), {file}
print(text + "start", *jobs, file=file)
print("best:", *reversed(jobs), "cost = 1234", file=file, flush=True)
"""
    script(code, arguments)
    status, out, _ = cli(capsys, "plugins", "check", "mine")
    said = " ".join(out.split())
    assert (status, '"start 0 1 2 3' in said, '"best: 29 28 27' in said) == (1, True, True)
    script(code, arguments, re.findall("`(result: .*?)`", said)[0])
    assert solve([[1, 2, 3], [3, 1, 2], [2, 1, 3]], "mine").sequence == [2, 1, 0]


def test_another_result_is_solved_again():
    for label, first_job in (("up", 0), ("down", 5)):
        script("print('up', *range(6), 'down', *range(6)[::-1])", more=f"result: {label}")
        sweep("heuristic=mine", *TINY, "instances.count=1", "n_jobs=1")
        assert rotations() == {first_job}


def test_an_echo_of_the_instance_is_no_sequence():
    script("print(sys.stdin.read() + '2 0 1')")
    assert solve([[1, 2, 3], [3, 1, 2], [2, 1, 3]], "mine").sequence == [2, 0, 1]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("command: ./absent {instance}", 'The program "./absent" cannot be run. Build it'),
        ("command: cat < {instance}", "no shell runs it"),
        ("command: cat {instanse}", "Did you mean instance"),
        ("command: cat\noptions: {depth: 1}", "never reaches the program"),
        ("command: cat {r}\noptions: {r: 1}", '"r" cannot name an option'),
        ("comand: cat", "It has no command"),
        ("command: [cat", "Write it as in"),
        ("command: cat\nlayout: rows", "Unknown layout"),
        ("command: cat\nresult: best:", "Put it in quotes"),
        ("command: cat\nresult: [best]", "Put it in quotes"),
    ],
)
def test_a_bad_config_is_refused_before_work(config, message, capsys):
    write("plugins/nwfs_mine.yaml", config)
    code, _, err = cli(capsys, "run", "heuristic=mine", *TINY, *BARE)
    assert code == 2
    assert message in err
