"""How well forecasts hold on the tests' simulated hospitals: python benchmarks/forecasts.py. About three minutes."""

import math
import sys
import warnings
from typing import Any

import pandas as pd
from measuring import ROOT

import nwfs_lab

sys.path.append(str(ROOT / "tests" / "hospital"))
from simulated_hospital import FILLED, KINDS, SESSION, TIME_COLUMNS, filled_log, simulated_log

COLUMNS = {"day": "Date", "room": "Room", "procedure": "Procedure", "booked": "Booked", "surgeon": "Surgeon"}
FIRST_SEED = 100  # the tests use lower ones


def backtest(kind: str, days: int, warm_up: int, seed: int) -> Any:
    if kind == "filled":
        return nwfs_lab.backtest(filled_log(days, seed), **FILLED, warm_up=warm_up, output_dir=None)
    options = COLUMNS | {"stages": TIME_COLUMNS, "session": SESSION}
    return nwfs_lab.backtest(simulated_log(kind, days, seed), **options, warm_up=warm_up, output_dir=None)


def figures(kind: str, days: int, warm_up: int, logs: int) -> str:
    runs = [backtest(kind, days, warm_up, FIRST_SEED + seed) for seed in range(logs)]
    later = pd.concat([run.starts for run in runs]).query("position > 1")
    ratios = [run.start_interval_score / run.start_interval_score_of_baseline for run in runs]
    means = pd.DataFrame([run.to_dict() for run in runs]).mean(numeric_only=True)
    of_bookings = means.get("duration_error_of_bookings", math.nan)
    rooms = pd.concat([run.rooms for run in runs])
    overran, each = rooms["overtime"] > 0, [run.start_coverage_percent for run in runs]
    return (
        f"{means['start_coverage_percent']:.1f}% ({min(each):.0f} to {max(each):.0f}); "
        f"score {means['start_interval_score']:.0f} against {means['start_interval_score_of_baseline']:.0f} "
        f"(at worst {max(ratios):.2f} times); "
        f"planned in range {later['room_in'].between(later['room_in_from'], later['room_in_to']).mean():.1%}; "
        f"Brier {((rooms['overtime_chance'] - overran) ** 2).mean():.2f} against {overran.var(ddof=0):.2f}; "
        f"durations {means['duration_error']:.1f} against {of_bookings:.1f} minutes"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for kind in (*KINDS, "filled"):
        print(f"{kind}, 5 logs of 120 days: {figures(kind, 120, 5, 5)}")
        print(f"{kind}, days 21 to 25 of 30 logs: {figures(kind, 25, 20, 30)}", flush=True)
