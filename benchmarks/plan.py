"""A synthetic day of 24 rooms and 110 cases, planned by the whole command. The target is 5 s."""

import statistics
import tempfile
from pathlib import Path

from measuring import command

from nwfs_lab.hospital.records import synthetic_log, synthetic_suite_log

ROOMS, CASES, UNASSIGNED, RUNS = 24, 110, 30, 5
SUITE = "--room room --case-id case --turnover 25 --session 07:30-19:30 --timetable day.csv --page day.html"
PLANNED = "--planned pre,in_room,post"
HISTORY = "--procedure procedure --history log.csv --stages holding,operating_room,recovery"
YEAR = (
    "year.csv --history year.csv --stages holding_in,room_in,room_out,recovery_out --procedure procedure "
    "--surgeon surgeon --fixed fixed --session 07:30-15:30 --page day.html"
)
TIGHT = "--beds 10 --bays 10 --surgeon surgeon --fixed fixed"


def write_inputs(folder: Path) -> None:
    log = synthetic_log()
    log.to_csv(folder / "log.csv", index=False)
    day = log[log["planned operating room"] <= 130].tail(CASES)  # so that a room's list fills a working day
    day = day.drop(columns=["day", "holding", "operating room", "recovery"])
    day.columns = ["case", "room", "procedure", "pre", "in_room", "post"]
    number = range(CASES)
    day["room"] = [f"OR {1 + n % ROOMS}" for n in number]
    # Each room has two surgeons, and every third room shares one with its neighbour.
    day["surgeon"] = [f"{'AB'[n >= 2 * ROOMS]}{n % ROOMS - (n >= 2 * ROOMS and n % 3 == 1)}" for n in number]
    day["fixed"] = ["first" * (n < 6) for n in number]
    day.to_csv(folder / "list.csv", index=False)
    day["room"] = ["TBD" if n >= CASES - UNASSIGNED else room for n, room in enumerate(day["room"])]
    day.to_csv(folder / "open.csv", index=False)
    year = synthetic_suite_log()
    year.to_csv(folder / "year.csv", index=False)  # its last day is the list, and the others its history


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        command(f"plan list.csv {SUITE} {HISTORY} {TIGHT}", folder)  # compiles, if this machine has not yet
        for title, flags in {
            "planned times": f"list.csv {SUITE} {PLANNED} --surgeon none --fixed none",
            "with 10 beds, 10 bays, surgeons and fixed cases": f"list.csv {SUITE} {PLANNED} {TIGHT}",
            "that with 30 cases without a room": f"open.csv {SUITE} {PLANNED} {TIGHT}",
            "all with rooms, from a year's history, with chances": f"list.csv {SUITE} {HISTORY} {TIGHT}",
            "a day of the synthetic suite from its year of timestamps, with the backtest": YEAR,
        }.items():
            seconds = [command(f"plan {flags}", folder)[0] for _ in range(RUNS)]
            print(f"{title}: median {statistics.median(seconds):.1f} s, slowest {max(seconds):.1f} s")
