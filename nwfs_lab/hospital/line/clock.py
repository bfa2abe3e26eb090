"""What a log's timestamps say by themselves, to check the model against."""

from itertools import pairwise
from typing import Any

import numpy as np

from nwfs_lab.hospital.records import CaseLog
from nwfs_lab.tables.dates import MINUTE

_TOLERANCE = 2 * MINUTE  # stamps are rounded, and typed by different people


def recorded_clock(log: CaseLog) -> dict[str, Any] | None:
    """In minutes and shares. A pair is two cases that follow each other in a room."""
    flow: dict[object, list[float]] = {}
    pairs, overlapping, shared = 0, 0, [0] * len(log.stages)
    holding: tuple[list[int], list[int]] = [], []  # of first cases, and of later ones
    for line in log.lines:
        stays = [case.stay for case in line.cases if case.stay]
        if not stays:
            return None
        start = min(stay.enters[0] for stay in stays)
        flow.setdefault(line.day, []).extend((stay.leaves[-1] - start) / MINUTE for stay in stays)
        pairs += len(stays) - 1
        overlapping += sum(later.enters[0] < earlier.leaves[-1] for earlier, later in pairwise(stays))
        for stage in range(len(shared)):
            spans = sorted((stay.enters[stage], stay.leaves[stage]) for stay in stays)
            end = spans[0][1]
            for enter, leave in spans[1:]:
                shared[stage] += min(end, leave) - enter > _TOLERANCE
                end = max(end, leave)
        for position, stay in enumerate(stays if len(stays) > 1 else ()):
            if before := stay.enters[log.theatre] - stay.enters[0]:
                holding[position > 0].append(before)
    return {
        "apft": float(np.mean([np.mean(day) for day in flow.values()])),
        "overlap": overlapping / pairs if pairs else 1.0,
        "pairs": pairs,
        "shared": [count / max(pairs, 1) for count in shared],  # for each stage
        "holding": [float(np.median(times)) / MINUTE for times in holding] if all(holding) else None,
    }
