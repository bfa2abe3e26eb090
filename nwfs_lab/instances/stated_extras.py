"""What a file has stated beside one matrix, and what that says about which way the matrix lies."""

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
    line: int
    kind: str
    size: int

    @property
    def axis(self) -> int:
        return int(self.kind == CAPACITIES)


@dataclass
class Stated:
    grid: Grid
    capacities: list[int] | None = None
    setups: NDArray[Any] | None = None
    factories: int | None = None
    figures: list[JobFigure] = field(default_factory=list)
    lengths: list[Length] = field(default_factory=list)

    def add_capacities(self, row: Row, cells: list[str], for_all: bool = False) -> None:
        """The cells are the row's last. With `for_all`, there is one for every stage."""
        if self.capacities:
            raise self.grid.error(
                "repeated", row.line, 0, "the machines per stage are given a second time. Keep one line."
            )
        start = max(0, len(row.cells) - len(cells))
        self.capacities = read_capacities(cells, lambda offset: self.grid.place(row.line, start + offset))
        self.lengths += [] if for_all else [Length(row.line, CAPACITIES, len(cells))]

    def add_setups(self, row: Row, setups: NDArray[Any]) -> None:
        if self.setups is not None:
            raise self.grid.error("repeated", row.line, 0, "the setups are given a second time. Keep one set.")
        self.setups = setups
        self.lengths.append(Length(row.line, SETUPS, setups.shape[1]))

    def add_figure(self, row: Row, figure: JobFigure) -> None:
        self.figures.append(figure)
        self.lengths += [Length(row.line, figure.kind, len(figure.cells))] if figure.cells else []

    def suits(self, shape: tuple[int, ...]) -> bool:
        """Weights and ready times may be the machines', so they settle nothing."""
        return all(
            length.size == shape[length.axis]
            for length in self.lengths
            if length.kind in (CAPACITIES, SETUPS, DUE_DATES)
        )

    def give_to(self, found: FoundJobs, hints: Hints) -> None:
        shape = found.times.values.shape
        for length in (length for length in self.lengths if length.size != shape[length.axis]):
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
            counts = self.capacities * (shape[1] // len(self.capacities))
            if found.capacities not in (None, counts):
                raise refusal(
                    "repeated", f"{self.grid.source} has two different lines of machines per stage. Keep one."
                )
            found.capacities = counts
        found.factories = self.factories or found.factories
        found.setups = found.setups if self.setups is None else self.setups
        keep_job_data(self.grid, found, self.figures, hints)
