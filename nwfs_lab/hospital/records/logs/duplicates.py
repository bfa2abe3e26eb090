"""Rows that are no visit of their own: duplicates, a visit's further procedures, and totals."""

import math
import re

from nwfs_lab.hospital.records.log import Stay, Unusable, Visit
from nwfs_lab.hospital.records.parsing import places
from nwfs_lab.hospital.records.parsing.cells import Cells
from nwfs_lab.tables import Row, is_missing, key
from nwfs_lab.tables.jobs import is_total

_ROW_COUNTER = re.compile(r"|index|unnamed:0|row")
_MOST_COMPARED = 20


class Visits:
    """Collects a log's cases. Equal durations alone make no duplicate: short procedures often take equally long."""

    def __init__(self, cells: Cells, theatre: int) -> None:
        self.cells, self.table, self.theatre = cells, cells.table, theatre
        self.cases: list[Visit] = []
        self.rows: list[Row] = []
        self.earlier: dict[object, list[int]] = {}  # indices into both
        self.summed: list[int] = []  # lines whose durations were added to an earlier row's
        self.alike: list[int] = []  # lines that may be an earlier row's visit
        headings = self.table.header.cells
        self.compare_from = int(bool(_ROW_COUNTER.fullmatch(key(headings[0]))))
        others = [
            column
            for column in range(self.compare_from, len(headings))
            if column not in (*cells.stages, cells.day, cells.room) and not self.table.columns[column].is_refused
        ]
        self.labels = [column for column in (cells.case_id, *others[:2]) if column is not None]
        self.identifier = cells.case_id if cells.case_id is not None else next(filter(self._identifies, others), None)
        self.identifier_heading = "" if self.identifier is None else headings[self.identifier]
        if self.identifier is not None and not self.table.columns[self.identifier].reason:
            self.table.columns[self.identifier].note = "but to tell repeated rows apart"
        # Unless the room is known, two cases may well begin and end together.
        self.rooms_unknown = cells.room is None and any(places.heads_rooms(headings[column]) for column in others)
        self.sheets_apart = cells.room is None or cells.numbered_days or (cells.day is None and not cells.dated)

    def _identifies(self, column: int) -> bool:
        """A column headed "Case" may as well say what kind of case it was."""
        texts = {row.cell(column) for row in self.cells.sample} - {""}
        varied = 2 * len(texts) > len(self.cells.sample) or all(re.search(r"\d", text) for text in texts)
        return places.heads_cases(self.table.header.cell(column)) and bool(texts) and varied

    def _identity(self, row: Row) -> str:
        text = "" if self.identifier is None else row.cell(self.identifier)
        return "" if is_missing(text) else text

    def add(self, case: Visit, row: Row) -> None:
        """Raises Unusable if the row has joined an earlier one."""
        if case.stay is None:
            self._refuse_totals(case, row)
        if (
            self.table.merged
            and self.cases
            and all((row.line, column) in self.table.merged for column in self.cells.stages)
        ):
            self._join(len(self.cases) - 1, self.cases[-1], case)
        if not self.cells.options.keep_duplicates:
            for visit_key in (keys := self._keys(case, row)):
                for index in self.earlier.get(visit_key, ())[-_MOST_COMPARED:]:
                    self._compare(index, case, row)
            for visit_key in keys:
                self.earlier.setdefault(visit_key, []).append(len(self.cases))
        self.cases.append(case)
        self.rows.append(row)

    def _keys(self, case: Visit, row: Row) -> list[object]:
        """Under which an earlier row may be the same visit."""
        where = self.sheets_apart and self.table.sheet(row.line), case.day, case.room
        identity = case.name or self._identity(row)
        keys: list[object] = [(where, identity)] if identity else []
        if (stay := case.stay) and not self.cells.offsets:
            keys += {
                (where, stay.enters[0], stay.leaves[-1]),
                (where, stay.enters[self.theatre], stay.leaves[self.theatre]),
            }
        return keys

    def _compare(self, index: int, case: Visit, row: Row) -> None:
        first, first_row, theatre = self.cases[index], self.rows[index], self.theatre
        if first_row.cells[self.compare_from :] == row.cells[self.compare_from :]:
            raise Unusable("duplicate", f"it repeats {self.table.name(first.line)}")
        same = self._identity(first_row) == self._identity(row)
        if case.stay and first.stay:
            if self._are_one_stay(first.stay, case.stay, same, named=same and bool(self._identity(row))):
                stay = _spanning(first.stay, case.stay, theatre)
                self._join(index, first._replace(stay=stay, durations=stay.durations), case)
        elif not case.name:
            self.alike += [row.line] * (row.line not in self.alike[-1:])
        else:
            durations = list(map(max, first.durations, case.durations))
            if first.durations != case.durations:
                durations[theatre] = first.durations[theatre] + case.durations[theatre]
                self.summed.append(row.line)
            self._join(index, first._replace(durations=tuple(durations)), case)

    def _are_one_stay(self, first: Stay, second: Stay, same: bool, named: bool) -> bool:
        """`same` says that nothing tells the patients apart, and `named` that they have one identifier."""
        theatre = self.theatre
        whole = (first.enters[0], first.leaves[-1]) == (second.enters[0], second.leaves[-1])
        in_room = (first.enters[theatre], first.leaves[theatre]) == (second.enters[theatre], second.leaves[theatre])
        meet = max(first.enters[theatre], second.enters[theatre]) <= min(first.leaves[theatre], second.leaves[theatre])
        if self.cells.room is None:
            return (named and (whole or (meet and not self.rooms_unknown))) or (
                same and whole and not self.rooms_unknown
            )
        return (named and meet) or (whole and in_room) or (same and (whole or in_room))

    def _join(self, index: int, visit: Visit, case: Visit) -> None:
        procedure = "+".join(sorted({*visit.procedure.split("+"), case.procedure} - {""}))
        planned = tuple(map(max, visit.planned, case.planned)) if visit.planned and case.planned else None
        visit = visit._replace(surgeon=visit.surgeon or case.surgeon, fixed=visit.fixed or case.fixed)
        booked = case.booked if math.isnan(visit.booked) or case.booked > visit.booked else visit.booked
        visit = visit._replace(booked=booked, urgent=visit.urgent or case.urgent)
        self.cases[index] = visit._replace(procedure=procedure, planned=planned or visit.planned or case.planned)
        raise Unusable("same visit", f"it is part of the visit in {self.table.name(visit.line)}")

    def _refuse_totals(self, case: Visit, row: Row) -> None:
        """A row of totals may have been given the day and room of the group above it."""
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
    """From the earlier way into the room to the later way out of it."""
    early = min(first, second, key=lambda stay: stay.enters[theatre])
    late = max(first, second, key=lambda stay: (stay.leaves[theatre], stay.leaves[-1]))
    enters = early.enters[: theatre + 1] + late.enters[theatre + 1 :]
    return Stay(enters, early.leaves[:theatre] + late.leaves[theatre:], first.offset)
