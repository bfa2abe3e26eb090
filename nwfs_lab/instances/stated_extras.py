"""What a file has stated beside one matrix of times, and what that says about which way the matrix lies.

Capacities are the numbers of machines per stage. A figure is a list with a number for each job, such as the due dates.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from nwfs_lab.support import counted, refusal
from nwfs_lab.tables import Grid, Row
from nwfs_lab.tables.jobs import (
    CAPACITIES,
    DUE_DATES,
    RELEASES,
    SETUPS,
    FoundJobs,
    Hints,
    JobFigure,
    keep_job_data,
    other_shop,
    read_capacities,
)


class Length(NamedTuple):
    """How many jobs or stages something that the file states on one line is for."""

    line: int
    kind: str
    size: int

    @property
    def axis(self) -> int:
        """The axis of the times that the size must match: 1, the stages, for capacities, and else 0, the jobs."""
        return int(self.kind == CAPACITIES)


@dataclass
class Stated:
    """The capacities, setups, factories and figures that a file has stated so far for one instance."""

    grid: Grid
    capacities: list[int] | None = None
    setups: NDArray[Any] | None = None
    factories: int | None = None
    figures: list[JobFigure] = field(default_factory=list)
    lengths: list[Length] = field(default_factory=list)

    def add_capacities(self, row: Row, cells: list[str], for_all: bool = False) -> None:
        """Keep the machines per stage, or raise InputError if they were given before.

        `cells` are the row's last ones. With `for_all`, a single number holds for every stage.
        """
        if self.capacities:
            raise self.grid.error(
                "repeated", row.line, 0, "the machines per stage are given a second time. Keep one line."
            )
        start = max(0, len(row.cells) - len(cells))
        self.capacities = read_capacities(cells, lambda offset: self.grid.place(row.line, start + offset))
        if not for_all:
            self.lengths.append(Length(row.line, CAPACITIES, len(cells)))

    def add_setups(self, row: Row, setups: NDArray[Any]) -> None:
        """Keep the setups that begin at this row, or raise InputError if they were given before."""
        if self.setups is not None:
            raise self.grid.error("repeated", row.line, 0, "the setups are given a second time. Keep one set.")
        self.setups = setups
        self.lengths.append(Length(row.line, SETUPS, setups.shape[1]))

    def add_figure(self, row: Row, figure: JobFigure) -> None:
        """Keep a figure of the jobs that begins at this row."""
        self.figures.append(figure)
        if figure.cells:
            self.lengths.append(Length(row.line, figure.kind, len(figure.cells)))

    def suits(self, shape: tuple[int, ...]) -> bool:
        """Return whether the capacities, setups and due dates fit times of this shape, which is (jobs, stages).

        Weights and ready times may be the machines', so they settle nothing.
        """
        return all(
            length.size == shape[length.axis]
            for length in self.lengths
            if length.kind in (CAPACITIES, SETUPS, DUE_DATES)
        )

    def give_to(self, found: FoundJobs, hints: Hints) -> None:
        """Add all that was stated to the jobs that were found, or raise InputError if it does not fit their times."""
        shape = found.times.values.shape
        for length in self.lengths:
            if length.size == shape[length.axis]:
                continue
            noun = ("job", "stage")[length.axis]
            problem = (
                f"these are {length.kind} for {counted(length.size, noun)}, but the times have {shape[length.axis]}"
            )
            if length.kind == RELEASES:
                raise other_shop(self.grid.place(length.line), RELEASES)
            raise self.grid.error("wrong-size", length.line, 0, f"{problem}. Give them for each {noun}.")
        if self.setups is not None and (found.times.note or found.times.unit not in ("", "minutes")):
            raise refusal(
                "units", f"{self.grid.source}: the times have a unit, and the setups none. Write all as numbers."
            )
        if self.capacities:
            counts = self.capacities * (shape[1] // len(self.capacities))  # a single number is repeated for each stage
            if found.capacities not in (None, counts):
                raise refusal(
                    "repeated", f"{self.grid.source} has two different lines of machines per stage. Keep one."
                )
            found.capacities = counts
        found.factories = self.factories or found.factories
        found.setups = found.setups if self.setups is None else self.setups
        keep_job_data(self.grid, found, self.figures, hints)
