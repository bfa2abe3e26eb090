"""Choose the day to plan from a list of cases, which may have several days or name none."""

import datetime
import re

from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.options import ListOptions, iso_date
from nwfs_lab.hospital.records.parsing.moments import Moments
from nwfs_lab.support import InputError, counted, listed, refusal
from nwfs_lab.tables import Row

Day = datetime.date | int | str | None  # text for a single day that is no date beyond doubt
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}")  # as in 2026-03-02 and 2/3/26


def rows_of_the_day(table: ListTable, rows: list[Row], options: ListOptions) -> tuple[Day, list[Row]]:
    """Return the day to plan and its rows. It is the day that --date names, or else the list's last.

    With no column of days, all rows count. So they do if no --date is given and all have one text for their day, even
    one that cannot be read.
    """
    column = table.by_role.get("day")
    wanted = _wanted_day(options.date)
    if column is None:
        if options.day is None:
            _warn_of_unnamed_days(table, rows)
        return wanted, rows
    texts = {row.cell(column) for row in rows}
    needs_no_choice = len(texts) == 1 and wanted is None
    try:
        days = Moments(table, column, [], [], options.date_order).days
    except InputError:
        if not needs_no_choice:
            raise
        days = {}
    if needs_no_choice and (text := rows[0].cell(column)) not in days:
        return text or None, rows
    for row in rows:
        if row.cell(column) not in days:
            raise table.error(row, column, "is not a day. Write it as YYYY-MM-DD, or remove the row.")
    known = sorted({days[text] for text in texts})
    day = known[-1] if wanted is None else wanted
    if day not in known:
        raise refusal("days", f"{table.source} has no case on {day}. Give --date one of its days: {listed(known)}.")
    chosen = [row for row in rows if days[row.cell(column)] == day]
    if wanted is None and len(known) > 1:
        table.warn(
            "days",
            f"The list has {len(known):,} days, and the last, {day}, was planned: "
            f"{counted(len(rows) - len(chosen), 'row')} of other days left out. For another day, give --date.",
        )
    return day, chosen


def _wanted_day(date: object) -> datetime.date | int | None:
    """Return the day that --date names, as a date or a day's number, or None if it is not given."""
    if date is None:
        return None
    return int(str(date)) if re.fullmatch(r"[0-9]{1,5}", str(date)) else iso_date("--date", date)


def _warn_of_unnamed_days(table: ListTable, rows: list[Row]) -> None:
    """Warn of each unused column that seems to hold several days of surgery.

    It does if it has several dates and some repeat. Dates of birth would all differ.
    """
    for column, heading in enumerate(table.header.cells):
        dates = [found[0] for row in rows if (found := _DATE.match(row.cell(column)))]
        if not table.columns[column].reason and 1 < len(set(dates)) < len(dates):
            table.warn(
                "days",
                f'All cases were planned for one day, though "{heading}" has several dates. If those are the days '
                f'of surgery, give --day "{heading}"; if not, --day none.',
            )
