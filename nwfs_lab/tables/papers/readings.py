"""A value of a paper's table, and the cell that it comes from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintedValue:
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
        shop = (self.jobs, self.machines, self.shop)
        return PrintedValue(self.instance, self.method, self.objective, number, self.place, statistic, runs, *shop)
