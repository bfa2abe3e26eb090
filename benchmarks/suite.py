"""Studies and a backtest of the operating suite, as whole commands. About two minutes."""

import resource
import tempfile
import time
from pathlib import Path

from measuring import timed

from nwfs_lab.hospital.records import Case
from nwfs_lab.hospital.records.logs.synthetic_suite import PLANNED, STAMPS, synthetic_suite_log
from nwfs_lab.hospital.suite import Day, Room
from nwfs_lab.hospital.suite.scheduler import Timekeeper, best_orders

FLAGS = "--day day --room room --case-id case --surgeon surgeon --fixed fixed --session 07:30-15:30"
PLANS = {"planned durations": ["--planned", ",".join(PLANNED)], "medians": ["--procedure", "procedure"]}


def arguments(command: str, log: Path, plan: str) -> list[str]:
    flags = FLAGS.split() if command == "backtest" else ["--model", "suite", *FLAGS.split()]
    return ["-m", "nwfs_lab", command, str(log), "--stages", ",".join(STAMPS), *PLANS[plan], *flags]


def study(days: int, folder: str) -> float:
    log, path = synthetic_suite_log(days), Path(folder, "log.csv")
    log.to_csv(path, index=False)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    seconds, peak = timed(arguments("cases", path, "planned durations"))
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{days} days, {len(log):,} cases: {seconds:.1f} s, {cpu:.1f} s of CPU, {peak:.0f} MB", flush=True)
    return seconds


def one_day() -> None:
    log = synthetic_suite_log(days=1)
    cases = [Case(row["case"], row["room"], *map(row.get, PLANNED), row["surgeon"]) for row in log.to_dict("records")]
    day = Day([Room(name, 450, 930) for name in log["room"].unique()], cases, turnover=25, bays=12, beds=14)
    best_orders(Timekeeper(day), [], alpha=0, seed=0, moves=1)  # compiles
    began = time.perf_counter()
    best_orders(Timekeeper(day), [], alpha=0, seed=0, moves=20_000)
    print(f"One day of {len(day.rooms)} rooms and {len(cases)} cases: {time.perf_counter() - began:.2f} s (target: 3)")


if __name__ == "__main__":
    one_day()
    with tempfile.TemporaryDirectory() as scratch:
        tenth, year = study(25, scratch), study(250, scratch)
        seconds, peak = timed(arguments("backtest", Path(scratch, "log.csv"), "medians"))
        print(f"A backtest of that year: {seconds:.1f} s (target: 60), {peak:.0f} MB", flush=True)
    print(f"A year takes {year:.1f} s (target: 60), and {year / tenth:.1f} times as long as a tenth (target: 12).")
