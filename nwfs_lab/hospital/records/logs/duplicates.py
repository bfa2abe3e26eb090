"""Collect a log's cases, without the rows that are no visit of their own: duplicates, further procedures, totals.

A visit is one patient's way through the stages, and a log may have a row for each procedure in it. A stay is a visit's
timestamps, if the log has any. `theatre` is the position of the stage that is the operating room.
"""

import math
import re

from nwfs_lab.hospital.records.log import Stay, Unusable, Visit
from nwfs_lab.hospital.records.parsing import places
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.tables import Row, is_missing, key
from nwfs_lab.tables.jobs import is_total

_ROW_COUNTER = re.compile(r"|index|unnamed:0|row")  # the heading, perhaps empty, of a column that only numbers the rows
_MOST_COMPARED = 20  # earlier rows under one key


class Visits:
    """The cases of a log that have been collected so far, with their rows.

    Equal durations alone make no duplicate: short procedures often take equally long.
    """

    def __init__(self, cells: Cells, theatre: int) -> None:
        self.cells, self.table, self.theatre = cells, cells.table, theatre
        self.cases: list[Visit] = []
        self.rows: list[Row] = []
        self.earlier: dict[object, list[int]] = {}  # by each of the `_keys`, indices into `cases` and `rows`
        self.summed: list[int] = []  # lines whose durations were added to an earlier row's
        self.alike: list[int] = []  # lines that may be an earlier row's visit
        headings = self.table.header.cells
        self.compare_from = 1 if _ROW_COUNTER.fullmatch(key(headings[0])) else 0  # duplicates may differ in a counter
        others = [
            column
            for column in range(self.compare_from, len(headings))
            if column not in (*cells.stages, cells.day, cells.room) and not self.table.columns[column].is_refused
        ]
        # The columns in which a row may say "Total".
        self.labels = [column for column in (cells.case_id, *others[:2]) if column is not None]
        # The column that tells patients apart, if there is one.
        self.identifier = cells.case_id if cells.case_id is not None else next(filter(self._identifies, others), None)
        self.identifier_heading = "" if self.identifier is None else headings[self.identifier]
        if self.identifier is not None and not self.table.columns[self.identifier].reason:
            self.table.columns[self.identifier].note = "but to tell repeated rows apart"
        # If there is a column of rooms that was not named, two cases may well begin and end together.
        self.rooms_unknown = cells.room is None and any(places.heads_rooms(headings[column]) for column in others)
        # Each sheet may be another room or another period. Then rows of two sheets are never one visit.
        self.sheets_apart = cells.room is None or cells.numbered_days or (cells.day is None and not cells.dated)

    def _identifies(self, column: int) -> bool:
        """Return whether a column seems to identify the cases, by its heading and by values that vary or have digits.

        The heading is not enough, since a column headed "Case" may as well say what kind of case it was.
        """
        texts = {row.cell(column) for row in self.cells.sample} - {""}
        varied = 2 * len(texts) > len(self.cells.sample) or all(re.search(r"\d", text) for text in texts)
        return places.heads_cases(self.table.header.cell(column)) and bool(texts) and varied

    def _identity(self, row: Row) -> str:
        """Return the row's cell in the column that identifies the cases, or "" if there is none."""
        text = "" if self.identifier is None else row.cell(self.identifier)
        return "" if is_missing(text) else text

    def add(self, case: Visit, row: Row) -> None:
        """Add a row's case. Raise Unusable if it is a total or a duplicate, or has been joined to an earlier visit."""
        if case.stay is None:
            self._refuse_totals(case, row)
        merged = self.table.merged
        if merged and self.cases and all((row.line, column) in merged for column in self.cells.stages):
            self._join(len(self.cases) - 1, self.cases[-1], case)  # its times are merged with those of the row above
        if not self.cells.options.keep_duplicates:
            keys = self._keys(case, row)
            for visit_key in keys:
                for index in self.earlier.get(visit_key, ())[-_MOST_COMPARED:]:
                    self._compare(index, case, row)
            for visit_key in keys:
                self.earlier.setdefault(visit_key, []).append(len(self.cases))
        self.cases.append(case)
        self.rows.append(row)

    def _keys(self, case: Visit, row: Row) -> list[object]:
        """Return the keys under which to look for an earlier row of the same visit.

        Such a row has the same day and room, and also the same identity, whole stay or time in the room.
        """
        sheet = self.table.sheet(row.line) if self.sheets_apart else 0
        where = sheet, case.day, case.room
        identity = case.name or self._identity(row)
        keys: list[object] = [(where, identity)] if identity else []
        if (stay := case.stay) and not self.cells.offsets:
            whole = (where, stay.enters[0], stay.leaves[-1])
            in_room = (where, stay.enters[self.theatre], stay.leaves[self.theatre])
            keys += [whole] if whole == in_room else [whole, in_room]
        return keys

    def _compare(self, index: int, case: Visit, row: Row) -> None:
        """Raise Unusable if a row repeats the earlier one at `index`, or is the same visit and has been joined to it.

        In a log of durations, rows are one visit only if they have one --case-id. Others are noted for a warning.
        """
        first, first_row = self.cases[index], self.rows[index]
        if first_row.cells[self.compare_from :] == row.cells[self.compare_from :]:
            raise Unusable("duplicate", f"it repeats {self.table.name(first.line)}")
        if case.stay and first.stay:
            identity = self._identity(row)
            may_be_one = self._identity(first_row) == identity
            if self._are_one_stay(first.stay, case.stay, may_be_one, is_one_patient=may_be_one and bool(identity)):
                stay = _spanning(first.stay, case.stay, self.theatre)
                self._join(index, first._replace(stay=stay, durations=stay.durations), case)
        elif not case.name:
            if row.line not in self.alike[-1:]:
                self.alike.append(row.line)
        else:
            # A further procedure adds to the time in the room. Of each other stage, the longer time counts.
            durations = list(map(max, first.durations, case.durations))
            if first.durations != case.durations:
                durations[self.theatre] = first.durations[self.theatre] + case.durations[self.theatre]
                self.summed.append(row.line)
            self._join(index, first._replace(durations=tuple(durations)), case)

    def _are_one_stay(self, first: Stay, second: Stay, may_be_one: bool, is_one_patient: bool) -> bool:
        """Return whether two rows' timestamps are those of one visit. The less is known of the room, the more it takes.

        `may_be_one` says that nothing tells the patients apart, and `is_one_patient` that they have one identifier.
        """
        theatre = self.theatre
        same_ends = (first.enters[0], first.leaves[-1]) == (second.enters[0], second.leaves[-1])
        same_in_room = (first.enters[theatre], first.leaves[theatre]) == (
            second.enters[theatre],
            second.leaves[theatre],
        )
        meet = max(first.enters[theatre], second.enters[theatre]) <= min(first.leaves[theatre], second.leaves[theatre])
        if self.rooms_unknown:
            return is_one_patient and same_ends
        if (is_one_patient and meet) or (may_be_one and same_ends):
            return True
        return self.cells.room is not None and same_in_room and (same_ends or may_be_one)

    def _join(self, index: int, visit: Visit, case: Visit) -> None:
        """Store `visit` at `index` with what a later row's `case` adds to it, then raise Unusable for that row.

        The visit gets both procedures, the longer plans, and any surgeon, fixed place or urgency that it lacked.
        """
        procedures = {*visit.procedure.split("+"), case.procedure} - {""}
        planned = visit.planned or case.planned
        if visit.planned and case.planned:
            planned = tuple(map(max, visit.planned, case.planned))
        self.cases[index] = visit._replace(
            procedure="+".join(sorted(procedures)),
            planned=planned,
            booked=case.booked if math.isnan(visit.booked) or case.booked > visit.booked else visit.booked,
            surgeon=visit.surgeon or case.surgeon,
            fixed=visit.fixed or case.fixed,
            urgent=visit.urgent or case.urgent,
        )
        raise Unusable("same visit", f"it is part of the visit in {self.table.name(visit.line)}")

    def _refuse_totals(self, case: Visit, row: Row) -> None:
        """Raise Unusable if a row of durations is labelled as a total, or is the sum of the rows just above it.

        The sum is tried only for a row whose day or room was filled in from above, as that of a group's total would be.
        """
        if any(map(is_total, map(row.cells.__getitem__, self.labels))):
            raise Unusable("totals", "it is a row of totals")
        if row.line in self.cells.filled and len(self.cases) > 1 and min(case.durations) > 0:
            sums = [0] * len(case.durations)
            for count, earlier in enumerate(reversed(self.cases), start=1):
                sums = list(map(int.__add__, sums, earlier.durations))
                if sums[self.theatre] >= case.durations[self.theatre]:
                    if count > 1 and len(sums) > 1 and tuple(sums) == case.durations:
                        raise Unusable("totals", "it is the sum of the rows above")
                    return


def _spanning(first: Stay, second: Stay, theatre: int) -> Stay:
    """Return one stay for two: that which enters the room first up to the room, and that which leaves it last after."""
    early = min(first, second, key=lambda stay: stay.enters[theatre])
    late = max(first, second, key=lambda stay: (stay.leaves[theatre], stay.leaves[-1]))
    enters = early.enters[: theatre + 1] + late.enters[theatre + 1 :]
    return Stay(enters, early.leaves[:theatre] + late.leaves[theatre:], first.offset)
