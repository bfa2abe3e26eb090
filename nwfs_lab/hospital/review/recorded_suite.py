"""From a log to its days in the suite, with what the options leave open taken from its timestamps.

The suite is the model in which operating rooms share holding bays and recovery beds. Its supply is the number of beds,
the number of bays and the turnover. Durations are minutes, as cases × (preparation, in the room, recovery).
"""

from itertools import pairwise, product
from statistics import median
from typing import Any

import numpy as np

from nwfs_lab.hospital.forecast import History, known_each_morning
from nwfs_lab.hospital.records import STAMP_ERROR, CaseLog, LogOptions, Mask, RecordedDay, recorded_days
from nwfs_lab.hospital.review.options import SuiteOptions
from nwfs_lab.hospital.review.overlaps import Overlaps
from nwfs_lab.hospital.review.study_days import StudyDay, Supply, SurgeonOverlap
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import Floats, counted, listed
from nwfs_lab.tables.dates import MINUTE

_MOST_OUTSIDE = 0.25  # of all cases


class RecordedSuite:
    """A log's days, ready to be ordered anew, with the supply that they are modelled with.

    The cases of `log` are in three stages, and `room` has those of the log's own stages that are in the room. `seen`
    has the supply as far as the log shows it. The constructor adds its warnings to the log's.
    """

    def __init__(self, log: CaseLog, room: range, reading: LogOptions, options: SuiteOptions) -> None:
        self.log, self.room, self.options = log, room, options
        history = History(recorded_days(log.lines, options.sessions, call_in=2 * _usual_gap(log)), options.sessions)
        outlook = history.whole()
        self.habits = outlook.habits
        self.overlaps = Overlaps(history, log)
        seen = {pool: outlook.most_in_use(pool) for pool in ("beds", "bays")} | {"turnover": self.habits.turnover}
        self.seen = {name: value for name, value in seen.items() if value is not None}
        self.overlap = SurgeonOverlap(options.surgeon_overlap or 0.0, None)
        if options.surgeon_overlap is None and self.habits.surgeon_overlap:
            surgeons = outlook.who_overlaps({case.surgeon for case in history.cases})
            self.overlap = SurgeonOverlap(self.habits.surgeon_overlap, surgeons)
        given = np.array([case.planned for case in history.cases])
        self.foresight = known_each_morning(history.experience, given, reading)
        self.days = self._study_days(history, is_estimated=np.isnan(given[:, 0]))
        self.outside = sum(int((~day.in_session).sum()) for day in history.days)  # cases outside their session
        log.warnings += _warnings(self)

    def _study_days(self, history: History, is_estimated: Mask) -> list[StudyDay]:
        """Return the days with their actual and planned durations, of which preparation is without waiting.

        A planned preparation is cut only where it `is_estimated`, and not where the log gives it.
        """
        actual = history.minutes.copy()
        planned = self.foresight.minutes.copy()
        if longest := self.habits.longest_preparation:
            actual[:, 0] = actual[:, 0].clip(max=longest)
            planned[is_estimated, 0] = planned[is_estimated, 0].clip(max=longest)
        ends = np.cumsum([len(day.cases) for day in history.days])[:-1]
        arrays = (np.split(array, ends) for array in (actual, planned, history.intervals.gap))
        return [self._study_day(*parts) for parts in zip(history.days, *arrays, strict=True)]

    def _head_starts(self, day: RecordedDay, gaps: Floats, shortest: Floats) -> Floats:
        """Return by case the mean time that overlaps, as with an anaesthetic room, saved on its list's turnovers.

        That belongs to the room-day and not to a case, or an order could gain by where it put the lucky ones. It leaves
        each case at least a minute of its `shortest` time in the room.
        """
        minutes = np.zeros(len(day.cases))
        if not self.overlaps.anaesthetic:
            return minutes
        for room, members in day.lists.items():
            between = gaps[members[1:]]
            if len(between) and not self.overlaps.keep_their_times(day, room):
                saved = np.where(between < -STAMP_ERROR, (self.habits.turnover or 0) - between, 0).mean()
                minutes[members] = max(0, min(saved, shortest[members].min() - 1))
        return minutes

    def _study_day(self, recorded: RecordedDay, actual: Floats, planned: Floats, gaps: Floats) -> StudyDay:
        """Return one day as the study may change it. A list has a plan only if all of its cases do.

        Head starts are taken off the times in the room, in `actual` in place. Rooms whose overlaps the model cannot
        hold keep their times, and an urgent case starts no sooner than it did.
        """
        has_plan = np.isfinite(planned.sum(axis=1))
        for members in recorded.lists.values():
            has_plan[members] = has_plan[members].all()
        planned = np.where(has_plan[:, None], planned, actual)
        head_start = self._head_starts(recorded, gaps, np.minimum(actual, planned)[:, 1])
        actual[:, 1] -= head_start
        planned[:, 1] -= head_start
        day = StudyDay(recorded, actual, planned, has_plan, head_start, self.overlap, self.options.sessions)
        for room in recorded.rooms:
            if self.overlaps.keep_their_times(recorded, room):
                day.keep_times(room)
            if room in self.overlaps.shared:
                day.lists.pop(room, None)
        urgent = [j for j, case in enumerate(day.cases) if case.urgent]
        if urgent and day.stamps is None:  # the recorded order's replay is all that says when they began
            model = day.day("hindsight", self.supply)
            day.earliest[urgent] = Timekeeper(model).in_order(model.listed).room_in[urgent]
        return day

    def _given(self, name: str) -> list[Any]:
        """Return the values that the user gave for "beds", "bays" or "turnover"."""
        return list(getattr(self.options, name))

    def origin(self, name: str) -> str:
        """Return where the model's "beds", "bays" or "turnover" comes from: "log", "given" or "unknown".

        One given value is a fact about the hospital. Several are questions, so the study stays with the log.
        """
        given = self._given(name)
        if len(given) != 1 and name in self.seen:
            return "log"
        return "given" if given else "unknown"

    @property
    def supply(self) -> Supply:
        """The study's beds, bays and turnover: each as given or as in the log, and else with no limit or turnover."""
        values: dict[str, Any] = {"beds": None, "bays": None, "turnover": 0.0} | self.seen
        for name in Supply._fields:
            if self.origin(name) == "given":
                values[name] = self._given(name)[0]
        return Supply(**values)

    @property
    def what_if(self) -> list[Supply]:
        """Every combination of the given beds, bays and turnovers, or none unless one of them has several values."""
        values = [self._given(name) or [value] for name, value in self.supply._asdict().items()]
        return [Supply(*choice) for choice in product(*values)] if max(map(len, values)) > 1 else []


def _usual_gap(log: CaseLog) -> float:
    """Return the median minutes from one patient's leaving a room to the next one's entering, by day, or 0."""
    stays = [
        (ahead.stay, behind.stay) for line in log.lines if not line.night for ahead, behind in pairwise(line.cases)
    ]
    gaps = [(behind.enters[1] - ahead.leaves[1]) / MINUTE for ahead, behind in stays if ahead and behind]
    return median([gap for gap in gaps if gap >= 0] or [0])


def _warnings(suite: RecordedSuite) -> list[str]:
    """Return warnings on options that change nothing, are lacking, or do not fit the log."""
    log, room, options = suite.log, suite.room, suite.options
    found = []
    stages = {"bays": ("before", room.start > 0), "beds": ("after", room.stop < len(log.stages))}
    for name, (side, exists) in stages.items():
        if getattr(options, name) and not exists:
            found.append(f"--{name} changes nothing, as no stage comes {side} the room. Check --stages and --in-room.")
    if suite.days[0].stamps is None:
        defaults = {name: f"unlimited {name}" for name, (_, exists) in stages.items() if exists}
        defaults["turnover"] = "no turnover"
        lacking = {name: text for name, text in defaults.items() if not getattr(options, name)}
        if lacking:
            flags = listed(f"--{name}" for name in lacking)
            found.append(f"The log has no clock, so the model has {listed(lacking.values())}. Give {flags}.")
    outside = [
        stage for position, stage in enumerate(log.stages) if log.kinds[position] == "room" and position not in room
    ]
    if outside:
        found.append(f'By its heading "{outside[0]}" is in the room, but the model has it outside. Check --in-room.')
    kept = suite.outside
    if kept > _MOST_OUTSIDE * log.n_cases:
        found.append(
            f"{counted(kept, 'case')} of {log.n_cases:,} lie outside the session or in the night, and keep their "
            "place. Check --session and --night against the log's clock."
        )
    cases = [case for day in suite.days for case in day.cases]
    unmatched = options.sessions.unmatched({case.room for case in cases}, {case.surgeon for case in cases})
    return [*found, *options.sessions.warnings, *unmatched]
