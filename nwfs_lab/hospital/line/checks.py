"""Where a log contradicts the line model. A gain is then one over a history that never happened."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.hospital.records import CaseLog
from nwfs_lab.tables.dates import MINUTE

MOST_SHARED = 0.05
MOST_SLOWER = 2.0  # percent by which the model's history may exceed the clock
MOST_FASTER = 25.0
TRY_THE_SUITE = "Try --model suite, which has shared bays and beds, turnover, and several stages in one room."
_FEW_OVERLAPS = 0.1
_FEW_PAIRS = 10
_LONG_HOLDING = 60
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


class Finding(NamedTuple):
    title: str
    text: str
    contradicts: bool = True


def model_error(history: float, clock: float) -> float:
    return 100 * (history - clock) / clock


def findings(about: dict[str, Any], history: float, best: float) -> list[Finding]:
    """`history` and `best` are the model's APFT for the recorded order and for the best order found."""
    if not about["clock"]:
        return []
    found = [
        *_shared_places(about),
        *_waiting(about),
        *_one_room(about),
        *_flow_times(about["clock"]["apft"], history, best),
    ]
    found.sort(key=lambda finding: not finding.contradicts)
    if found:
        return [found[0]._replace(text=f"{found[0].text} {TRY_THE_SUITE}"), *found[1:]]
    return found


def _shared_places(about: dict[str, Any]) -> Iterator[Finding]:
    theatre = about["stages"].index(about["theatre"])
    for position, (stage, share) in enumerate(zip(about["stages"], about["clock"].get("shared", ()), strict=False)):
        if share < MOST_SHARED:
            continue
        seen = f'In the log, {share:.0%} of the cases that follow another are in "{stage}" together with an earlier one'
        if position == theatre:
            remedy = (
                "Check those times, and --or-stage" if about["by_room"] else "If there are several rooms, give --room"
            )
            yield Finding("Cases overlap in the operating room", f"{seen}, and a room holds one at a time. {remedy}.")
        else:
            title, place = (
                ("Recoveries overlap", "bed") if position > theatre else ("Patients wait together in holding", "bay")
            )
            yield Finding(
                title, f"{seen}. The model has one {place} for each room, so it invents queues that nobody stood in."
            )


def _waiting(about: dict[str, Any]) -> Iterator[Finding]:
    first, later = about["clock"].get("holding") or (0, 0)
    if later >= max(_LONG_HOLDING, 2 * first):
        yield Finding(
            "Holding is mostly waiting",
            f"A room's first case typically spends {first:.0f} minutes before it enters, and later ones {later:.0f}. "
            "The model takes all of that for work which each case needs in any order. "
            "Leave the first of --stages out, or begin with a timestamp at which preparation starts.",
        )


def _one_room(about: dict[str, Any]) -> Iterator[Finding]:
    clock, kinds = about["clock"], about.get("kinds", ())
    if clock["overlap"] < _FEW_OVERLAPS and len(about["stages"]) > 1:
        rooms = sum(kind == "room" for kind in kinds)
        if rooms > 1 or not {"holding", "recovery"} & set(kinds):
            yield Finding(
                "The stages may share a room",
                f"In the log, {clock['overlap']:.1%} of cases begin before the one ahead has finished. The model lets "
                "cases overlap in different stages. If these stages all take place in one room, that is impossible, "
                "and the figures do not describe this hospital. Give only the times of entering and leaving the room.",
                contradicts=rooms > 1 or clock.get("pairs", _FEW_PAIRS) >= _FEW_PAIRS,
            )
    elif clock.get("pairs") and sum(kind == "room" for kind in kinds) > 1:
        yield Finding(
            "Stages share a room",
            "By their headings, several stages lie inside the operating room. The model lets one patient begin there "
            "while another is still in it. Of the times in the room, give only those of entering and leaving.",
        )


def _flow_times(clock: float, history: float, best: float) -> Iterator[Finding]:
    error = model_error(history, clock)
    seen = f"The model replays the recorded order at an APFT of {history:.1f} minutes, but the clock shows {clock:.1f}"
    if model_error(best, clock) > MOST_SLOWER / 4:
        yield Finding(
            "The clock beats the model's optimum",
            f"{seen}: an error of {error:+.1f}%. The real days were already better than its best order, at {best:.1f}.",
        )
    elif error > MOST_SLOWER:
        yield Finding(
            "The model is slower than the clock", f"{seen}: an error of {error:+.1f}%, which would count as gain."
        )
    elif error < -MOST_FASTER:
        text = f"{seen}: an error of {error:+.1f}%. The model leaves out turnover and delays, which a new order keeps."
        yield Finding("The model is much faster than the clock", text, contradicts=False)
