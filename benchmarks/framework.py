"""The framework's own cost, as whole commands with the store, the report and MLflow. About five minutes."""

import tempfile
from statistics import median

from measuring import command, timed

TINY = "run heuristic=spt,lpt,isa,neh,cfi instances=random instances.jobs=6 instances.machines=3 instances.count={}"
LONG = "run heuristic=ils heuristic.iterations=15000 alpha=0 instances=random instances.count=24 n_jobs={}"
WARM_UP = "run heuristic=spt,isa,neh,cfi,ils alpha=0 instances=random instances.count=2"


def main() -> None:
    for text in (WARM_UP, TINY.format(1)):  # these fill the cache of compiled code
        command(text)
    print(f"nwfs-lab --help: {command('--help')[0]:.2f} s")
    # In turns, so that a change in the machine's speed hits both.
    turns = [(command(TINY.format(1))[0], timed(["-c", "import mlflow"])[0]) for _ in range(9)]
    ours, theirs, ratios = *zip(*turns, strict=True), sorted(a / b for a, b in turns)
    print(
        f"5 tiny solves: {median(ours):.1f} s; import mlflow: {median(theirs):.1f} s; "
        f"ratio {median(ratios):.2f} (from {ratios[0]:.2f} to {ratios[-1]:.2f})"
    )
    seconds = {}
    for solves in (10_000, 100_000):
        seconds[solves], peak = command(TINY.format(solves // 5))
        each = 1000 * seconds[solves] / solves
        print(f"{solves:,} tiny solves: {seconds[solves]:.1f} s, {each:.2f} ms each, parent's peak {peak:.0f} MB")
    print(f"ratio of 100,000 to 10,000: {seconds[100_000] / seconds[10_000]:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        command("plugins new mine", folder)
        for what in ("solved", "reused"):
            took = command(f"{TINY.format(10_000)} heuristic=mine", folder)[0]
            print(f"10,000 tiny solves of a drop-in, {what}: {took:.1f} s, {took / 10:.2f} ms each")

    one, two = (command(LONG.format(workers))[0] for workers in (1, 2))
    print(f"24 long solves: one worker {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")


if __name__ == "__main__":
    main()
