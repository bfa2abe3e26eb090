"""What a JSON or MiniZinc file has beside its times: machines per stage, setups, and data on the jobs."""

import re
from typing import Any

from nwfs_lab.support import coded, refusal
from nwfs_lab.tables.grid import plain
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.capacities import counts_machines, is_per_stage, read_capacities
from nwfs_lab.tables.jobs.document_entries import Entries, is_cell, is_rows, is_vector, last_part, text_of
from nwfs_lab.tables.jobs.document_setups import read_first_setups, read_setups, setups_shape
from nwfs_lab.tables.jobs.hints import FoundJobs, Hints
from nwfs_lab.tables.jobs.job_data import JOB_KEYS, JobFigure, keep_job_data
from nwfs_lab.tables.jobs.other_shops import GIVE_CAPACITIES, JOB_SHOP, other_shop
from nwfs_lab.tables.jobs.vocabulary import CAPACITIES, DUE_DATES, FACTORIES, RELEASES, SETUPS


def suits(entries: Entries, n: int, m: int) -> bool:
    """Whether the due dates, machines per stage and setups are those of so many jobs and machines."""
    for name, value in entries.values.items():
        kind = entries.kind(name)
        if kind in (DUE_DATES, CAPACITIES) and is_vector(value) and len(value) != (n if kind == DUE_DATES else m):
            return False
        if kind == SETUPS and len(shape := setups_shape(entries, value)) == 3 and sorted(shape) != sorted((m, n, n)):
            return False
    return True


class Rest:
    def __init__(self, entries: Entries, found: FoundJobs, hints: Hints) -> None:
        self.entries, self.grid, self.found, self.hints = entries, entries.grid, found, hints
        self.n, self.m = found.times.values.shape
        self.figures: list[JobFigure] = []

    def read(self) -> None:
        """What cannot be read is refused if it makes this another shop, and else stays unused."""
        by_job: dict[str, dict[str, str]] = {}
        for name, value in self.entries.values.items():
            parent, _, field = name.rpartition(".")
            if is_cell(value) and self.entries.kind(parent) in JOB_KEYS:
                by_job.setdefault(parent, {})[field] = text_of(value)
                self.entries.use(name, JOB_KEYS[str(self.entries.kind(parent))])
            elif role := self._entry(name, value, self._place(name)):
                self.entries.use(name, role)
        for name, values in by_job.items():
            jobs = self.found.job_names or []
            cells = [values[job] for job in jobs] if sorted(jobs) == sorted(values) else None
            self._figure(name, str(self.entries.kind(name)), cells)
        keep_job_data(self.grid, self.found, self.figures, self.hints)

    def _place(self, name: str) -> str:
        return f'{self.grid.file}, "{name}"'

    def _entry(self, name: str, value: Any, place: str) -> str | None:
        """Read one entry, and return its role if it has one here."""
        entries = self.entries
        many, axis = is_vector(value) or name in entries.tables, entries.axis(name)
        kind = entries.kind(name) or (vocabulary.figures_by_symbol(["times", name])[1] if many else None)
        is_list = isinstance(value, list) and name not in entries.tables and all(map(is_cell, value))
        cells = list(map(text_of, value if is_list else [value] if is_cell(value) else []))
        several = any(cell[:1].isdecimal() for cell in set(cells) - {"0", "1"})
        if kind == CAPACITIES and cells and (entries.is_named(name) or counts_machines(last_part(name), cells)):
            return self._capacities(place, cells if is_list else cells * self.m * is_per_stage(last_part(name)))
        if name in entries.tables and entries.is_of_machines(name):
            return self._machines(place, value)
        if axis is not None and not is_vector(value):
            return None
        if kind in (CAPACITIES, FACTORIES) and several:
            raise other_shop(place, kind)
        if axis == 1 and len(set(cells)) < len(cells) and several:
            self.grid.warnings.append(
                coded("capacities", f"{place} repeats a number, so it counts each stage's machines.")
            )
            return self._capacities(place, cells)
        if axis == 1 and len(cells) == len(set("".join(cells))) and not headings.counts_up(cells, (0, 1)):
            remedy = 'If it counts them, call it "machines_per_stage".'
            self.grid.warnings.append(coded("capacities", f"{place} was taken for the machines' names. {remedy}"))
        if kind == SETUPS and many:
            return self._setups(name, place, are_all_0=set(cells) == {"0"})
        if kind in JOB_KEYS and (is_list or many):
            of_jobs = len(cells) == self.n and not re.search("machine|stage", plain(name))
            if kind == RELEASES and not of_jobs and many and set(cells) != {"0"}:
                raise other_shop(place, RELEASES)
            self._figure(name, kind, cells if of_jobs else None)
            return JOB_KEYS[kind]
        return None

    def _setups(self, name: str, place: str, are_all_0: bool) -> str:
        found, reading = self.found, (self.entries, name, place, self.found.times, self.hints.decimal)
        if vocabulary.is_for_the_first(last_part(name)) and not self.hints.columns:
            if found.first_setups is not None:
                raise refusal("repeated", f"{place}: the file has the first job's setups twice. Keep one entry.")
            found.first_setups = read_first_setups(*reading)
        elif not are_all_0:
            if found.setups is not None or self.hints.columns:
                raise other_shop(place, SETUPS)
            found.setups = read_setups(*reading)
        return "setups"

    def _figure(self, name: str, kind: str, cells: list[str] | None) -> None:
        self.figures.append(
            JobFigure(self._place(name), kind, last_part(name), cells, self.entries.unit_of(name, kind))
        )

    def _capacities(self, place: str, cells: list[str]) -> str:
        counts = read_capacities(cells, lambda position: f"{place}, item {position + 1}")
        if len(counts) != self.m or self.found.capacities not in (None, counts):
            raise other_shop(place, CAPACITIES)
        if self.hints.columns and len(set(counts)) > 1:
            raise refusal("bad-option", f"{place} does not follow --columns. Take it out, and give {GIVE_CAPACITIES}.")
        self.found.capacities = counts
        if self.found.machine_names == cells:
            self.found.machine_names = None
        return "capacities"

    def _machines(self, place: str, value: Any) -> str | None:
        if is_rows(value) and all(map(is_vector, value)):
            if not all(headings.counts_up(list(map(text_of, row)), (0, 1)) for row in value):
                raise refusal("other-shop", f"{place}: the jobs visit the machines in different orders. {JOB_SHOP}")
            return "machine"
        stages = [item for item in value if isinstance(item, dict)]
        fields = [
            (name, str(len(content)) if isinstance(content, list) else text_of(content))
            for stage in stages
            for name, content in stage.items()
            if vocabulary.figure_named(name) in (CAPACITIES, vocabulary.QUANTITIES)
        ]
        cells, names = [cell for _, cell in fields], {name for name, _ in fields}
        if not any(map(str.isdecimal, set(cells) - {"1"})):
            return None
        machines = self.found.machine_names or []
        in_order = all(
            content not in machines or machines.index(content) == position
            for position, stage in enumerate(stages)
            for name, content in stage.items()
            if headings.is_identifier(name)
        )
        if len(names) > 1 or len(cells) != len(stages) or not in_order or not counts_machines(names.pop(), ["", ""]):
            raise other_shop(place, CAPACITIES)
        return self._capacities(place, cells)
