"""Draw the log of a synthetic hospital from a seed, with the durations of its cases. It is no real hospital's data.

In log minutes, surgery has mean 4.62 and SD 0.81, anaesthesia start to incision 3.81 and 0.43, with correlation 0.46
(6,225 VitalDB cases, doi:10.13026/czw8-9p62). Recovery has median 62 and quartiles 44 and 90 minutes (Weingarten et
al., BMC Anesthesiology 15:54). Holding, the number of cases in a room, and how much of the spread a planner knows from
the procedure are assumptions.
"""

import numpy as np
import pandas as pd

from nwfs_lab.hospital.records.parsing.table import MAX_ROWS
from nwfs_lab.support import InputError, stream, whole_number

STAGES = ["holding", "operating room", "recovery"]
SYNTHETIC_COLUMNS = {
    "day": "day",
    "room": "room",
    "case_id": "case",
    "stages": STAGES,
    "planned": [f"planned {stage}" for stage in STAGES],
}
PROCEDURES = 400
KNOWN_SHARE = 0.75  # of the variance of the log times
MAX_DAYS = 40_000
# Of the log minutes of holding, anaesthesia, surgery and recovery.
_MEANS = np.array([np.log(45), 3.81, 4.62, np.log(62)])
_SDS = np.array([0.4, 0.43, 0.81, np.log(90 / 44) / 1.349])
_CORRELATION = 0.46  # of anaesthesia with surgery
_LONGEST = 600  # minutes; the lognormal tail would give operations of days


def synthetic_log(days: int = 250, rooms: int = 24, seed: int = 0) -> pd.DataFrame:
    """Return a log with a row a case, on weekdays, with 2 to 7 cases in each room in no particular order.

    A case has the actual minutes of each stage, and as its planned ones those that are typical of its procedure.
    """
    days = whole_number("days", days, minimum=1)
    rooms = whole_number("rooms", rooms, minimum=1)
    if days > MAX_DAYS or 7 * days * rooms > MAX_ROWS:
        raise InputError(f"{days:,} days in {rooms:,} rooms are too many. Keep days × rooms under {MAX_ROWS // 7:,}.")
    rng = stream("synthetic hospital", whole_number("seed", seed))

    def normal(count: int) -> np.ndarray:
        """Draw rows of four standard normal scores, in which that of anaesthesia is correlated with that of surgery."""
        values = rng.standard_normal((count, 4))
        values[:, 1] = _CORRELATION * values[:, 2] + (1 - _CORRELATION**2) ** 0.5 * values[:, 1]
        return values

    def minutes(scores: np.ndarray) -> np.ndarray:
        """Turn rows of four scores into whole minutes of the three stages. The room has anaesthesia and surgery."""
        parts = np.exp(_MEANS + _SDS * scores).clip(1, _LONGEST)
        return np.column_stack((parts[:, 0], parts[:, 1] + parts[:, 2], parts[:, 3])).round().astype(int)

    typical = normal(PROCEDURES)
    typical = KNOWN_SHARE**0.5 * (typical - typical.mean(axis=0)) / typical.std(axis=0)
    list_lengths = 2 + rng.binomial(5, 0.5, days * rooms)
    room_day = np.arange(days * rooms).repeat(list_lengths)  # of each case
    procedure = rng.integers(PROCEDURES, size=room_day.size)
    dates = np.busday_offset(np.datetime64("2025-01-06"), room_day // rooms)
    log = pd.DataFrame(
        {
            "case": [f"synthetic-{number}" for number in range(1, room_day.size + 1)],
            "day": dates.astype(str),
            "room": [f"OR {room + 1}" for room in room_day % rooms],
            "procedure": [f"P{code:03}" for code in procedure],
        }
    )
    log[STAGES] = minutes(typical[procedure] + (1 - KNOWN_SHARE) ** 0.5 * normal(room_day.size))
    log[SYNTHETIC_COLUMNS["planned"]] = minutes(typical[procedure])
    return log
