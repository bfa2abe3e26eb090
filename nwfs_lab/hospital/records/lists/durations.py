"""Read the durations that a day's list gives its cases.

--planned names a column each for preparation, the operating room and recovery, or one for the room alone. --booked
names one time for the room, which earlier days may correct.
"""

import math
from statistics import median

from nwfs_lab.hospital.records.case import UNKNOWN
from nwfs_lab.hospital.records.hours import DAY_MINUTES
from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ListOptions, LogOptions
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.support import InputError, coded, refusal
from nwfs_lab.tables import Row, is_missing, option
from nwfs_lab.tables.dates import MINUTE


def whole_minutes(minutes: float) -> int:
    """Round a duration up to whole minutes, so that the times as printed leave room for every case."""
    return math.ceil(round(minutes, 2))


class ListedDurations:
    """The durations of a list's rows. `planned` and `booked` go by row, in minutes, with NaN where none is given."""

    def __init__(self, table: ListTable, rows: list[Row], options: ListOptions) -> None:
        self.table, self.warnings = table, table.warnings
        self.planned = [UNKNOWN] * len(rows)
        self.booked = [math.nan] * len(rows)
        if table.planned:
            self.planned = self._read(rows, options.planned, options)
        elif "booked" in table.by_role:
            self.booked = [in_room for _, in_room, _ in self._read(rows, [str(options.booked)], options)]

    def _read(self, rows: list[Row], names: list[str], options: ListOptions) -> list[tuple[float, float, float]]:
        """Return each row's minutes of preparation, in the room and of recovery, from the columns of these names.

        There are three columns, or that of the room alone. They are read as a log's durations are. Raise InputError if
        a case has 0 minutes in the room.
        """
        earlier_warnings = len(self.warnings)
        reading = LogOptions(stages=names, stage_kind="durations", unit=options.unit, **options.dialect)
        cells = Cells(self.table, reading)
        del self.warnings[earlier_warnings:]  # of units, in words that are meant for a log
        found = []
        for row in rows:
            minutes = [self._minutes(cells, row, column) for column in cells.stages]
            preparation, in_room, recovery = minutes if len(minutes) == 3 else (math.nan, minutes[0], math.nan)
            if in_room == 0:
                raise no_time_in_the_room(self.table, row)
            found.append((preparation, in_room, recovery))
        if not any(cells.units.values()):
            self._check_scale(found)
        return found

    def _minutes(self, cells: Cells, row: Row, column: int) -> float:
        """Return a cell's whole minutes, or NaN if it is empty. Raise InputError unless it holds 0 to 24 hours."""
        if is_missing(row.cell(column)):
            return math.nan
        value = cells.numbers(row, [column])[0]
        if value is None or value < 0:
            raise self.table.error(row, column, "is not a duration. Give minutes or h:mm, or remove the row.")
        if value > DAY_MINUTES * MINUTE:
            raise self.table.error(row, column, "is over 24 hours. Correct it, or give its unit with --unit.")
        return whole_minutes(value / MINUTE)

    def _check_scale(self, found: list[tuple[float, float, float]]) -> None:
        """Raise InputError if durations with no unit look like hours or times of day. Warn if they are very long."""
        source = self.table.source
        in_minutes = option("unit", "minutes")
        given = [[time for time in times if time > 0] for times in found]
        longest = [max(times) for times in given if times]
        preparing = [times[0] for times in found if times[0] >= 0]
        if longest and median(longest) <= 6:
            raise refusal(
                "units",
                f"{source}: the longest stage of a typical case takes about {median(longest):g}, which is odd for "
                f"minutes. Give {in_minutes}, hours or days.",
            )
        if preparing and median(preparing) >= 300:
            raise refusal(
                "units",
                f"{source}: a typical preparation takes {median(preparing):g} minutes. --planned needs durations, "
                f"not times of day. If they are durations, give {in_minutes} or seconds.",
            )
        if longest and median(longest) > 480:
            self.warnings.append(
                coded("units", f"A typical case takes {median(longest):g} minutes. If that is wrong, give --unit.")
            )


def no_time_in_the_room(table: ListTable, row: Row) -> InputError:
    """Return the InputError for a row whose planned or booked time in the operating room is empty or 0."""
    column = table.planned[len(table.planned) // 2] if table.planned else table.by_role["booked"]
    return table.error(row, column, "is no time in the room. Fill it in, or remove the row.")
