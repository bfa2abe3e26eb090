"""How the operating room study and the file reader grow with their input. About two minutes."""

import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import command, timed

import nwfs_lab
from nwfs_lab.hospital.records.logs.synthetic import SYNTHETIC_COLUMNS, synthetic_log


def study(folder: str) -> None:
    columns = ["--day", "day", "--room", "room", "--stages", ",".join(SYNTHETIC_COLUMNS["stages"])]
    columns += ["--planned", ",".join(SYNTHETIC_COLUMNS["planned"])]
    seconds = []
    for days in (5, 250, 2500):  # the first fills the cache of compiled code
        log = synthetic_log(days)
        log.to_csv(Path(folder, "log.csv"), index=False)
        took, peak = timed(["-m", "nwfs_lab", "cases", "log.csv", *columns], folder)
        seconds.append(took)
        print(f"study of {len(log):,} cases: {took:.1f} s, {peak:.0f} MB")
    print(f"ratio for ten times the cases: {seconds[2] / seconds[1]:.1f}")


def reader(folder: str) -> None:
    path = Path(folder, "times.csv")
    for jobs in (1000, 10_000, 100_000):
        np.savetxt(path, np.random.default_rng(0).integers(1, 100, (jobs, 100)), fmt="%d", delimiter=",")
        began, verb = time.perf_counter(), "read"
        try:
            nwfs_lab.read_instances(path)
        except nwfs_lab.InputError:
            verb = "refused"
        print(f"{jobs:,} x 100 {verb} in {time.perf_counter() - began:.2f} s")
    command("solve ta051")
    print(f"nwfs-lab solve ta051: {command('solve ta051')[0]:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        study(scratch)
        reader(scratch)
