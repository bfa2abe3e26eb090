"""How long files take to read and check, beside pandas, which only parses them. About ten seconds."""

import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import least_seconds

import nwfs_lab
from nwfs_lab.hospital.records import LogOptions, read_log
from nwfs_lab.hospital.records.logs.synthetic import STAGES, synthetic_log

STAMPS = ["Holding In", "Wheels In", "Wheels Out", "Recovery Out"]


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


def read(path: Path, stages: str) -> object:
    if stages:
        return read_log(path, LogOptions(stages, day="day", room="room", case_id="case"))
    return nwfs_lab.read_instances(path)


def parse(path: Path) -> object:
    if path.suffix == ".xlsx":
        return pd.read_excel(path, engine="calamine")
    return pd.read_csv(path, sep=" ", names=range(40)) if path.suffix == ".txt" else pd.read_csv(path)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for title, (path, stages) in files(Path(scratch)).items():
            # One turn only, since the readers cache the cells that they have met.
            ours = least_seconds(partial(read, path, stages), 1, time.process_time)
            theirs = least_seconds(partial(parse, path), 3, time.process_time)
            print(f"{title}: {ours:.2f} s, {ours / theirs:.1f} times as long as pandas")
