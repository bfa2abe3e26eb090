"""The framework's own cost, as whole commands with the store, the report and MLflow. About four minutes."""

from measuring import command

TINY = "run heuristic=spt,lpt,isa,neh,cfi instances=random instances.jobs=6 instances.machines=3 instances.count={}"
LONG = "run heuristic=ils heuristic.iterations=15000 alpha=0 instances=random instances.count=24 n_jobs={}"


def main() -> None:
    command(
        TINY.format(2) + " heuristic=spt,isa,neh,cfi,ils instances.jobs=50 alpha=0"
    )  # fills the cache of compiled code
    print(f"nwfs-lab --help: {command('--help')[0]:.2f} s")
    seconds = {}
    for solves in (10_000, 100_000):
        seconds[solves], peak = command(TINY.format(solves // 5))
        each = 1000 * seconds[solves] / solves
        print(f"{solves:,} tiny solves: {seconds[solves]:.1f} s, {each:.2f} ms each, parent's peak {peak:.0f} MB")
    print(f"ratio of 100,000 to 10,000: {seconds[100_000] / seconds[10_000]:.1f}")

    one, two = (command(LONG.format(workers))[0] for workers in (1, 2))
    print(f"24 long solves of equal work: one worker {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")


if __name__ == "__main__":
    main()
