"""How well forecasts hold on the tests' simulated hospitals: python benchmarks/forecasts.py. About three minutes."""

import sys
import warnings

import pandas as pd
from measuring import ROOT

import nwfs_lab

sys.path.append(str(ROOT / "tests" / "hospital"))
from simulated_hospital import KINDS, SESSION, TIME_COLUMNS, simulated_log

COLUMNS = {"day": "Date", "room": "Room", "procedure": "Procedure", "booked": "Booked", "surgeon": "Surgeon"}
FIRST_SEED = 100  # the tests use lower ones


def figures(kind: str, days: int, warm_up: int, logs: int) -> str:
    options = COLUMNS | {"stages": TIME_COLUMNS, "session": SESSION, "warm_up": warm_up, "output_dir": None}
    runs = [nwfs_lab.backtest(simulated_log(kind, days, FIRST_SEED + seed), **options) for seed in range(logs)]
    means = pd.DataFrame([run.to_dict() for run in runs]).mean(numeric_only=True)
    rooms = pd.concat([run.rooms for run in runs])
    overran, each = rooms["overtime"] > 0, [run.start_coverage_percent for run in runs]
    return (
        f"{means['start_coverage_percent']:.1f}% ({min(each):.0f} to {max(each):.0f}); "
        f"Brier {((rooms['overtime_chance'] - overran) ** 2).mean():.2f} against {overran.var(ddof=0):.2f}; "
        f"durations {means['duration_error']:.1f} against {means['duration_error_of_bookings']:.1f} minutes"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for kind in KINDS:
        print(f"{kind}, 5 logs of 120 days: {figures(kind, 120, 5, 5)}")
        print(f"{kind}, days 21 to 25 of 30 logs: {figures(kind, 25, 20, 30)}", flush=True)
