"""The records of what a paper's table says: a reading for each cell, and the values that are made from those."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintedValue:
    """One objective value that a paper reports for a method on an instance, or the mean or best of its runs."""

    instance: str
    method: str  # empty where the table names none
    objective: str  # makespan, or the one sought; empty where no heading, title or sheet's name says
    value: int | float
    place: str
    statistic: str = ""  # mean or best, of runs; best_known, which is no method's result; empty for a plain value
    runs: int = 0  # how many it stands for, where the table shows each run
    jobs: int | None = None
    machines: int | None = None
    shop: str = ""  # the table's words for a shop other than the plain no-wait one, such as "setup times"


@dataclass(slots=True)
class PaperReading:
    """One cell of values in a paper's table, with what its row and column say of it. See PrintedValue's fields."""

    instance: str
    method: str
    objective: str
    statistic: str
    run: str | None  # None if the cell is not one of several runs
    jobs: int | None
    machines: int | None
    shop: str
    place: str
    text: str  # without marks; empty for a run that has no value
    number: int | float = 0  # set once the sheet's decimal mark is known

    def as_value(self, number: int | float, statistic: str, runs: int = 0) -> PrintedValue:
        """Return a PrintedValue with this number and statistic, and with this cell's labels and place."""
        size = (self.jobs, self.machines)
        return PrintedValue(
            self.instance, self.method, self.objective, number, self.place, statistic, runs, *size, self.shop
        )
