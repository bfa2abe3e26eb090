"""What a log's timestamps say by themselves, and where that contradicts the line model.

The model treats one room's day as a no-wait flow shop, with one place for each stage. If the log contradicts it, a gain
is one over a history that never happened. The clock means the timestamps, APFT is the average patient flow time, and a
pair is two cases that follow each other in a room.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.line.about import ClockFacts, StudyAbout
from nwfs_lab.hospital.records import STAMP_ERROR, CaseLog
from nwfs_lab.tables.dates import MINUTE

MOST_SHARED = 0.05  # the share of pairs that may be in one stage together
MOST_SLOWER = 2.0  # percent by which the model's history may exceed the clock
MOST_FASTER = 25.0  # percent by which it may fall short of it
TRY_THE_SUITE = "Try --model suite, which has shared bays and beds, turnover, and several stages in one room."
_FEW_OVERLAPS = 0.1  # as a share of the pairs
_FEW_PAIRS = 10
_LONG_HOLDING = 60  # minutes
_TOLERANCE = STAMP_ERROR * MINUTE  # stamps are rounded, and typed by different people


def recorded_clock(log: CaseLog) -> ClockFacts | None:
    """Return the APFT, the overlaps and the time in holding that the timestamps show, or None if there are none."""
    flow_by_day: dict[object, list[float]] = {}
    pairs = overlapping = 0
    shared = [0] * len(log.stages)
    holding_of_first: list[int] = []
    holding_of_later: list[int] = []
    for line in log.lines:
        stays = [case.stay for case in line.cases if case.stay]
        if not stays:
            return None
        start = min(stay.enters[0] for stay in stays)
        flow_by_day.setdefault(line.day, []).extend((stay.leaves[-1] - start) / MINUTE for stay in stays)
        pairs += len(stays) - 1
        overlapping += sum(later.enters[0] < earlier.leaves[-1] for earlier, later in pairwise(stays))
        for stage in range(len(shared)):
            shared[stage] += _count_overlaps(sorted((stay.enters[stage], stay.leaves[stage]) for stay in stays))
        if len(stays) > 1:
            holding = [stay.enters[log.theatre] - stay.enters[0] for stay in stays]
            holding_of_first += filter(None, holding[:1])
            holding_of_later += filter(None, holding[1:])
    median_holding = None
    if holding_of_first and holding_of_later:
        median_holding = [float(np.median(times)) / MINUTE for times in (holding_of_first, holding_of_later)]
    return {
        "apft": float(np.mean([np.mean(day) for day in flow_by_day.values()])),
        "overlap": overlapping / pairs if pairs else 1.0,
        "pairs": pairs,
        "shared": [count / max(pairs, 1) for count in shared],  # for each stage
        "holding": median_holding,
    }


def _count_overlaps(spans: list[tuple[int, int]]) -> int:
    """Return how many of these sorted spans overlap an earlier one by more than the error of a timestamp."""
    count, end = 0, spans[0][1]
    for enter, leave in spans[1:]:
        count += min(end, leave) - enter > _TOLERANCE
        end = max(end, leave)
    return count


class Finding(NamedTuple):
    """One way in which a log does not fit the model. If it `contradicts` the model, no gain is claimed."""

    title: str
    text: str
    contradicts: bool = True


def model_error(history: float, clock: float) -> float:
    """Return the percentage by which the model's APFT lies above that of the clock."""
    return 100 * (history - clock) / clock


def findings(about: StudyAbout, history: float, best: float) -> list[Finding]:
    """Return all the ways in which the timestamps do not fit the model, with the contradictions first.

    `history` and `best` are the model's APFT for the recorded order and for the best order found.
    """
    clock = about["clock"]
    if not clock:
        return []
    found = [
        *_shared_places(about, clock),
        *_waiting_in_holding(clock),
        *_stages_in_one_room(about, clock),
        *_flow_time_errors(clock["apft"], history, best),
    ]
    found.sort(key=lambda finding: not finding.contradicts)
    if found:
        return [found[0]._replace(text=f"{found[0].text} {TRY_THE_SUITE}"), *found[1:]]
    return found


def _shared_places(about: StudyAbout, clock: ClockFacts) -> Iterator[Finding]:
    """Yield a finding for each stage that often held two of a room's patients at once."""
    theatre = about["stages"].index(about["theatre"])
    for position, (stage, share) in enumerate(zip(about["stages"], clock.get("shared", ()), strict=False)):
        if share < MOST_SHARED:
            continue
        seen = f'In the log, {share:.0%} of the cases that follow another are in "{stage}" together with an earlier one'
        if position == theatre:
            remedy = (
                "Check those times, and --or-stage" if about["by_room"] else "If there are several rooms, give --room"
            )
            yield Finding("Cases overlap in the operating room", f"{seen}, and a room holds one at a time. {remedy}.")
        else:
            if position > theatre:
                title, place = "Recoveries overlap", "bed"
            else:
                title, place = "Patients wait together in holding", "bay"
            yield Finding(
                title, f"{seen}. The model has one {place} for each room, so it invents queues that nobody stood in."
            )


def _waiting_in_holding(clock: ClockFacts) -> Iterator[Finding]:
    """Yield a finding if later cases stay in holding so much longer than first ones that they must be waiting."""
    first, later = clock.get("holding") or (0, 0)
    if later >= max(_LONG_HOLDING, 2 * first):
        yield Finding(
            "Holding is mostly waiting",
            f"A room's first case typically spends {first:.0f} minutes before it enters, and later ones {later:.0f}. "
            "The model takes all of that for work which each case needs in any order. "
            "Leave the first of --stages out, or begin with a timestamp at which preparation starts.",
        )


def _stages_in_one_room(about: StudyAbout, clock: ClockFacts) -> Iterator[Finding]:
    """Yield a finding if several stages seem to lie in one room, by their headings or as cases seldom overlap."""
    kinds = about.get("kinds", ())
    rooms = sum(kind == "room" for kind in kinds)
    if clock["overlap"] < _FEW_OVERLAPS and len(about["stages"]) > 1:
        if rooms > 1 or not {"holding", "recovery"} & set(kinds):
            yield Finding(
                "The stages may share a room",
                f"In the log, {clock['overlap']:.1%} of cases begin before the one ahead has finished. The model lets "
                "cases overlap in different stages. If these stages all take place in one room, that is impossible, "
                "and the figures do not describe this hospital. Give only the times of entering and leaving the room.",
                contradicts=rooms > 1 or clock.get("pairs", _FEW_PAIRS) >= _FEW_PAIRS,
            )
    elif clock.get("pairs") and rooms > 1:
        yield Finding(
            "Stages share a room",
            "By their headings, several stages lie inside the operating room. The model lets one patient begin there "
            "while another is still in it. Of the times in the room, give only those of entering and leaving.",
        )


def _flow_time_errors(clock: float, history: float, best: float) -> Iterator[Finding]:
    """Yield a finding if the clock's APFT beats the model's best order, or is far from the model's history."""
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
