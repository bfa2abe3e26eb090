"""The framework's own cost, as whole commands with the store, the report and MLflow. About three minutes."""

import tempfile
from pathlib import Path

from measuring import command

TINY = "run heuristic=spt,lpt,isa,neh,cfi instances=random instances.jobs=6 instances.machines=3 instances.count={}"
BUSY = """
import nwfs_lab

def busy(instance):
    sum(step * step for step in range(60_000_000))
    return range(instance.n_jobs)

@nwfs_lab.hookimpl
def nwfs_heuristics():
    return {"busy": busy}
"""


def main() -> None:
    command(TINY.format(2))  # fills the cache of compiled code
    print(f"nwfs-lab --help: {command('--help')[0]:.2f} s")
    seconds = {}
    for solves in (10_000, 100_000):
        seconds[solves], peak = command(TINY.format(solves // 5))
        each = 1000 * seconds[solves] / solves
        print(f"{solves:,} tiny solves: {seconds[solves]:.1f} s, {each:.2f} ms each, parent's peak {peak:.0f} MB")
    print(f"ratio of 100,000 to 10,000: {seconds[100_000] / seconds[10_000]:.1f}")

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plugins").mkdir()
        Path(folder, "plugins", "nwfs_busy.py").write_text(BUSY)
        long = "run heuristic=busy instances=random instances.count=32 fresh=true n_jobs={}"
        one, two = (command(long.format(workers), folder)[0] for workers in (1, 2))
    print(f"32 long solves: one worker {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")


if __name__ == "__main__":
    main()
