"""How long files take to read, beside another commit: python benchmarks/reading.py REVISION. About three minutes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ROOT, checked_out

from nwfs_lab.hospital.records.logs.synthetic import STAGES, synthetic_log

TURNS = 7
STAMPS = ["Holding In", "Wheels In", "Wheels Out", "Recovery Out"]
# The reader of logs has no public name, and has moved.
TIMER = """
import sys, time, warnings
import nwfs_lab, python_calamine
try:
    from nwfs_lab.hospital.records import LogOptions, read_log
except ImportError:
    from nwfs_lab.hospital.options import LogOptions
    from nwfs_lab.hospital.log import read_log
warnings.simplefilter("ignore")
path, stages = sys.argv[1:]
read = nwfs_lab.read_instances
began = time.process_time()
read_log(path, LogOptions(stages, day="day", room="room", case_id="case")) if stages else read(path)
print(time.process_time() - began)
"""


def files(folder: Path) -> dict[str, tuple[Path, str]]:
    """Each with its stages, if it is a log."""
    times = np.random.default_rng(0).integers(1, 100, (10_000, 100))
    np.savetxt(folder / "bare.csv", times, fmt="%d", delimiter=",")
    labelled = pd.DataFrame(times[:, :20], [f"J{job}" for job in range(len(times))], [f"M{i}" for i in range(20)])
    labelled.to_csv(folder / "labelled.csv")
    labelled.to_excel(folder / "labelled.xlsx", engine="xlsxwriter")
    with (folder / "pairs.txt").open("w") as file:
        for block in np.split(times[:, :20], 100):
            file.write(
                "100 20\n" + "".join(" ".join(f"{i} {time}" for i, time in enumerate(row)) + "\n" for row in block)
            )

    log = synthetic_log(500)
    log.to_csv(folder / "durations.csv", index=False)
    before = log.groupby(["day", "room"])[STAGES[1]].cumsum() - log[STAGES[1]]
    enters = pd.to_datetime(log["day"]) + pd.to_timedelta(480 + before, unit="min")
    stamps = log[["case", "day", "room"]].copy()
    for name, minutes in zip(STAMPS, (-log[STAGES[0]], 0, log[STAGES[1]], log[STAGES[1:]].sum(axis=1)), strict=True):
        stamps[name] = enters + pd.to_timedelta(minutes, unit="min")
    stamps.to_csv(folder / "stamps.csv", index=False, date_format="%Y-%m-%d %H:%M")
    stamps.to_csv(folder / "clock.csv", index=False, date_format="%H:%M")
    return {
        "10,000 x 100, bare CSV": (folder / "bare.csv", ""),
        "10,000 x 20, labelled CSV": (folder / "labelled.csv", ""),
        "10,000 x 20, xlsx": (folder / "labelled.xlsx", ""),
        "100 instances of 100 x 20, pairs": (folder / "pairs.txt", ""),
        f"{len(log):,} cases, durations": (folder / "durations.csv", ",".join(STAGES)),
        f"{len(log):,} cases, dates with times": (folder / "stamps.csv", ",".join(STAMPS)),
        f"{len(log):,} cases, times of day": (folder / "clock.csv", ",".join(STAMPS)),
    }


def seconds(code: Path, path: Path, stages: str) -> float:
    command = [sys.executable, "-c", TIMER, str(path), stages]
    return float(subprocess.check_output(command, cwd=path.parent, env=os.environ | {"PYTHONPATH": str(code)}))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        other = checked_out(sys.argv[1], Path(scratch, "other"))
        for title, work in files(Path(scratch)).items():
            turns = [(seconds(ROOT, *work), seconds(other, *work)) for _ in range(TURNS)]
            ratio = min(ours for ours, _ in turns) / min(theirs for _, theirs in turns)
            print(f"{title}: {min(turns)[0]:.2f} s, {ratio:.2f} times as long as at {sys.argv[1]}")
