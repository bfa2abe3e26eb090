"""Read what a JSON or MiniZinc file has beside its times: machines per stage, setups, and data on the jobs.

An entry is a value under its name. Its kind is what the name says that it holds, and its axis is 0 if it counts or
names the jobs, and 1 for the machines. `hints` are the user's options, and `place` says in a message where an entry is.
"""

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
    """Tell whether the sizes of the due dates, machines per stage and setups fit n jobs and m machines."""
    for name, value in entries.values.items():
        kind = entries.kind(name)
        length = n if kind == DUE_DATES else m
        if kind in (DUE_DATES, CAPACITIES) and is_vector(value) and len(value) != length:
            return False
        if kind == SETUPS and len(shape := setups_shape(entries, value)) == 3 and sorted(shape) != sorted((m, n, n)):
            return False
    return True


class DocumentExtras:
    """A reader of the entries beside one matrix of times, which adds what they say to `found`."""

    def __init__(self, entries: Entries, found: FoundJobs, hints: Hints) -> None:
        self.entries, self.grid, self.found, self.hints = entries, entries.grid, found, hints
        self.n, self.m = found.times.values.shape
        self.figures: list[JobFigure] = []

    def read(self) -> None:
        """Read every entry into `found`.

        One that cannot be read raises InputError if it makes this another kind of shop, and else stays unused.
        """
        by_job: dict[str, dict[str, str]] = {}  # the likes of "due": {"A": 5, "B": 9}, with an entry for each job
        for name, value in self.entries.values.items():
            parent, _, field = name.rpartition(".")
            if is_cell(value) and self.entries.kind(parent) in JOB_KEYS:
                by_job.setdefault(parent, {})[field] = text_of(value)
                self.entries.use(name, JOB_KEYS[str(self.entries.kind(parent))])
            elif role := self._read_entry(name, value, self._place(name)):
                self.entries.use(name, role)
        for name, values in by_job.items():
            jobs = self.found.job_names or []
            cells = [values[job] for job in jobs] if sorted(jobs) == sorted(values) else None
            self._add_job_figure(name, str(self.entries.kind(name)), cells)
        keep_job_data(self.grid, self.found, self.figures, self.hints)

    def _place(self, name: str) -> str:
        """Return the words that say in a message where an entry is."""
        return f'{self.grid.file}, "{name}"'

    def _read_entry(self, name: str, value: Any, place: str) -> str | None:
        """Read one entry as machines per stage, routes, setups or job data, and return its role, or None for none."""
        entries = self.entries
        is_table = name in entries.tables
        has_figures = is_table or is_vector(value)
        is_list = isinstance(value, list) and not is_table and all(map(is_cell, value))
        axis = entries.axis(name)
        kind = entries.kind(name)
        if not kind and has_figures:
            kind = vocabulary.figures_by_symbol(["times", name])[1]  # as "d" is the due dates
        items = [value] if is_cell(value) else []
        cells = list(map(text_of, value if is_list else items))
        counts_several = any(cell[:1].isdecimal() for cell in set(cells) - {"0", "1"})

        if kind == CAPACITIES and cells and (entries.is_named(name) or counts_machines(last_part(name), cells)):
            if not is_list:  # a single number counts only if its name says that it holds for every stage
                cells = cells * self.m if is_per_stage(last_part(name)) else []
            return self._keep_capacities(place, cells)
        if is_table and entries.is_of_machines(name):
            return self._read_machines(place, value)
        if axis is not None and not is_vector(value):
            return None
        if kind in (CAPACITIES, FACTORIES) and counts_several:
            raise other_shop(place, kind)
        if axis == 1 and self._lists_capacities(place, cells, counts_several):
            return self._keep_capacities(place, cells)
        if kind == SETUPS and has_figures:
            return self._read_setups(name, place, are_all_0=set(cells) == {"0"})
        if kind in JOB_KEYS and (is_list or has_figures):
            of_jobs = len(cells) == self.n and not re.search("machine|stage", plain(name))
            if kind == RELEASES and not of_jobs and has_figures and set(cells) != {"0"}:
                raise other_shop(place, RELEASES)
            self._add_job_figure(name, kind, cells if of_jobs else None)
            return JOB_KEYS[kind]
        return None

    def _lists_capacities(self, place: str, cells: list[str], counts_several: bool) -> bool:
        """Tell whether numbers under a name such as "machines" count each stage's machines, as they do if one repeats.

        A warning says so. Another says that they were taken for names, where single digits may as well be counts.
        """
        if len(set(cells)) < len(cells) and counts_several:
            self.grid.warnings.append(
                coded("capacities", f"{place} repeats a number, so it counts each stage's machines.")
            )
            return True
        if len(cells) == len(set("".join(cells))) and not headings.counts_up(cells, (0, 1)):
            remedy = 'If it counts them, call it "machines_per_stage".'
            self.grid.warnings.append(coded("capacities", f"{place} was taken for the machines' names. {remedy}"))
        return False

    def _read_setups(self, name: str, place: str, are_all_0: bool) -> str:
        """Keep an entry's setups, before the first job or between jobs, and return the role "setups".

        Raise InputError if they come twice, or beside --columns, whose choice of machines they would not follow.
        """
        found, decimal = self.found, self.hints.decimal
        if vocabulary.is_for_the_first(last_part(name)) and not self.hints.columns:
            if found.first_setups is not None:
                raise refusal("repeated", f"{place}: the file has the first job's setups twice. Keep one entry.")
            found.first_setups = read_first_setups(self.entries, name, place, found.times, decimal)
        elif not are_all_0:
            if found.setups is not None or self.hints.columns:
                raise other_shop(place, SETUPS)
            found.setups = read_setups(self.entries, name, place, found.times, decimal)
        return "setups"

    def _add_job_figure(self, name: str, kind: str, cells: list[str] | None) -> None:
        """Note due dates, releases or weights for `read` to keep. `cells` is None unless each job has one."""
        self.figures.append(
            JobFigure(self._place(name), kind, last_part(name), cells, self.entries.unit_of(name, kind))
        )

    def _keep_capacities(self, place: str, cells: list[str]) -> str:
        """Keep the cells as the numbers of machines at each stage, and return the role "capacities".

        Raise InputError unless there is one for each stage, and they agree with any that were found before.
        """
        counts = read_capacities(cells, lambda position: f"{place}, item {position + 1}")
        if len(counts) != self.m or self.found.capacities not in (None, counts):
            raise other_shop(place, CAPACITIES)
        if self.hints.columns and len(set(counts)) > 1:
            raise refusal("bad-option", f"{place} does not follow --columns. Take it out, and give {GIVE_CAPACITIES}.")
        self.found.capacities = counts
        if self.found.machine_names == cells:
            self.found.machine_names = None
        return "capacities"

    def _read_machines(self, place: str, value: Any) -> str | None:
        """Read a table of the machines, and return its role, or None if it adds nothing.

        Rows of numbers are the jobs' routes, which must all pass the machines in order. Objects are stages, which may
        each say how many machines they have. Raise InputError if the routes differ or those numbers are in doubt.
        """
        if is_rows(value) and all(map(is_vector, value)):
            if not all(headings.counts_up(list(map(text_of, row)), (0, 1)) for row in value):
                raise refusal("other-shop", f"{place}: the jobs visit the machines in different orders. {JOB_SHOP}")
            return "machine"
        stages = [item for item in value if isinstance(item, dict)]
        cells = []
        names = set()
        for stage in stages:
            for name, content in stage.items():
                if vocabulary.figure_named(name) in (CAPACITIES, vocabulary.QUANTITIES):
                    cells.append(str(len(content)) if isinstance(content, list) else text_of(content))
                    names.add(name)
        if not any(map(str.isdecimal, set(cells) - {"1"})):
            return None
        machines = self.found.machine_names or []
        in_order = all(
            content not in machines or machines.index(content) == position
            for position, stage in enumerate(stages)
            for name, content in stage.items()
            if headings.is_identifier(name)
        )
        # Two empty cells leave the name alone to decide whether it counts machines.
        if len(names) > 1 or len(cells) != len(stages) or not in_order or not counts_machines(names.pop(), ["", ""]):
            raise other_shop(place, CAPACITIES)
        return self._keep_capacities(place, cells)
