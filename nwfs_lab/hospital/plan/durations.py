"""Each case's planned minutes: from the list, or else from the history of its procedure."""

import math
from collections import defaultdict
from statistics import median

from nwfs_lab.hospital.plan.columns import Columns
from nwfs_lab.hospital.plan.history import History
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import MINUTE, Cells, LogOptions
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.tables import Row, is_missing, key, option

Minutes = tuple[int, int, int]  # preparation, room, recovery
_STAGES = ("preparation", "time in the room", "recovery")
_LONGEST = 24 * 60
_FEW = 3
_MOST_NAMED = 30


class Durations:
    """Parts of a minute are rounded up, so that the times as printed leave room for every case."""

    def __init__(self, columns: Columns, rows: list[Row], options: PlanOptions, history: History | None) -> None:
        self.columns, self.history, self.rows = columns, history, rows
        self.doubts = columns.table.doubts
        self.given = self._given(options)
        self.zeros: dict[int, list[str]] = defaultdict(list)
        self.estimated: dict[str, list[str]] = defaultdict(list)

    def _given(self, options: PlanOptions) -> list[list[int | None]]:
        columns, doubts = self.columns, len(self.doubts)
        if not columns.planned:
            return [[None] * 3 for _ in self.rows]
        reading = LogOptions(stages=options.planned, stage_kind="durations", unit=options.unit, **options.file)
        cells = Cells(columns.table, reading)
        del self.doubts[doubts:]  # of units, in words that are meant for a log
        given = [[self._minutes(cells, row, column) for column in columns.planned] for row in self.rows]
        given = given if len(columns.planned) == 3 else [[None, *own, None] for own in given]
        if not any(cells.units.values()):
            self._check_scale(given)
        return given

    def _minutes(self, cells: Cells, row: Row, column: int) -> int | None:
        if is_missing(row.cell(column)):
            return None
        value = cells.numbers(row, [column])[0]
        if value is None or value < 0:
            raise self.columns.error(row, column, "is not a duration. Give minutes or h:mm, or remove the row.")
        if value > _LONGEST * MINUTE:
            raise self.columns.error(row, column, "is over 24 hours. Correct it, or give its unit with --unit.")
        return math.ceil(round(value / MINUTE, 2))

    def _check_scale(self, given: list[list[int | None]]) -> None:
        source, minutes = self.columns.table.source, option("unit", "minutes")
        longest = [max(filter(None, own)) for own in given if any(own)]
        preparing = [own[0] for own in given if own[0] is not None]
        if longest and median(longest) <= 6:
            raise InputError(
                f"{source}: the longest stage of a typical case takes about {median(longest):g}, which is odd for "
                f"minutes. Give {minutes}, hours or days."
            )
        if preparing and median(preparing) >= 300:
            raise InputError(
                f"{source}: a typical preparation takes {median(preparing):g} minutes. --planned needs durations, "
                f"not times of day. If they are durations, give {minutes} or seconds."
            )
        if longest and median(longest) > 480:
            self.doubts.append(f"A typical case takes {median(longest):g} minutes. If that is wrong, give --unit.")

    def of_cases(self, names: list[str]) -> list[Minutes]:
        self._refuse_strangers(names)
        minutes = [self._of(*own) for own in zip(self.rows, self.given, names, strict=True)]
        for stage, own in self.zeros.items():
            self.doubts.append(f"No {_STAGES[stage]} is given for {listed(own)}, so it takes 0 minutes.")
        if self.history:
            counts = {name: len(self.history.rows_of[key(name)]) for name in self.estimated}
            if rare := [f'"{name}" ({count})' for name, count in counts.items() if count < _FEW]:
                self.doubts.append(f"The history has under {_FEW} cases of {listed(rare)}. Check their durations.")
        return minutes

    def _typical(self, row: Row) -> list[int] | None:
        typical = self.history.typical(self.columns.text(row, "procedure")) if self.history else None
        return None if typical is None else [math.ceil(round(value, 2)) for value in typical]

    def _refuse_strangers(self, names: list[str]) -> None:
        if self.history is None or "procedure" not in self.columns.at:
            return
        strangers = defaultdict(list)
        for row, given, name in zip(self.rows, self.given, names, strict=True):
            if given[1] is None and self._typical(row) is None:
                strangers[self.columns.text(row, "procedure")].append(name)
        if strangers:
            each = [
                f"""{f'"{text}"' if text else "an empty procedure"} ({listed(own)})"""
                for text, own in strangers.items()
            ]
            raise InputError(
                f"{self.history.log.source} has no earlier case of {listed(each, _MOST_NAMED)}. Spell each as the "
                "history does, or give those cases their durations in columns named with --planned; the other rows "
                "may stay empty there."
            )

    def _of(self, row: Row, given: list[int | None], name: str) -> Minutes:
        planned = self.columns.planned
        typical = self._typical(row) if None in given else None
        if given[1] == 0 or (given[1] is None and not typical):
            raise self.columns.error(
                row, planned[len(planned) // 2], "is no time in the room. Fill it in, or remove the row."
            )
        if typical:
            self.estimated[self.columns.text(row, "procedure")].append(name)
        for stage in (0, 2):
            if given[stage] is None and not typical and len(planned) == 3:
                self.zeros[stage].append(name)
        pre, room, recovery = (
            usual if own is None else own for own, usual in zip(given, typical or [0] * 3, strict=True)
        )
        return pre, room, recovery

    @property
    def description(self) -> str:
        estimated = sum(map(len, self.estimated.values()))
        if not self.columns.planned:
            return "Durations are the medians of each procedure in the history."
        if estimated:
            return (
                f"Durations are the list's; what it lacks for {counted(estimated, 'case')} is the procedure's median."
            )
        alone = ", with no time for preparation or recovery" * (len(self.columns.planned) == 1)
        return f"Durations are the list's{alone}."
