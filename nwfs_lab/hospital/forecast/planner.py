"""What a planner could have known of each case's durations on the morning of its day."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from nwfs_lab.hospital.records import Case, Durations, Line, LogOptions

_SECOND = 1000


class Planner:
    """Learns a day's actual durations only after planning all of that day."""

    def __init__(self, options: LogOptions, stages: int, first_shares: list[float] | None = None) -> None:
        self.options = options
        self.first_shares = first_shares or [1 / stages] * stages  # of a booked time, until a day has been seen
        self.overall = [_Median() for _ in range(stages)]
        self.by_procedure: dict[str, list[_Median]] = defaultdict(lambda: [_Median() for _ in range(stages)])
        self.actual, self.booked = [0] * stages, 0
        self.guessed = 0  # cases with no plan of their own

    @property
    def source(self) -> str | None:
        if self.options.booked:
            return "the booked time, spread over the stages as on earlier days"
        if self.options.procedure:
            return "medians by procedure from earlier days"
        return "the log's planned durations" if self.options.planned else None

    def plans(self, lines: list[Line]) -> Iterator[list[Durations] | None]:
        """The planned durations of each line, or None where nothing is known yet."""
        for _, same_day in groupby(lines, key=lambda line: line.day):
            today = list(same_day)
            for line in today:
                planned = [plan for plan in map(self._plan, line.cases) if plan is not None]
                yield planned if len(planned) == len(line.cases) else None
            for line in today:
                for case in line.cases:
                    self._learn(case)

    def _plan(self, case: Case) -> Durations | None:
        if case.planned and self.options.booked:
            shares = [actual / self.booked for actual in self.actual] if self.booked else self.first_shares
            return tuple(_SECOND * round(case.planned[0] * share / _SECOND) for share in shares)
        if case.planned:
            return case.planned
        known = self.by_procedure.get(case.procedure)
        self.guessed += known is None
        return tuple(median.value for median in known or self.overall) if self.overall[0].low else None

    def _learn(self, case: Case) -> None:
        for medians in (self.overall, self.by_procedure[case.procedure]) if case.procedure else (self.overall,):
            for median, duration in zip(medians, case.durations, strict=True):
                median.add(duration)
        if case.planned and self.options.booked:
            self.booked += case.planned[0]
            self.actual = [total + duration for total, duration in zip(self.actual, case.durations, strict=True)]


class _Median:
    """A running median in two heaps, so that a long log stays cheap."""

    def __init__(self) -> None:
        self.low: list[int] = []  # negated
        self.high: list[int] = []

    def add(self, value: int) -> None:
        if len(self.low) == len(self.high):
            heapq.heappush(self.low, -heapq.heappushpop(self.high, value))
        else:
            heapq.heappush(self.high, -heapq.heappushpop(self.low, -value))

    @property
    def value(self) -> int:
        return -self.low[0] if len(self.low) > len(self.high) else (self.high[0] - self.low[0]) // 2
