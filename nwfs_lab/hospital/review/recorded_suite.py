"""From a log to its days in the suite, with what the options leave open taken from its timestamps."""

import dataclasses
from dataclasses import dataclass
from itertools import groupby, pairwise, product
from statistics import median
from typing import Any

from nwfs_lab.hospital.forecast import Planner
from nwfs_lab.hospital.records import MINUTE, CaseLog, LogOptions, read_log
from nwfs_lab.hospital.review.managers import Gaps, gaps_of, most_in_use
from nwfs_lab.hospital.review.options import SuiteOptions
from nwfs_lab.hospital.review.recorded_days import RecordedDay, Supply, recorded_day
from nwfs_lab.hospital.review.stages import in_the_room, in_three_stages
from nwfs_lab.support import counted, listed

_MOST_OUTSIDE = 0.25


@dataclass
class RecordedSuite:
    log: CaseLog
    options: SuiteOptions
    room: range  # the stages in it
    days: list[RecordedDay]
    planner: Planner
    preparation: float | None  # the longest
    gaps: Gaps
    seen: dict[str, Any]  # beds, bays and turnover, as far as the log shows them

    def _values(self, name: str) -> list[Any]:
        return list(getattr(self.options, name))

    def origin(self, name: str) -> str:
        """One value is a fact about the hospital. Several are questions, so the study stays with the log."""
        given = self._values(name)
        return "log" if len(given) != 1 and name in self.seen else "given" if given else "unknown"

    @property
    def supply(self) -> Supply:
        known: dict[str, Any] = {"beds": None, "bays": None, "turnover": 0.0} | self.seen
        return Supply(*(self._values(n)[0] if self.origin(n) == "given" else known[n] for n in Supply._fields))

    @property
    def what_if(self) -> list[Supply]:
        values = [self._values(name) or [own] for name, own in self.supply._asdict().items()]
        return [Supply(*own) for own in product(*values)] if max(map(len, values)) > 1 else []


def recorded_suite(source: Any, log: CaseLog, reading: LogOptions, options: SuiteOptions) -> RecordedSuite:
    room = in_the_room(log, reading, options.in_room)
    if log.theatre not in room:  # it decides the recorded order, and which rows can be used
        log = read_log(source, dataclasses.replace(reading, or_stage=room.start + 1))
    lines, preparation = in_three_stages(log, room, bool(reading.booked))
    planner = Planner(reading, 3, first_shares=[0, 1, 0])
    plans = list(planner.plans(lines)) if planner.source else [None] * len(lines)
    pairs = [(a.stay, b.stay) for line in lines if not line.night for a, b in pairwise(line.cases)]
    usual = median([(b.enters[1] - a.leaves[1]) / MINUTE for a, b in pairs if a and b] or [0])
    days = []
    for _, found in groupby(zip(lines, plans, strict=True), key=lambda pair: pair[0].day):
        own = sorted(found, key=lambda pair: (len(pair[0].room), pair[0].room))
        days.append(recorded_day([line for line, _ in own], [plan for _, plan in own], options.session, usual))
    gaps = gaps_of(days, usual)
    seen: dict[str, Any] = {name: most for name, most in most_in_use(days).items() if most}
    if gaps.turnover is not None:
        seen["turnover"] = gaps.turnover
    found_suite = RecordedSuite(log, options, room, days, planner, preparation and preparation / MINUTE, gaps, seen)
    log.warnings += _doubts(found_suite)
    return found_suite


def _doubts(suite: RecordedSuite) -> list[str]:
    log, room, options, found = suite.log, suite.room, suite.options, []
    stages = {"bays": ("before", room.start > 0), "beds": ("after", room.stop < len(log.stages))}
    for name, (side, exists) in stages.items():
        if getattr(options, name) and not exists:
            found.append(f"--{name} changes nothing, as no stage comes {side} the room. Check --stages and --in-room.")
    if suite.days[0].stamps is None:
        lacking = {name: f"unlimited {name}" for name, (_, exists) in stages.items() if exists}
        lacking = {n: text for n, text in (lacking | {"turnover": "no turnover"}).items() if not getattr(options, n)}
        if lacking:
            flags = listed(f"--{name}" for name in lacking)
            found.append(f"The log has no clock, so the model has {listed(lacking.values())}. Give {flags}.")
    if outside := [stage for at, stage in enumerate(log.stages) if log.kinds[at] == "room" and at not in room]:
        found.append(f'By its heading "{outside[0]}" is in the room, but the model has it outside. Check --in-room.')
    kept = sum(int((~day.movable).sum()) for day in suite.days)
    if kept > _MOST_OUTSIDE * log.n_cases:
        found.append(
            f"{counted(kept, 'case')} of {log.n_cases:,} lie outside the session or in the night, and keep their "
            "place. Check --session and --night against the log's clock."
        )
    return found
