"""Read the rows of a paper's table of results, past its notes, its footers and the rows that name a group.

A block is one column of instances with the columns that go with it, and its layout says which of them label the rows
and which hold values. A footer is a row such as "Average". A measure is a label such as "Best" or "SD", in a table that
has a row for each.
"""

import re

from nwfs_lab.support import coded, listed, refusal
from nwfs_lab.tables.grid import Row
from nwfs_lab.tables.papers.block import ValueBlock
from nwfs_lab.tables.papers.cells import count_in, group_size, has_second_figure, is_figure, size_in, unmarked
from nwfs_lab.tables.papers.choice import ColumnChoice
from nwfs_lab.tables.papers.readings import PaperReading
from nwfs_lab.tables.papers.vocabulary import HeadingMeaning, is_average, is_footer, is_note, meaning_of

_SIZE_ROLES = ("jobs", "machines", "size", "reversed size")
_BEST_KNOWN = HeadingMeaning(statistic="best_known")


class Body:
    """A reader of one block's rows, which carries the instance, the method and the size down from row to row."""

    def __init__(self, block: ValueBlock, layout: ColumnChoice) -> None:
        self.grid, self.table, self.layout = block.grid, block.table, layout
        self.readings: list[PaperReading] = []
        self._shop = block.other_shop()
        labels = layout.labels
        self._start, self._end = block.columns[0].position, block.columns[-1].position + 1
        self._width = max(len(row.cells) for row in block.table.headings)
        self._sizes = [(role, labels[role]) for role in _SIZE_ROLES if role in labels]
        self._within_method = list(layout.runs)  # the columns that tell apart the rows of one method
        if "measure" in labels:
            self._within_method.append(labels["measure"])
        heading = block.columns[labels["instance"] - self._start].lowest
        self._prefix = heading if heading.lower() in ("ta", "tai") else ""  # under "Ta", 31 is Ta31

        # What the rows so far have said.
        self._instance = self._method = ""
        self._jobs: int | None = None
        self._machines: int | None = None
        self._sizes_lead: bool | None = None  # whether a size stands in the first of its rows, and not in the middle
        self._summaries: dict[str, None] = {}  # the labels of the rows that were left out, in order
        self._second_figure = ""  # the place of the first cell such as "1490 (0.27)"

    def read(self) -> list[PaperReading]:
        """Return a reading for each cell of values, and warn of the rows and figures that were left out."""
        for row in self.table.rows:
            if self._take_aside(row):
                continue
            if len(row.cells) > self._width and self.grid.separator and not is_footer(row.cells[0]):
                remedy = "Put a value that holds the separator in quotes, or add the heading."
                raise self.grid.error(
                    "bad-row", row.line, None, f"the row has more cells than there are headings. {remedy}"
                )
            self._read_labels(row)
            if summary := self._summary_label(row):
                self._summaries[summary] = None
            else:
                self._read_sizes(row)
                self._read_values(row)
        labels = [f'"{text[:40]}"' for text in self._summaries if not (self.layout.is_simple and is_average(text))]
        if labels:
            self.grid.warn("rows-left-out", f"these rows were left out: {listed(labels, 20)}.")
        if self._second_figure:
            left_out = f"{self._second_figure}: here and below, a figure in brackets or after ± was left out."
            self.grid.warnings.append(coded("second-figure", left_out))
        return self.readings

    def _take_aside(self, row: Row) -> bool:
        """Tell whether the row is empty, a note or the name of a group of rows, and so holds no values.

        A group's name may give the size, the instance or the method of the rows below, which is then remembered.
        """
        cells = list(filter(None, row.cells[self._start : self._end]))
        if not cells:
            return True
        first = cells[0]
        if len(cells) > 1:
            is_prose = first.count(" ") > 2 or (first[0] in "*†‡§#" and is_note(first))
            return is_prose and not any(map(is_figure, cells))
        position = row.cells.index(first, self._start)
        if size := group_size(first):
            self._jobs, self._machines = size
            self._sizes_lead = True
        elif position == self.layout.labels["instance"]:
            self._instance = first
            if not self._sizes and not re.search(r"\d", first):
                self._jobs = self._machines = None
        elif position == self.layout.labels.get("method") and not is_note(first):
            self._method = first
        elif is_figure(first):
            return False
        return True

    def _read_labels(self, row: Row) -> None:
        """Set the current instance and method from this row.

        A label may be written once for several rows. So an empty one keeps its value from above, if another label tells
        those rows apart.
        """
        labels = self.layout.labels
        instance = row.cell(labels["instance"])
        method = " ".join(row.cell(labels["method"]).split()) if "method" in labels else ""
        if instance:
            self._instance = instance
        elif footer := self._footer_beside(row):
            self._instance = footer
        elif not method and not any(map(row.cell, self._within_method)):
            self._instance = ""
        if method or "method" not in labels:
            self._method = method
        elif labels["method"] > labels["instance"] and (instance or not any(map(row.cell, self._within_method))):
            self._method = ""

    def _footer_beside(self, row: Row) -> str:
        """Return a footer's label, such as "Average", that stands outside the column of instances, or "".

        It may stand in any column that labels the rows, or under the block to the left.
        """
        labels = self.layout.labels
        positions = [*range(labels["instance"]), *(position for _, position in self._sizes)]
        cells = [row.cell(position) for position in positions if position != labels.get("method")]
        method = row.cell(labels["method"]) if "method" in labels else ""
        if not meaning_of(method).name:  # "Wins" is a footer, and "Best fit" a method
            cells.append(method)
        return next(filter(is_footer, cells), "")

    def _summary_label(self, row: Row) -> str:
        """Return the label that shows the row to hold no objective values of one instance, or "" if none does."""
        if is_footer(self._instance):
            return self._instance
        if is_average(self._method):
            return self._method
        for position in self.layout.runs:
            if is_footer(row.cell(position)):
                return row.cell(position)
        measure = self._measure(row)
        if measure and (measure.other or (measure.name and not self.layout.is_simple)):
            return row.cell(self.layout.labels["measure"])
        return ""

    def _measure(self, row: Row) -> HeadingMeaning | None:
        """Return the meaning of the row's measure, such as "Best" or "SD", or None if no column has measures."""
        return meaning_of(row.cell(self.layout.labels["measure"])) if "measure" in self.layout.labels else None

    def _read_sizes(self, row: Row) -> None:
        """Set the current numbers of jobs and machines from this row.

        An empty cell keeps the size from above, but only in a table that writes a size in the first of its rows.
        """
        if self._sizes_lead is None:
            self._sizes_lead = any(row.cell(position) for _, position in self._sizes)
        if not self._sizes_lead:
            self._jobs = self._machines = None
        for role, position in self._sizes:
            text = row.cell(position)
            if not text:
                continue
            if role == "jobs":
                self._jobs = count_in(text)
            elif role == "machines":
                self._machines = count_in(text)
            else:
                size = size_in(text) or (None, None)
                self._jobs, self._machines = size if role == "size" else size[::-1]

    def _read_values(self, row: Row) -> None:
        """Add a reading for each value in the row, and for each empty cell of a run.

        Raise InputError if a value has no instance or no method beside it.
        """
        measure = self._measure(row)
        if not self.layout.is_simple and meaning_of(self._method) == _BEST_KNOWN:
            measure = _BEST_KNOWN
        run_of_row = " ".join(map(row.cell, self.layout.runs)).strip() if self.layout.runs else None
        instance = self._prefix + self._instance if self._instance.isdecimal() else self._instance
        for column in self.layout.values:
            meaning = column.meaning.under(measure) if measure else column.meaning
            if meaning.statistic == "best_known":
                method = self._method if self.layout.is_simple else ""
                run = None
            else:
                method = self._method or column.meaning.name
                run = meaning.run or run_of_row
            cell = row.cell(column.position)
            text = unmarked(cell)
            if not text and (run is None or not instance):
                continue
            place = self.grid.place(row.line, column.heading)
            if not instance or (text and "method" in self.layout.labels and not self._method):
                role = "method" if instance else "instance"
                raise refusal("bad-row", f"{place}: the value has no {role} beside it. Fill it in, or remove the row.")
            if text != cell and not self._second_figure and has_second_figure(cell):
                self._second_figure = place
            jobs, machines, shop = self._jobs, self._machines, self._shop
            self.readings.append(
                PaperReading(
                    instance, method, meaning.objective, meaning.statistic, run, jobs, machines, shop, place, text
                )
            )
